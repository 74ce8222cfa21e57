package backend

import (
	"context"

	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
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
	return emulate(ctx, target.FM8502, state, options)
}

func emulate(ctx context.Context, t target.Target, state *piton.State, options Options) (*Emulation, error) {
	image, tables, err := target.Load(t, state)
	if err != nil {
		return nil, err
	}
	e := &Emulation{Tables: tables}
	m := interp.New(state)
	tally := m.StartTally()
	e.Run, err = Resume(ctx, m, options)
	if err != nil || piton.IsError(e.Run.Final.PSW) {
		return e, err
	}
	e.Execution, err = execute(ctx, t.NewCPU(image), image, target.Clock(state, tally), options.Progress)
	if err != nil {
		return e, err
	}
	e.Data = tables.DisplayData(e.Execution.Final.Memory, e.Run.Final.Areas)
	e.Mismatch = firstMismatch(e.Run.Final.Areas, e.Data, m.Written())
	return e, nil
}

// firstMismatch compares two data segments within some parts of them. Comparing only the parts that
// were written keeps the check quick when the data is large and the run is short.
func firstMismatch(interpreted, emulated []*piton.Area, parts []interp.Extent) *Mismatch {
	for _, part := range parts {
		for i := part.From; i < part.To; i++ {
			want, got := interpreted[part.Area].Values.At(i), emulated[part.Area].Values.At(i)
			if !got.Equal(want) {
				return &Mismatch{part.Area, i, want, got}
			}
		}
	}
	return nil
}

// Clock returns how many FM8502 instructions the steps in a tally take: the report's FM8502-CLOCK.
// It comes from the interpreter's counts alone, so it is independent of the emulator.
func Clock(state *piton.State, tally *interp.Tally) uint64 {
	return target.Clock(state, tally)
}
