package proper

import (
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// A head is a program's definition taken apart. Parts that are missing are nil.
type head struct {
	formals, temps *sexp.Node
	body           []sexp.Node
}

// A scope holds the names that belong to one program.
type scope struct {
	program        int
	labels, locals nameTable
	// byPosition is set when the program reaches locals without naming them.
	byPosition bool
}

// declarePrograms enters each program's name and length.
func (c *checker) declarePrograms(forms []*sexp.Node) []head {
	expected := min(len(forms), limits.Errors)
	heads := make([]head, 0, expected)
	c.programs.entries = make([]nameEntry, 0, expected)
	for _, form := range forms {
		if c.Problems.Errors > limits.Errors {
			c.programs.incomplete = true
			break
		}
		if !form.IsCons() {
			c.programs.incomplete = true
			c.report(form, diag.BadProgram, "expected a program, (NAME (formals) (temporaries) instruction …); found %s", form.Brief())
			continue
		}
		name, index := &form.Items()[0], len(heads)
		program := &piton.Program{Name: name.Name(), Form: form, NameSpan: name.Span, First: index}
		c.state.Programs = append(c.state.Programs, program)
		c.record(Mark{Node: form, Role: ProgramForm, Program: int32(index), Index: int32(index)})
		first := c.declare(&c.programs, ProgramName, name, index)
		if first >= 0 {
			program.First = first
		}
		h, length := c.split(program)
		heads = append(heads, h)
		c.bodyLengths = append(c.bodyLengths, length)
	}
	return heads
}

// split takes a definition apart, and returns the length of its body too.
func (c *checker) split(program *piton.Program) (h head, length int) {
	form := program.Form
	items, _ := c.properList(form, diag.BadProgram, "a program")
	name := &items[0]
	program.Broken = form.Tail() != nil || program.Name == ""
	lists := 0
	for lists < 2 && lists+1 < len(items) && !startsBody(items[lists+1:], lists) {
		lists++
	}
	if lists > 0 {
		h.formals = &items[1]
	}
	if lists > 1 {
		h.temps = &items[2]
	}
	h.body = items[lists+1:]
	switch {
	case lists < 2:
		missing, text := "formals and temporaries", " () ()"
		if lists == 1 {
			missing, text = "temporaries", " ()"
		}
		d := c.report(name, diag.BadProgram, "program %s lacks its %s; write () for none: (%[1]s (formals) (temporaries) instruction …)", name.Brief(), missing)
		if form.Written() {
			d.Replace("Add empty "+missing, items[lists].After(), text)
		}
	case len(h.body) == 0 && form.Tail() == nil:
		c.report(name, diag.FallsOffEnd, "program %s has no instructions; it needs at least (RET)", name.Brief())
	case form.Tail() == nil:
		return h, len(h.body)
	}
	program.Broken = true
	return h, unknownLength
}

// startsBody reports whether the body begins where the formals (position 0) or the temporaries
// (position 1) belong. It never says so of a proper program: a formal may be named like an
// opcode, but temporaries cannot look like an instruction.
func startsBody(rest []sexp.Node, position int) bool {
	if head := rest[0].Head(); head != "DL" && piton.OpNamed(head) == piton.Invalid {
		return false
	}
	return position == 1 || len(rest) == 1 || startsBody(rest[1:], 1)
}

func (c *checker) checkProgram(index int, heads []head) {
	program, h := c.state.Programs[index], heads[index]
	if c.Problems.Errors > limits.Errors {
		program.Broken = true
		c.incompleteLocals[index] = true
		c.bodyLengths[index] = unknownLength
		return
	}
	own := &c.reusedScope
	own.labels.reset()
	own.locals.reset()
	own.program = index
	own.byPosition = false
	c.scope = own
	c.declareLocals(program, h)
	c.declareLabels(h.body)
	own.labels.incomplete = own.labels.incomplete || program.Form.HasBad()
	c.incompleteLocals[index] = own.locals.incomplete

	// The definition checks a repeated program against the first one's names, and compiles it with its own.
	if program.First != index {
		c.scope = c.firstScope(program.First, heads[program.First])
		c.scope.program = index
	}
	program.Body = make([]piton.Instruction, len(h.body))
	for offset := range h.body {
		c.checkElement(program, offset, &h.body[offset], own)
	}
	c.checkEnd(program)

	if program.First == index && !program.Broken {
		c.collectUnused(&own.labels, LabelName, index)
		if !own.byPosition {
			c.collectUnused(&own.locals, LocalName, index)
		}
	}
	c.scope = nil
}

// firstScope returns the labels and locals of the first definition of a repeated program. A
// throwaway checker collects them, so that their errors are not reported twice.
func (c *checker) firstScope(index int, h head) *scope {
	if c.firstScopes[index] == nil {
		quiet := checker{Result: &Result{Source: c.Source}, state: &piton.State{Programs: []*piton.Program{{}}}, scope: &scope{}}
		quiet.programs.incomplete, quiet.areas.incomplete = true, true
		quiet.declareLocals(quiet.state.Programs[0], h)
		quiet.declareLabels(h.body)
		if c.firstScopes == nil {
			c.firstScopes = map[int]*scope{}
		}
		c.firstScopes[index] = quiet.scope
	}
	return c.firstScopes[index]
}

func (c *checker) declareLocals(program *piton.Program, h head) {
	locals := &c.scope.locals
	locals.incomplete = h.formals == nil
	if h.formals == nil {
		return
	}
	add := func(name *sexp.Node, initial piton.Object) {
		c.declare(locals, LocalName, name, len(program.Locals))
		program.Locals = append(program.Locals, piton.Local{Name: name.Name(), Span: name.Span, Initial: initial})
	}
	c.mark(h.formals, FormalsForm, -1)
	formals, isList := c.properList(h.formals, diag.BadProgram, "the formals")
	locals.incomplete = !isList || h.formals.Tail() != nil
	for i := range formals {
		add(&formals[i], piton.Object{})
	}
	program.Formals = len(formals)
	if h.temps != nil {
		c.declareTemps(h.temps, add)
	}
}

func (c *checker) declareTemps(list *sexp.Node, add func(*sexp.Node, piton.Object)) {
	c.mark(list, TempsForm, -1)
	c.scope.locals.incomplete = c.scope.locals.incomplete || list.HasBad()
	if tail := list.Tail(); tail != nil {
		c.report(tail, diag.IgnoredElements, "what follows the dot is ignored")
	} else if !list.IsCons() && !list.IsNil() {
		c.report(list, diag.IgnoredElements, "%s is ignored and declares no temporaries; write () for none", list.Brief())
	}
	temps := list.Items()
	if len(temps) == 2 && temps[0].Name() != "" && piton.TypeNamed(temps[1].Head()) != piton.Any {
		c.report(list, diag.BadProgram, "each temporary has its own parentheses: write (%s)", list.Brief())
		add(&temps[0], piton.Object{})
		return
	}
	for i := range temps {
		temp := &temps[i]
		c.mark(temp, TempForm, -1)
		parts := temp.Items()
		if len(parts) >= 2 {
			add(&parts[0], c.object(&parts[1]))
			c.warnIgnored(temp, 2, "a temporary's initial value")
			continue
		}
		name := temp
		if len(parts) == 1 {
			name = &parts[0]
		}
		if name.Name() == "" || temp.IsNil() {
			c.scope.locals.incomplete = true
			c.report(temp, diag.BadProgram, "a temporary is a name and its initial value, as in (I (NAT 0)); found %s", temp.Brief())
			continue
		}
		d := c.report(temp, diag.BadProgram, "temporary %s needs an initial value, as in (%[1]s (NAT 0))", name.Brief())
		replace(d, temp, "("+name.Name()+" (NAT 0))")
		add(name, piton.Object{})
	}
}

// warnIgnored warns of what a list has beyond its first count items.
func (c *checker) warnIgnored(list *sexp.Node, count int, after string) {
	if extra := list.Children()[count:]; len(extra) > 0 {
		c.report(&extra[0], diag.IgnoredElements, "%s after %s %s ignored; delete or move %s",
			words.Count(len(extra), "element"), after, pick(len(extra) == 1, "is", "are"), pick(len(extra) == 1, "it", "them"))
	}
}

func pick(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func (c *checker) declareLabels(body []sexp.Node) {
	for offset := range body {
		items := body[offset].Items()
		if len(items) < 2 {
			continue
		}
		if items[0].Name() != "DL" {
			// A misspelt DL gets its own error; jumps to its label should not add more.
			if len(items) > 2 && items[len(items)-1].IsCons() && items[1].Name() != "" && piton.OpNamed(items[0].Name()) == piton.Invalid {
				c.scope.labels.incomplete = true
			}
			continue
		}
		c.declare(&c.scope.labels, LabelName, &items[1], offset)
		if items[1].Name() == "PC" {
			c.report(&items[1], diag.LabelNamedPC, "(PUSH-CONSTANT PC) pushes the next instruction's address, never this label's; rename the label")
		}
		if len(items) > 3 && items[3].Head() == "DL" {
			c.scope.labels.incomplete = true
		}
	}
}

// checkEnd checks that execution cannot run past the last instruction (FALL-OFF-PROOFP).
func (c *checker) checkEnd(program *piton.Program) {
	if len(program.Body) == 0 {
		return
	}
	last := &program.Body[len(program.Body)-1]
	op := piton.OpNamed(last.Form().Head())
	if op == piton.Invalid || op.MayEndProgram() || program.Form.Tail() != nil {
		return
	}
	c.report(last.Form(), diag.FallsOffEnd, "execution falls off the end of %s after %s; end it with RET, JUMP, JUMP-CASE or POPJ",
		words.Clip(program.Name, 60), op)
}
