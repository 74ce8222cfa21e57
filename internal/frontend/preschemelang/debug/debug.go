// Package debug lets the debugger run PreScheme: on the abstract machine, on the concrete one, or as
// the Piton that it compiles to.
//
// Package travel does the stepping, the breakpoints and the going back, and schemelang/debug finds
// the statements. The compiled program has only jumps, so machine.go rebuilds the user's calls and
// variables as it runs. With the concrete machine the abstract one runs beside it, to supply the
// tags and the checks.
//
// Start with [Open].
package debug

import (
	"context"
	"errors"
	"fmt"

	"piton-lsp/internal/frontend/machines"
	schemedebug "piton-lsp/internal/frontend/schemelang/debug"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme"
)

// Open reads a file, and returns the run that a launch asks for. The language is needed only for a test's step limit.
func Open(ctx context.Context, lang language.Language, launch debugging.Launch) (debugging.Target, error) {
	chosen, err := machines.ToDebug(machines.PreScheme, launch.Machine)
	if err != nil {
		return nil, err
	}
	program, err := read(launch)
	if err != nil {
		return nil, err
	}
	test, err := schemedebug.ChooseTest(program.Program, launch)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", launch.Path, err)
	}
	if chosen.Language == machines.Piton {
		return openPiton(ctx, launch, chosen, program, test)
	}
	pure, err := program.Lower(prescheme.Options{Test: test, NoInline: true})
	if err != nil {
		return nil, refusal(launch.Path, err)
	}
	c := newCode(program, pure.ByteCode(), test, chosen.Name == machines.Concrete)
	c.limit = schemedebug.NewStepLimit(lang, test, launch)
	return newTarget(c, launch, test), nil
}

func read(launch debugging.Launch) (*prescheme.Program, error) {
	file, err := launch.Read()
	if err != nil {
		return nil, err
	}
	program := prescheme.Check(file)
	if program.Proper {
		return program, nil
	}
	return nil, schemedebug.CannotRun(launch.Path, program.Diagnostics)
}

// refusal gives a compiler's error its place.
func refusal(path string, err error) error {
	if placed, ok := errors.AsType[*prescheme.Error](err); ok && placed.Span.File != nil {
		return fmt.Errorf("%v: %w", placed.Span, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}

// A target is one run of the byte code. It is not safe for concurrent use.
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

func newTarget(c *code, launch debugging.Launch, test *scheme.Test) *target {
	outside := schemedebug.NewOutside(launch)
	t := &target{code: c, console: outside.Console, test: test}
	t.AddFile(c.program.File, c.statements, t.SitesOf)
	t.Begin(t, travel.Config{
		Start:   func() travel.Machine { return start(c, outside, test) },
		Streams: outside.Streams,
		Log:     launch.Log,
	})
	return t
}

func (t *target) run() *run { return t.Travel().Machine().(*run) }

// MachineName implements debugging.Target.
func (t *target) MachineName() string {
	if t.isConcrete {
		return "byte code"
	}
	return "PreScheme"
}

// Frames implements debugging.Target.
func (t *target) Frames() debugging.List[debugging.Frame] {
	r := t.run()
	return debugging.List[debugging.Frame]{Len: r.Depth() + 1, At: func(i int) debugging.Frame {
		at := r.positionOf(i)
		frame := debugging.Frame{Name: t.statements.FrameName(at.procedure), At: at.span, Address: debugging.NoAddress}
		if t.isConcrete {
			frame.Address = at.address
		}
		// The prelude makes room for the variables of procedures that nothing has called yet.
		if t.isConcrete && at.address < t.program.Body {
			frame.Name = "(prelude)"
		}
		return frame
	}}
}

// Outcome implements debugging.Target.
func (t *target) Outcome() *debugging.Outcome {
	m := t.run().abstract
	answer, _ := m.Answer()
	end := schemedebug.Ending{Answer: fmt.Sprint(answer), CloseErr: t.run().closeErr, Test: t.test}
	end.Steps, end.Failure, end.Exited = m.Steps(), m.Failure(), !m.Running()
	end.Output, end.HasBegun = m.TestOutput()
	if t.run().isAtLimit {
		end.StoppedAt = schemerun.StoppedAt(context.Background(), m)
	}
	end.Actual, end.Expected, end.Finished = m.TestValues()
	end.Equal = end.Actual == end.Expected
	return t.console.Outcome(end)
}
