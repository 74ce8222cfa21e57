// Package lower takes a checked PreScheme program to Pure PreScheme, in which every call is a jump.
//
// No call out of tail position leads back to its caller, so a procedure never has two calls under
// way. That makes a stack needless: a variable that must outlast a jump can have a global of its
// own, and so can the number of the place to return to.
//
// [Lower] runs the passes, each of which takes time in proportion to the program:
//
//   - plan.go chooses the procedures to inline.
//   - convert.go makes the nodes of package pure, inlining and folding on the way. In its result
//     a call may still stand anywhere, and a procedure may name the locals of another.
//   - sequence.go cuts procedures apart at the calls out of tail position, and returns.go joins
//     each return to the places where it may go on.
//   - merge.go puts back the pieces that only one jump leads to.
//   - save.go closes the procedures, by giving a global to each local that another one names.
//   - names.go makes the names distinct.
package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/diag"
)

// MaxExpressions is the size of the largest program that is lowered.
const MaxExpressions = 1_000_000

// Lower lowers a proper program, or says why it cannot. A test, if there is one, takes the place of
// the last expression. With noInline, every procedure, call and variable of the source is kept.
func Lower(info *check.Info, test *scheme.Test, noInline bool) (*pure.Program, *diag.Diagnostic) {
	forms := info.Program.Body
	if test != nil {
		forms = append(beforeTests(info.Program), test.Actual, test.Expected)
	}
	size, refusal := measure(forms, 0)
	if refusal != nil {
		return nil, refusal
	}
	return lowerForms(info, forms, size, test, noInline), nil
}

// lowerForms runs the passes. For a test, the last two forms are its expressions.
func lowerForms(info *check.Info, forms []scheme.Expr, size int, test *scheme.Test, noInline bool) *pure.Program {
	c := newConverter(info, newPlan(info, forms), size, noInline)
	program := c.convertProgram(forms, test)
	sequence(program, c.scopes, noInline)
	if !noInline {
		merge(program)
	}
	save(program, noInline)
	name(program)
	return program
}

// beforeTests returns the top-level forms that run before a test.
func beforeTests(program *scheme.Program) []scheme.Expr {
	forms := program.Body
	count := len(forms)
	if count > 0 && !isDefinition(forms[count-1]) {
		count--
	}
	return forms[:count:count]
}

// TooLarge returns the refusal that [Lower] would give for a program or for one of its tests, or nil.
func TooLarge(program *scheme.Program) *diag.Diagnostic {
	shared := beforeTests(program)
	size, refusal := measure(shared, 0)
	if refusal == nil {
		_, refusal = measure(program.Body[len(shared):], size)
	}
	for _, test := range program.Tests {
		if refusal == nil {
			_, refusal = measure([]scheme.Expr{test.Actual, test.Expected}, size)
		}
	}
	return refusal
}

// measure adds the expressions in some forms to a size, and refuses the one that passes the limit.
func measure(forms []scheme.Expr, size int) (int, *diag.Diagnostic) {
	for _, form := range forms {
		scheme.Inspect(form, func(e scheme.Expr) bool {
			size += weight(e)
			return size <= MaxExpressions
		})
		if size > MaxExpressions {
			refusal := diag.New(form.Place().FirstLine(), diag.LimitExceeded,
				"the program is too large to compile: here it passes the limit of %d expressions", MaxExpressions)
			return 0, &refusal
		}
	}
	return size, nil
}

// weight is what an expression adds to the size of a program, apart from those inside it.
func weight(e scheme.Expr) int {
	total := 1
	switch e := e.(type) {
	case *scheme.Const:
		total += len(e.Datum.Atom()) / shortString
	case *scheme.Case:
		for _, clause := range e.Clauses {
			total += len(clause.Keys)
		}
	}
	return total
}
