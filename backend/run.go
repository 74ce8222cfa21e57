package backend

import (
	"context"
	"math"

	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// Options control a run or an emulation.
type Options struct {
	// MaxSteps bounds the interpreter's steps. 0 is no bound.
	MaxSteps uint64
	// Progress, if set, is called many times a second, on the goroutine that runs.
	Progress func(Progress)
}

// Progress says how far a long run has come.
type Progress struct {
	// Emulating is set while Done counts FM8502 instructions, and not Piton steps.
	Emulating bool
	// Total is 0 where it is not known.
	Done, Total uint64
}

// A Run is where the interpreter stopped.
type Run struct {
	// Final has the psw RUN if a limit or a cancellation stopped the run.
	Final   *piton.State
	Steps   uint64
	Failure *interp.Failure
	// Calls are the innermost calls in progress, and MoreCalls counts the rest.
	Calls     []piton.Place
	MoreCalls int
}

// Interpret runs a state. When the context ends or a *interp.LimitError stops the run, it
// returns where the run was as well as the error.
func Interpret(ctx context.Context, state *piton.State, options Options) (*Run, error) {
	if state.IsLibrary() {
		return nil, ErrLibrary
	}
	return Resume(ctx, interp.New(state), options)
}

// Resume is Interpret for a machine that the caller has set up.
func Resume(ctx context.Context, m *interp.Machine, options Options) (*Run, error) {
	limit := options.MaxSteps
	if limit == 0 {
		limit = math.MaxUint64
	}
	err := theorem.InSlices(ctx, limit, func(n uint64) (bool, error) {
		err := m.RunContext(ctx, n)
		if options.Progress != nil {
			options.Progress(Progress{Done: m.Steps()})
		}
		return m.Running(), err
	})
	run := &Run{Final: m.State(), Steps: m.Steps(), Failure: m.Failure()}
	run.Calls, run.MoreCalls = m.Calls()
	return run, err
}

// An Execution is where FM8502 stopped.
type Execution struct {
	Instructions   uint64
	Initial, Final fm8502.Image
}

// Execute runs an image for count instructions. When the context ends or a fault stops the
// machine, it returns where the machine was as well as the error.
func Execute(ctx context.Context, image fm8502.Image, count uint64, progress func(Progress)) (*Execution, error) {
	execution, err := theorem.Execute(ctx, target.FromFM8502(image), count, counting(progress))
	return onFM8502(execution), err
}

func onFM8502(e *theorem.Execution) *Execution {
	if e == nil {
		return nil
	}
	return &Execution{e.Instructions, e.Initial.ForFM8502(), e.Final.ForFM8502()}
}

func counting(progress func(Progress)) theorem.Progress {
	return func(done, total uint64) {
		if progress != nil {
			progress(Progress{Emulating: true, Done: done, Total: total})
		}
	}
}
