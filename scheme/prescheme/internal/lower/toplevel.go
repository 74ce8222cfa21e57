package lower

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/source"
)

// topLevelName starts the names of the procedures that are cut from the top level.
const topLevelName = "main"

// convertProgram converts the top-level forms, and the procedures that they need.
// With a test, the last two forms are a test's expressions.
func (c *converter) convertProgram(forms []scheme.Expr, test *scheme.Test) *pure.Program {
	top := &origin.Site{At: source.Span{File: c.program.File}, Generated: true}
	c.procedure = &pure.Procedure{Name: topLevelName, Site: top}
	var wanted queue
	for _, form := range forms {
		if define, ok := form.(*scheme.Define); ok {
			c.declare(define.Binding, &wanted)
		}
	}
	var commands []pure.Expr
	for _, form := range forms {
		if define, ok := form.(*scheme.Define); ok {
			commands = c.define(define, commands)
		} else {
			commands = append(commands, c.expr(form))
		}
	}
	if test != nil {
		last := len(commands) - 1
		c.program.Actual = c.keep("actual", &commands[last-1])
		c.program.Expected = c.keep("expected", &commands[last])
		commands = append(commands, integer(commands[last].Info().Site, 0))
		if test.IsMarked() {
			// No code of the user's is at the test's name, so a machine knows this call from any other.
			mark := c.primitive(added(c.site(test.NameAt), intType), primitive.ForceOutput, nil)
			commands = slices.Insert(commands, last-1, mark)
		}
	}
	if len(commands) == 0 || isDefinition(forms[len(forms)-1]) {
		commands = append(commands, integer(top, 0))
	}
	c.program.Body = begin(commands...)
	c.drain(&wanted)
	return c.program
}

func isDefinition(form scheme.Expr) bool {
	_, is := form.(*scheme.Define)
	return is
}

// keep makes a command leave its value in a new global.
func (c *converter) keep(name string, command *pure.Expr) *pure.Variable {
	node := (*command).Info()
	global := &pure.Variable{Name: name, Type: node.Type, Global: true, Init: &pure.Unspecified{Node: added(node.Site, node.Type)}}
	c.program.Globals = append(c.program.Globals, global)
	*command = assign(node.Site, global, *command)
	return global
}

// global returns the variable for one of the user's globals.
func (c *converter) global(binding *scheme.Binding) *pure.Variable {
	if c.values[binding] == nil {
		variable := &pure.Variable{Name: binding.Name, Type: c.info.TypeOfVariable(binding), Global: true, Source: binding}
		variable.UsedEarly = c.plan.usedEarly[binding]
		c.values[binding] = &pure.Ref{Node: pure.Node{Type: variable.Type}, Variable: variable}
	}
	return c.values[binding].(*pure.Ref).Variable
}

// define converts a definition, given the commands before it, to which it may add one.
func (c *converter) define(define *scheme.Define, commands []pure.Expr) []pure.Expr {
	if c.instances[define.Binding] != nil {
		return commands
	}
	value := c.expr(define.Value)
	// If nothing can tell when a global gets its value, it may have it from the start.
	timeless := !c.noInline && !c.plan.usedEarly[define.Binding]
	if timeless && !define.Binding.Assigned && isStable(value) {
		c.values[define.Binding] = value
		return commands
	}
	global := c.global(define.Binding)
	c.program.Globals = append(c.program.Globals, global)
	if _, isConst := value.(*pure.Const); isConst && timeless || len(commands) == 0 && canInitialize(value) {
		global.Init = value
		return commands
	}
	site := c.site(define.At)
	global.Init = &pure.Unspecified{Node: added(site, global.Type)}
	return append(commands, assign(site, global, value))
}

// canInitialize reports whether an expression needs no procedure, and no global that is yet to be
// defined. An Unspecified will not do either, since as an Init it says that there is no value.
func canInitialize(value pure.Expr) bool {
	can := true
	pure.Inspect(value, func(e pure.Expr) {
		switch e := e.(type) {
		case *pure.Call, *pure.ProcedureRef, *pure.Unspecified:
			can = false
		case *pure.Ref:
			can = can && (!e.Variable.Global || e.Variable.Init != nil)
		case *pure.Set:
			can = can && e.Variable.Init != nil
		}
	})
	return can
}
