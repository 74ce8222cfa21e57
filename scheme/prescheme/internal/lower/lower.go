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
	forms := formsToRun(info.Program, test)
	size, refusal := measure(forms)
	if refusal != nil {
		return nil, refusal
	}
	c := newConverter(info, newPlan(info, forms), size, noInline)
	program := c.convertProgram(forms, test != nil)
	sequence(program, c.scopes, noInline)
	if !noInline {
		merge(program)
	}
	save(program, noInline)
	name(program)
	return program, nil
}

// formsToRun returns the top-level forms. For a test, the last two are its expressions.
func formsToRun(program *scheme.Program, test *scheme.Test) []scheme.Expr {
	forms := program.Body
	if test == nil {
		return forms
	}
	count := len(forms)
	if count > 0 {
		if _, defines := forms[count-1].(*scheme.Define); !defines {
			count--
		}
	}
	return append(forms[:count:count], test.Actual, test.Expected)
}

// measure counts the expressions in some forms, and refuses the one that passes the limit.
func measure(forms []scheme.Expr) (int, *diag.Diagnostic) {
	size := 0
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
