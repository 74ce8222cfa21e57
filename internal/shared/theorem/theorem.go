// Package theorem checks the Piton report's correctness theorem on one run, for any target: after the
// clock's number of instructions, the processor's memory holds the interpreter's final data.
//
// Start with [Check]. A [Series] does the same for many states of one file.
package theorem

import (
	"context"

	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// An Instance is the processor's side of one instance of the theorem.
type Instance struct {
	Target target.Target
	Tables *link.Tables
	// Execution is nil if the run was erroneous, when the theorem promises nothing, or was cancelled.
	Execution *Execution
	// Data is the data segment as read from memory. It is nil unless the processor finished.
	Data []*piton.Area
	// Mismatch is the first cell in which Data differs from the interpreter's, or nil.
	Mismatch *Mismatch
}

// A Mismatch is a counterexample to the theorem, and so a fault in this tool.
type Mismatch struct {
	Area, Offset          int
	Interpreted, Emulated piton.Object
}

// Agrees reports whether the processor finished with the interpreter's data.
func (e Instance) Agrees() bool { return e.Data != nil && e.Mismatch == nil }

// An Interpreter runs a machine as far as its caller wants, and returns the state in which it stopped.
type Interpreter func(*interp.Machine) (*piton.State, error)

// Check has a state interpreted, runs its core image for as long as the clock says, and compares the
// data. A state that does not load is not interpreted.
func Check(ctx context.Context, t target.Target, state *piton.State, interpret Interpreter, progress Progress) (Instance, error) {
	image, tables, err := target.Load(t, state)
	e := Instance{Target: t, Tables: tables}
	if err != nil {
		return e, err
	}
	m := interp.New(state)
	tally := m.StartTally()
	final, err := interpret(m)
	if err != nil || piton.IsError(final.PSW) {
		return e, err
	}
	e.Execution, err = Execute(ctx, image, target.Clock(state, tally), progress)
	if err != nil {
		return e, err
	}
	e.Data = tables.DisplayData(e.Execution.Final.Memory, final.Areas)
	e.Mismatch = firstMismatch(final.Areas, e.Data, m.Written())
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
