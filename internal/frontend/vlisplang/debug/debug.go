// Package debug lets the debugger run VLISP Scheme, on the finite machine.
//
// Package travel does the stepping, the breakpoints and the going back, and schemelang/debug finds
// the statements. run.go follows each instruction, so that calls.go knows the user's calls across
// tail calls and continuations. Values are read from the machine's store only when they are shown.
// load.go adds the code of each file that the program loads.
//
// Start with [Open].
package debug

import (
	"context"
	"fmt"

	"piton-lsp/internal/frontend/machines"
	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
)

// Open reads a file, and returns the run that a launch asks for. The language is needed only for a test's step limit.
func Open(lang language.Language, launch debugging.Launch) (debugging.Target, error) {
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
	outside := schemedebug.NewOutside(launch)
	t := &target{code: newCode(), outside: outside, units: map[unitKey]*unit{}, test: test}
	t.limit = schemedebug.NewStepLimit(lang, test, launch)
	fresh, err := machine.NewFinite(image, machine.Config{
		Input: outside.Input(), Output: outside.Streams, MaxOutput: schemedebug.MaxOutput,
		NoFiles: outside.NoFiles, Folder: outside.Folder, Files: outside.Files, Load: t.load, Test: test,
	})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	t.main = t.addUnit(program, test, image)
	t.linkFirst(compiled{t.main, image}, fresh.Store())
	t.AddFile(file, t.main.statements, t.main.sitesOf)
	if !outside.NoFiles {
		t.foresee(program.Program)
	}
	t.Begin(t, travel.Config{Start: start(t.code, fresh, outside.Streams).Clone, Streams: outside.Streams, Log: launch.Log})
	return t, nil
}

// A target is one run of an image. It is not safe for concurrent use.
type target struct {
	*code
	schemedebug.Session[value]
	outside *schemedebug.Outside
	// main is the file that was launched, and units has those that it loads.
	main  *unit
	units map[unitKey]*unit
	// test is nil unless the run is of one.
	test      *scheme.Test
	lastWatch watchImage
	// lastCopy is written by each evaluation on a copy.
	lastCopy copied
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
	end := schemedebug.Ending{CloseErr: t.run().closeErr, Test: t.test}
	end.Steps, end.Failure, end.Exited = m.Steps(), m.Failure(), m.Exited()
	end.Output, end.HasBegun = m.TestOutput()
	if t.run().isAtLimit {
		end.StoppedAt = schemerun.StoppedAt(context.Background(), m)
	}
	end.Answer, _ = m.Answer()
	end.Equal, end.Actual, end.Expected, end.Finished = m.TestValues()
	return t.outside.Console.Outcome(end)
}
