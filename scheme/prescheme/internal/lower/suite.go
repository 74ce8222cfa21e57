package lower

import (
	"slices"
	"strings"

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
	index   *reach.Suite
}

// NewSuite prepares for the tests of a proper program.
func NewSuite(info *check.Info) *Suite {
	s := &Suite{info: info, forms: beforeTests(info.Program)}
	s.size, s.refusal = measure(s.forms, 0)
	isIdle := func(define *scheme.Define) bool { return info.Known(define.Binding) != nil }
	seesAddresses := slices.ContainsFunc(info.Program.Bindings, func(b *scheme.Binding) bool {
		return b.IsFree() && strings.Contains(b.Name, "addr")
	})
	s.index = reach.NewSuite(s.forms, isIdle, func(name string) reach.Effects { return effectsOf(name, seesAddresses) })
	return s
}

// effectsOf describes a primitive. Making a vector moves all later ones, which matters to a program that
// works with addresses.
func effectsOf(name string, seesAddresses bool) reach.Effects {
	switch name {
	case "vector-set!", "vector-byte-set!":
		return reach.Mutates
	case "read-image":
		return reach.Mutates | reach.Escapes
	case "make-vector":
		if seesAddresses {
			return reach.Escapes
		}
	case "read-char", "peek-char", "write-char", "write-int", "write", "newline", "force-output", "write-image",
		"open-input-file", "open-output-file", "close-input-port", "close-output-port", "exit":
		return reach.Escapes
	}
	return 0
}

// LowerIndependent gives a program of just the independent definitions, or nil if there are none.
func (s *Suite) LowerIndependent() *pure.Program {
	if s.refusal != nil || len(s.index.Independent) == 0 {
		return nil
	}
	return lowerForms(s.info, s.index.Independent, s.size, nil, false)
}

// Lower gives what the package's [Lower] gives for a test, but never a procedure that it cannot reach.
func (s *Suite) Lower(test *scheme.Test, noInline, skipIndependent bool) (*pure.Program, *diag.Diagnostic) {
	if s.refusal != nil {
		return nil, s.refusal
	}
	own := []scheme.Expr{test.Actual, test.Expected}
	size, refusal := measure(own, s.size)
	if refusal != nil {
		return nil, refusal
	}
	return lowerForms(s.info, append(s.index.Needed(test, len(s.forms), skipIndependent), own...), size, test, noInline), nil
}
