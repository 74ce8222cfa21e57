package proper

import (
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// checkEntry makes the first frame of a file of programs. With no entry the file is a library.
func (c *checker) checkEntry() {
	if entry := c.Source.Entry; entry != nil {
		c.Start = entry.Span
		c.checkCall(entry)
		return
	}
	// A MAIN from an included file does not start the file that includes it.
	main := c.programs.find(DefaultEntry)
	if main != nil && (c.Source.Home == nil || main.node.File == c.Source.Home) {
		main.used = true
		c.Start = main.node.Span
		// A call may bring the arguments that MAIN lacks.
		if c.Source.Call == nil || c.state.Programs[main.index].Formals == 0 {
			c.start(int(main.index), nil, main.node, ":entry")
		}
	}
}

// checkCall starts the state as (:entry NAME object …) or (:call NAME object …) says.
func (c *checker) checkCall(form *sexp.Node) {
	c.mark(form, CallForm, -1)
	items, _ := c.properList(form, diag.BadDirective, "a directive")
	if len(items) < 2 {
		c.report(form, diag.BadDirective, "%s takes a program's name and its arguments, as in (%[1]s FIB (NAT 10))", strings.ToLower(form.Head()))
		return
	}
	index := c.resolve(&c.programs, ProgramName, &items[1], false)
	arguments := c.objects(items[2:])
	if index >= 0 {
		c.start(index, arguments, &items[1], strings.ToLower(form.Head()))
	}
}

// checkTrialCall starts the state at Source.Call, in place of its own pc, stacks and psw.
func (c *checker) checkTrialCall(call *sexp.Node) {
	name := &call.Items()[0]
	index := c.resolveCalled(name)
	arguments := c.objects(call.Items()[1:])
	if index < 0 {
		return
	}
	program := c.state.Programs[index]
	if len(arguments) < program.Formals {
		c.report(name, diag.ArgumentCount, "%s takes %s, but is called with %d; give them as in %[1]s%[4]s",
			name.Brief(), words.Count(program.Formals, "argument"), len(arguments), sampleArguments(program))
		return
	}
	c.Start = program.NameSpan
	c.state.PSW = piton.Run
	c.start(index, arguments, name, ":call")
}

// resolveCalled is resolve for a name from outside the file, whose user cannot see what there is.
func (c *checker) resolveCalled(name *sexp.Node) int {
	const shown = 12
	table := &c.programs
	if table.find(name.Name()) != nil || table.incomplete || len(table.entries) == 0 {
		return c.resolve(table, ProgramName, name, false)
	}
	var names []string
	for _, entry := range table.entries[:min(shown, len(table.entries))] {
		names = append(names, entry.node.Brief())
	}
	if more := len(table.entries) - shown; more > 0 {
		names = append(names, words.Number(more)+" more")
	}
	advice := "the file has " + words.List(names, "and")
	if near := words.Nearest(name.Name(), table.names); near != "" {
		advice = "did you mean " + near + "?"
	}
	c.report(name, diag.UndefinedProgram, "no program %s; %s", name.Brief(), advice)
	return -1
}

func sampleArguments(program *piton.Program) string {
	return strings.Repeat(" (NAT 0)", min(program.Formals, 4))
}

// start gives the state one frame. The last arguments bind the formals, and the others are the temporary stack.
// If there are too few, it advises giving them in the named directive.
func (c *checker) start(index int, arguments []piton.Object, at *sexp.Node, directive string) {
	program := c.state.Programs[index]
	spare := len(arguments) - program.Formals
	if spare < 0 {
		c.report(at, diag.ArgumentCount, "%s takes %s, but is started with %d; give them as in (%[5]s %[1]s%[4]s)",
			at.Brief(), words.Count(program.Formals, "argument"), len(arguments), sampleArguments(program), directive)
		return
	}
	entry := piton.Place{Program: index}
	frame := piton.Frame{Program: index, Locals: slices.Clone(arguments[spare:]), Return: entry}
	for _, temp := range program.Locals[program.Formals:] {
		frame.Locals = append(frame.Locals, temp.Initial)
	}
	c.state.PC = entry
	c.state.Frames = piton.ArrayOf([]piton.Frame{frame})
	c.state.Temp = piton.ArrayOf(arguments[:spare])
	c.checkFits("control", program.FrameSize(), c.state.MaxCtrl, c.MaxCtrl, at)
	c.checkFits("temporary", spare, c.state.MaxTemp, c.MaxTemp, at)
}
