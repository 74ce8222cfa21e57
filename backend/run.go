package backend

import (
	"context"
	"math"
	"time"

	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/shared/target"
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
	err := inSlices(ctx, limit, func(n uint64) (bool, error) {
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
	initial := target.FromFM8502(image)
	return execute(ctx, target.FM8502.NewCPU(initial), initial, count, progress)
}

func execute(ctx context.Context, cpu target.CPU, initial target.Image, count uint64, progress func(Progress)) (*Execution, error) {
	execution := &Execution{Initial: initial.ForFM8502()}
	err := inSlices(ctx, count, func(n uint64) (bool, error) {
		done, err := cpu.Run(n)
		execution.Instructions += done
		if progress != nil {
			progress(Progress{Emulating: true, Done: execution.Instructions, Total: count})
		}
		return true, err
	})
	execution.Final = cpu.Image().ForFM8502()
	return execution, err
}

// inSlices does total units of work in slices of a few milliseconds, so that it can stop between them.
func inSlices(ctx context.Context, total uint64, work func(n uint64) (more bool, err error)) error {
	// The speed of a step varies widely, with the word size above all. So a slice doubles while it is
	// quicker than the aim, and halves when it is not. The least is enough work to hide the cost of
	// reading the clock, and the most bounds the wait when a fast run turns slow.
	const aim, least, most = 5 * time.Millisecond, 1 << 12, 1 << 22
	for slice := uint64(least); total > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		n := min(slice, total)
		start := time.Now()
		more, err := work(n)
		if err != nil || !more {
			return err
		}
		total -= n
		if time.Since(start) < aim {
			slice = min(2*slice, most)
		} else {
			slice = max(slice/2, least)
		}
	}
	return nil
}
