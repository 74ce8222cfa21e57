package backend

import (
	"context"

	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// An Emulation is one instance of the correctness theorem.
type Emulation struct {
	Run    *Run
	Tables *link.Tables
	// Execution is nil if the run was erroneous, when the theorem promises nothing, or was cancelled.
	Execution *Execution
	// Data is the data segment as read from FM8502's memory. It is nil unless FM8502 finished.
	Data []*piton.Area
	// Mismatch is the first cell in which Data differs from the interpreter's, or nil.
	Mismatch *Mismatch
}

// A Mismatch is a counterexample to the theorem, and so a fault in this tool.
type Mismatch struct {
	Area, Offset          int
	Interpreted, Emulated piton.Object
}

// Agrees reports whether FM8502 finished with the interpreter's data.
func (e *Emulation) Agrees() bool { return e.Data != nil && e.Mismatch == nil }

// Emulate runs a state on the interpreter, runs its core image for FM8502-CLOCK instructions,
// and compares the data. Once the state has loaded, it returns how far it came even with an error.
func Emulate(ctx context.Context, state *piton.State, options Options) (*Emulation, error) {
	e := new(Emulation)
	instance, err := theorem.Check(ctx, target.FM8502, state, e.interpreter(ctx, options), counting(options.Progress))
	if e.Run == nil {
		return nil, err
	}
	e.fill(instance)
	return e, err
}

// interpreter returns a function that runs the interpreter, and keeps the run in e.
func (e *Emulation) interpreter(ctx context.Context, options Options) theorem.Interpreter {
	return func(m *interp.Machine) (_ *piton.State, err error) {
		e.Run, err = Resume(ctx, m, options)
		return e.Run.Final, err
	}
}

func (e *Emulation) fill(instance theorem.Instance) {
	e.Tables, e.Data = instance.Tables, instance.Data
	e.Execution, e.Mismatch = onFM8502(instance.Execution), (*Mismatch)(instance.Mismatch)
}

// Clock returns how many FM8502 instructions the steps in a tally take: the report's FM8502-CLOCK.
// It comes from the interpreter's counts alone, so it is independent of the emulator.
func Clock(state *piton.State, tally *interp.Tally) uint64 {
	return target.Clock(state, tally)
}
