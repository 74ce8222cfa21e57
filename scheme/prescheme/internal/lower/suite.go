package lower

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/reach"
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
	index   *reach.Index
}

// NewSuite prepares for the tests of a proper program.
func NewSuite(info *check.Info) *Suite {
	s := &Suite{info: info, forms: beforeTests(info.Program)}
	s.size, s.refusal = measure(s.forms, 0)
	s.index = reach.NewIndex(s.forms, func(define *scheme.Define) bool { return info.Known(define.Binding) != nil })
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
	return lowerForms(s.info, append(s.index.Needed(test, len(s.forms)), own...), size, true, noInline), nil
}
