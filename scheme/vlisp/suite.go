package vlisp

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/reach"
	"piton-lsp/scheme/vlisp/internal/check"
)

// indexForTests returns nil for a program that loads files, since those may name any global.
func indexForTests(program *scheme.Program) *reach.Index {
	if check.Loads(program) {
		return nil
	}
	return reach.NewIndex(program.Body, func(define *scheme.Define) bool {
		switch define.Value.(type) {
		case *scheme.Lambda, *scheme.Const:
			return true
		}
		return false
	})
}

// reachedBy returns the part of the program that a test needs, and the test with its place in that part.
func (p *Program) reachedBy(test *scheme.Test) (*scheme.Program, *scheme.Test) {
	index := p.index()
	if index == nil {
		return p.Program, test
	}
	part := &scheme.Program{Body: index.Needed(test, test.After)}
	last := *test
	last.After = len(part.Body)
	return part, &last
}
