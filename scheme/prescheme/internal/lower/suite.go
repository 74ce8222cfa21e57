package lower

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/check"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/diag"
)

// A Suite lowers a program's tests, each at the cost of the code that it can reach. It is safe for concurrent use.
type Suite struct {
	info *check.Info
	// forms run before each test, and have a size unless there is a refusal.
	forms   []scheme.Expr
	size    int
	refusal *diag.Diagnostic
	// procedures has the place among the forms of each definition of a procedure, and commands those of the rest.
	procedures map[*scheme.Binding]int
	commands   []int
}

// NewSuite prepares for the tests of a proper program.
func NewSuite(info *check.Info) *Suite {
	s := &Suite{info: info, forms: beforeTests(info.Program), procedures: map[*scheme.Binding]int{}}
	s.size, s.refusal = measure(s.forms, 0)
	for i, form := range s.forms {
		if define, ok := form.(*scheme.Define); ok && info.Known(define.Binding) != nil {
			s.procedures[define.Binding] = i
		} else {
			s.commands = append(s.commands, i)
		}
	}
	return s
}

// Lower gives what the package's [Lower] gives for a test, but never a procedure that it cannot reach.
func (s *Suite) Lower(test *scheme.Test, noInline bool) (*pure.Program, *diag.Diagnostic) {
	if s.refusal != nil {
		return nil, s.refusal
	}
	own := []scheme.Expr{test.Actual, test.Expected}
	size, refusal := measure(own, s.size)
	if refusal != nil {
		return nil, refusal
	}
	return lowerForms(s.info, append(s.neededBy(own), own...), size, true, noInline), nil
}

// neededBy returns the forms, without the procedures that neither the commands nor some expressions lead to.
func (s *Suite) neededBy(exprs []scheme.Expr) []scheme.Expr {
	needed := slices.Clone(s.commands)
	named := map[*scheme.Binding]bool{}
	note := func(e scheme.Expr) bool {
		if ref, ok := e.(*scheme.Ref); ok && !named[ref.Binding] {
			if place, isProcedure := s.procedures[ref.Binding]; isProcedure {
				named[ref.Binding] = true
				needed = append(needed, place)
			}
		}
		return true
	}
	for _, e := range exprs {
		scheme.Inspect(e, note)
	}
	for i := 0; i < len(needed); i++ {
		scheme.Inspect(s.forms[needed[i]], note)
	}
	slices.Sort(needed)
	forms := make([]scheme.Expr, len(needed))
	for i, place := range needed {
		forms[i] = s.forms[place]
	}
	return forms
}
