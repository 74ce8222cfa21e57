// Package check decides whether a parsed file is a PreScheme program, and infers its types.
//
// Start with [Check], which runs a pass for each rule of the language: forms.go for what PreScheme
// lacks, infer.go for types, capture.go for closures, space.go for recursion and order.go for values
// that are used too early. Each takes time in proportion to the program, and stays quiet about what
// another has reported.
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

	// expressions is made on first use, since most versions of a file need only their diagnostics.
	expressions func() map[scheme.Expr]*term
	// variables is in the order of the program's Bindings.
	variables []*term
	// values has the place where each procedure that is a value first becomes one.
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

type checker struct {
	*Info
	problems diag.List
	// misspelled has the calls that were meant as special forms.
	misspelled map[*scheme.Call]bool
	// procedures has every lambda, each before those inside it.
	procedures []*procedure
	byLambda   map[*scheme.Lambda]*procedure
	// operators has the type of the operator of each call that goes through a value.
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

// isOpaque reports whether an expression is one that has been reported, and whose parts have no sure meaning.
func (c *checker) isOpaque(e scheme.Expr) bool {
	switch e := e.(type) {
	case *scheme.Bad:
		return true
	case *scheme.Call:
		return c.misspelled[e]
	}
	return false
}
