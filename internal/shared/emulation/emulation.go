// Package emulation runs a state on the interpreter and on the processor that it is compiled for.
//
// It is to any target what package backend's Emulate, Execute and Series are to FM8502. Both leave the
// work to package theorem.
package emulation

import (
	"context"

	"piton-lsp/backend"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// An Emulation is the interpreter's run, and what the processor made of it.
type Emulation struct {
	Run *backend.Run
	theorem.Instance
}

// Emulate runs a state on both machines, and compares their data. Once the state has loaded, it returns
// how far it came even with an error.
func Emulate(ctx context.Context, state *piton.State, options backend.Options) (*Emulation, error) {
	e := new(Emulation)
	var err error
	e.Instance, err = theorem.Check(ctx, target.Of(state), state, e.interpreter(ctx, options), counting(options.Progress))
	if e.Run == nil {
		return nil, err
	}
	return e, err
}

// InSeries is Emulate for one of a series of states.
func InSeries(ctx context.Context, series *theorem.Series, state *piton.State, options backend.Options) (*Emulation, error) {
	e := new(Emulation)
	var err error
	e.Instance, err = series.Check(ctx, state, e.interpreter(ctx, options), counting(options.Progress))
	return e, err
}

// Execute runs an image for count instructions. It returns where the machine was even with an error.
func Execute(ctx context.Context, image target.Image, count uint64, progress func(backend.Progress)) (*theorem.Execution, error) {
	return theorem.Execute(ctx, image, count, counting(progress))
}

func (e *Emulation) interpreter(ctx context.Context, options backend.Options) theorem.Interpreter {
	return func(m *interp.Machine) (*piton.State, error) {
		run, err := backend.Resume(ctx, m, options)
		e.Run = run
		return run.Final, err
	}
}

func counting(progress func(backend.Progress)) theorem.Progress {
	if progress == nil {
		return nil
	}
	return func(done, total uint64) { progress(backend.Progress{Emulating: true, Done: done, Total: total}) }
}
