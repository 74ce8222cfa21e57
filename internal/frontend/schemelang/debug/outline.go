// Package debug has what the debuggers of both Schemes share: where a run can stop, the expressions
// of conditions and watches, and the report at the end of a run.
//
// A statement is an expression that the user steps onto before it is evaluated. An [Outline] finds
// them in a parsed program, and [Outline.Locate] finds the instruction at which each starts, given
// only the source of every instruction. So a compiler needs no marks for the debugger.
//
// Start with [NewOutline]. A [Session] binds the breakpoints of a run. Conditions and watches are in
// expression.go, and the end of a run in outcome.go.
package debug

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// None is the number of no statement, and the address of no instruction.
const None = -1

// A Statement is a compound expression, or a name or constant that is a whole arm, body or command.
type Statement struct {
	Span source.Span
	// Procedure is the one that it is in, or nil at top level.
	Procedure *scheme.Lambda

	// parent is the statement around it in the same procedure, or None.
	parent int
	// form is the top-level form that it is in.
	form  source.Span
	scope *scope
}

// A scope is a local, and those that were bound before it.
type scope struct {
	binding *scheme.Binding
	outer   *scope
}

func (s *scope) with(bindings ...*scheme.Binding) *scope {
	for _, binding := range bindings {
		// A variable that a derived form brings in has no place, and the user cannot name it.
		if binding != nil && binding.At.File != nil {
			s = &scope{binding, s}
		}
	}
	return s
}

// An Outline has the statements of a program. It does not change once it is made.
type Outline struct {
	// Statements are in the order of evaluation, each before those inside it.
	Statements []Statement

	// owners has the innermost statement of each expression.
	owners map[place]int
	// outermost has the first of the owners at each span.
	outermost map[source.Span]int
	// procedures are in the order of the text.
	procedures []*scheme.Lambda
	names      map[string]bool
}

// A place identifies an expression. The parts of a derived form may share one, and are then one statement.
type place struct {
	span      source.Span
	procedure *scheme.Lambda
}

// NewOutline outlines a program, with a test unless that is nil.
func NewOutline(program *scheme.Program, test *scheme.Test) *Outline {
	o := &Outline{owners: map[place]int{}, outermost: map[source.Span]int{}, names: map[string]bool{}}
	for _, form := range program.Body {
		o.add(form, Statement{parent: None, form: form.Place()}, true)
	}
	if test != nil {
		o.add(test.Actual, Statement{parent: None, form: test.At}, true)
		o.add(test.Expected, Statement{parent: None, form: test.At}, true)
	}
	for _, binding := range program.Bindings {
		if binding.At.File != nil {
			o.names[binding.Name] = true
		}
	}
	return o
}

// add outlines an expression, whose statement would be like here. alone says that it is a whole arm, body or command.
func (o *Outline) add(e scheme.Expr, here Statement, alone bool) {
	here.Span = e.Place()
	key := place{here.Span, here.Procedure}
	if _, known := o.owners[key]; !known && !isBegin(e) {
		if isStatement(e, alone) {
			o.Statements = append(o.Statements, here)
			here.parent = len(o.Statements) - 1
		}
		o.owners[key] = here.parent
		if _, known := o.outermost[here.Span]; !known {
			o.outermost[here.Span] = here.parent
		}
	}
	switch e := e.(type) {
	case *scheme.Lambda:
		o.procedures = append(o.procedures, e)
		o.add(e.Body, Statement{Procedure: e, parent: None, form: here.form, scope: here.scope.with(e.Parameters...).with(e.Rest)}, true)
	case *scheme.Let:
		o.addLet(e, here)
	default:
		for child := range scheme.Children(e) {
			o.add(child, here, standsAlone(child, e))
		}
	}
}

func (o *Outline) addLet(let *scheme.Let, here Statement) {
	inner := here
	inner.scope = here.scope.with(let.Bindings...)
	if let.Recursive {
		here = inner
	}
	for _, binding := range let.Bindings {
		o.add(binding.Init, here, isCommand(binding, let))
	}
	o.add(let.Body, inner, true)
}

// isCommand reports whether a variable only stands for an expression that comes before a definition in a body.
func isCommand(binding *scheme.Binding, let *scheme.Let) bool {
	return let.Sequential && binding.At.File == nil
}

func isBegin(e scheme.Expr) bool {
	_, ok := e.(*scheme.Begin)
	return ok
}

func isStatement(e scheme.Expr, alone bool) bool {
	switch e := e.(type) {
	case *scheme.Const, *scheme.Lambda:
		return alone
	case *scheme.Ref:
		return alone && !e.Implicit
	case *scheme.Define:
		_, isProcedure := e.Value.(*scheme.Lambda)
		return !isProcedure
	case *scheme.Let:
		// A body that starts with a command would stop twice at that place.
		return !isCommand(e.Bindings[0], e)
	case *scheme.Unspecified, *scheme.Standard, *scheme.Bad:
		return false
	}
	return true
}

func standsAlone(child, parent scheme.Expr) bool {
	switch parent := parent.(type) {
	case *scheme.Begin:
		return true
	case *scheme.If:
		return child != parent.Test
	case *scheme.Case:
		return child != parent.Key
	}
	return false
}

// StatementOf returns the innermost statement that holds an expression of a procedure, or None.
func (o *Outline) StatementOf(span source.Span, procedure *scheme.Lambda) int {
	if statement, known := o.owners[place{span, procedure}]; known {
		return statement
	}
	return None
}

// StatementAt is StatementOf for code that knows only its span.
func (o *Outline) StatementAt(span source.Span) int {
	if statement, known := o.outermost[span]; known {
		return statement
	}
	return None
}

// Locals returns the variables that can be named in a statement, the outermost first.
func (o *Outline) Locals(statement int) (locals []*scheme.Binding) {
	if statement == None {
		return nil
	}
	seen := map[string]bool{}
	for s := o.Statements[statement].scope; s != nil; s = s.outer {
		if !seen[s.binding.Name] {
			locals = append(locals, s.binding)
		}
		seen[s.binding.Name] = true
	}
	slices.Reverse(locals)
	return locals
}

// Local returns the local that a name means in a statement, or nil.
func (o *Outline) Local(statement int, name string) *scheme.Binding {
	if statement == None {
		return nil
	}
	for s := o.Statements[statement].scope; s != nil; s = s.outer {
		if s.binding.Name == name {
			return s.binding
		}
	}
	return nil
}

// IsLoop reports whether a procedure is that of a do or a named let, which has no frame of its own.
func (o *Outline) IsLoop(procedure *scheme.Lambda) bool { return procedure != nil && procedure.Loop }

// FrameName names the frame in which a procedure's code runs. nil is the top level.
func (o *Outline) FrameName(procedure *scheme.Lambda) string {
	for o.IsLoop(procedure) {
		procedure = procedure.Parent
	}
	switch {
	case procedure == nil:
		return "(top level)"
	case procedure.Binding == nil:
		return "(lambda)"
	}
	return procedure.Binding.Name
}
