// Package debug lets the debugger run VLISP Scheme, on the finite machine.
//
// Package travel does the stepping, the breakpoints and the going back, and schemelang/debug finds
// the statements. run.go follows each instruction, so that calls.go knows the user's calls across
// tail calls and continuations. Values are read from the machine's store only when they are shown.
//
// Start with [Open].
package debug

import (
	"fmt"
	"slices"

	"piton-lsp/internal/frontend/machines"
	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
)

// Open reads a file, and returns the run that a launch asks for.
func Open(launch debugging.Launch) (debugging.Target, error) {
	if _, err := machines.ToDebug(machines.VLISP, launch.Machine); err != nil {
		return nil, fmt.Errorf("for Scheme, %w", err)
	}
	file, err := launch.Read()
	if err != nil {
		return nil, err
	}
	program := vlisp.Check(file)
	if !program.Proper {
		return nil, schemedebug.CannotRun(launch.Path, program.Diagnostics)
	}
	test, err := schemedebug.ChooseTest(program.Program, launch)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	image, err := program.Compile(vlisp.Options{Test: test})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	t := &target{console: &schemedebug.Console{Output: launch.Output}, test: test}
	streams := travel.NewStreams(nil, t.console)
	fresh, err := machine.NewFinite(image, machine.Config{Output: streams, NoFiles: true, MaxOutput: schemedebug.MaxOutput})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	t.code = newCode(program.Program, test, image, slices.Clone(fresh.Store()))
	t.Begin(t, t.statements, travel.Config{Start: start(t.code, fresh, streams).Clone, Streams: streams, Log: launch.Log})
	return t, nil
}

// A target is one run of an image. It is not safe for concurrent use.
type target struct {
	*code
	schemedebug.Session[value]
	console *schemedebug.Console
	// test is nil unless the run is of one.
	test *scheme.Test
}

var _ interface {
	debugging.Target
	debugging.Evaluator
	debugging.Setter
	debugging.DataWatcher
	debugging.MemoryViewer
} = (*target)(nil)

func (t *target) run() *run { return t.Travel().Machine().(*run) }

// MachineName implements debugging.Target.
func (t *target) MachineName() string { return "byte code" }

// Outcome implements debugging.Target.
func (t *target) Outcome() *debugging.Outcome {
	m := t.run().machine
	end := schemedebug.Ending{Steps: m.Steps(), Failure: m.Failure(), Test: t.test}
	end.Answer, _ = m.Answer()
	end.Equal, end.Actual, end.Expected, end.HasValues = m.TestValues()
	return t.console.Outcome(end)
}
