package vlisp

import (
	"strings"

	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/reach"
	"piton-lsp/scheme/vlisp/internal/check"
	"piton-lsp/scheme/vlisp/internal/compile"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/scheme/vlisp/standard"
)

// indexForTests returns nil for a program that loads files, since those may name any global.
func indexForTests(program *scheme.Program) *reach.Suite {
	if check.Loads(program) {
		return nil
	}
	return reach.NewSuite(program.Body, isIdle, effectsOf)
}

func isIdle(define *scheme.Define) bool {
	switch value := define.Value.(type) {
	case *scheme.Lambda:
		return true
	case *scheme.Const:
		return check.WhyNoValue(value.Datum) == ""
	}
	return false
}

// effectsOf describes a standard procedure. All that read or write take a port or the name of a file.
func effectsOf(name string) reach.Effects {
	procedure := standard.Named(name)
	switch {
	case procedure == nil:
		return 0
	case strings.HasSuffix(name, "!") || name == "force":
		return reach.Mutates
	case name == "call-with-current-continuation" || name == "call/cc":
		return reach.Mutates | reach.Escapes
	// Each call of random changes what the next gives, and every step changes what runtime gives.
	case name == "random" || name == "runtime":
		return reach.Escapes
	case name == "exit" || strings.Contains(procedure.Signature(), "port") || strings.Contains(name, "file"):
		return reach.Escapes
	}
	return 0
}

// CompileIndependent returns an image that runs just the program's independent definitions, or nil if it has
// none. Those compute a value, as (define v (list 1)) does, but neither affect another form nor read what
// another may change. If the image runs to its end, tests may be compiled with Options.SkipIndependent.
func (p *Program) CompileIndependent() (*sbc.Image, error) {
	if !p.Proper || p.index() == nil || len(p.index().Independent) == 0 {
		return nil, nil
	}
	part := &scheme.Program{Body: p.index().Independent}
	return compile.Compile(part, compile.Options{Whole: p.file.Span(0, len(p.file.Text))})
}

// reachedBy returns the part of the program that a test needs, and the test with its place in that part.
func (p *Program) reachedBy(test *scheme.Test, skipIndependent bool) (*scheme.Program, *scheme.Test) {
	index := p.index()
	if index == nil {
		return p.Program, test
	}
	part := &scheme.Program{Body: index.Needed(test, test.After, skipIndependent)}
	last := *test
	last.After = len(part.Body)
	return part, &last
}
