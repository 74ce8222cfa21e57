package check

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
)

// Info is what is known of a program. A broken one has types as far as its text makes sense.
// It is safe for concurrent use.
//
// In a proper program, a variable for which IsFree holds is a primitive or one of the primitive
// package's constants. A top-level procedure exists from the start, wherever its definition stands.
// A case may list a key twice, and then the first counts.
type Info struct {
	Program *scheme.Program
	// Diagnostics includes the parser's, and is sorted by place. Omitted counts those past the limit.
	Diagnostics []diag.Diagnostic
	Omitted     int
	// Proper is set when there is no error. Only then can the program be lowered.
	Proper bool

	// expressions returns each expression's type. It builds the map on first use, since most versions
	// of a file that is being edited need only their diagnostics.
	expressions func() map[scheme.Expr]*term
	// variables holds each variable's type, in the order of the program's Bindings.
	variables []*term
	// values holds the procedures that are used as values, each with the first expression that uses it
	// so.
	values map[*scheme.Lambda]scheme.Expr
}

// TypeOf returns an expression's type. Equal types are the same pointer. In a proper program it is
// never nil, and a definition has the type of its value.
//
// A primitive that is used as a value has one arity at each place, that of its type there. It stands
// for a procedure with those parameters, whose body is a call of the primitive with all of them.
func (info *Info) TypeOf(e scheme.Expr) *types.Type { return info.expressions()[e].settled() }

// TypeOfVariable returns a variable's type, or nil for a primitive or an unbound name.
func (info *Info) TypeOfVariable(binding *scheme.Binding) *types.Type {
	return info.variable(binding).settled()
}

// Describe returns a variable's type for a reader, or "" if it has none. In a broken program what
// nothing constrains may not be an Int, and is shown as ?.
func (info *Info) Describe(binding *scheme.Binding) string {
	return info.describe(info.variable(binding))
}

// DescribeExpr is [Info.Describe] for an expression.
func (info *Info) DescribeExpr(e scheme.Expr) string { return info.describe(info.expressions()[e]) }

func (info *Info) variable(binding *scheme.Binding) *term {
	// A binding that is not one of this program's has no type.
	if binding.Index >= len(info.variables) || info.Program.Bindings[binding.Index] != binding {
		return nil
	}
	return info.variables[binding.Index]
}

func (info *Info) describe(t *term) string {
	switch {
	case t == nil:
		return ""
	case info.Proper:
		return t.settled().String()
	}
	return t.String()
}

// Known returns the procedure that a variable always holds, or nil: the variable is bound to a
// lambda, and never assigned. A call of such a variable is direct.
func (info *Info) Known(binding *scheme.Binding) *scheme.Lambda { return binding.Procedure() }

// IsValue reports whether a procedure is used as a value, and not only called by name or where it stands.
func (info *Info) IsValue(lambda *scheme.Lambda) bool { return info.values[lambda] != nil }

// A checker holds what the passes share while they fill in an Info.
type checker struct {
	*Info
	problems diag.List
	// misspelled holds the calls whose operator looks like a misspelled keyword. Their operands are
	// probably not expressions, so the passes skip them.
	misspelled map[*scheme.Call]bool
	// procedures has every lambda, each before those inside it.
	procedures []*procedure
	byLambda   map[*scheme.Lambda]*procedure
	// operators holds the operator's type for each indirect call: one whose procedure is not known.
	operators map[*scheme.Call]*term
}

// Check checks a program, with its tests.
func Check(program *scheme.Program) *Info {
	c := &checker{Info: &Info{Program: program}}
	c.misspelled = names.Unbound(program, library, &c.problems)
	c.checkForms()
	c.findProcedures()
	c.inferTypes()
	c.checkSpace()
	c.checkCaptures()
	c.checkOrder()
	names.DuplicateTests(program, &c.problems)
	// A name that seems unused may be used or bound inside a misspelled form.
	if len(c.misspelled) == 0 {
		names.Unused(program, c.IsValue, &c.problems)
	}
	c.finish()
	return c.Info
}

func (c *checker) finish() {
	all := names.Findings(c.Program, c.problems)
	c.Diagnostics = all.Items
	c.Omitted = all.Omitted
	c.Proper = all.Errors == 0
}

// isOpaque reports whether the passes should skip an expression: it is malformed or a misspelled form.
// It has had its error, and more about its parts would only be noise.
func (c *checker) isOpaque(e scheme.Expr) bool {
	switch e := e.(type) {
	case *scheme.Bad:
		return true
	case *scheme.Call:
		return c.misspelled[e]
	}
	return false
}
