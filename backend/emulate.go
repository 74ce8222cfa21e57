package backend

import (
	"context"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// An Emulation is one instance of the correctness theorem.
type Emulation struct {
	Run    *Run
	Tables *link.Tables
	// Execution is nil if the run was erroneous or cut short, when the theorem promises nothing.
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
	image, tables, err := Load(state)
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
	e.Execution, err = Execute(ctx, image, Clock(state, tally), options.Progress)
	if err != nil {
		return e, err
	}
	e.Data = tables.DisplayData(e.Execution.Final.Memory, e.Run.Final.Areas)
	e.Mismatch = firstMismatch(e.Run.Final.Areas, e.Data, m.Written())
	return e, nil
}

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
	var clock uint64
	for at := range tally.Reached() {
		if at.Offset == 0 {
			clock += tally.PopCalls(at.Program) * uint64(icode.EntryCost(state.Programs[at.Program]))
		}
		ins, executed := state.Instruction(at), tally.Executed(at)
		negative, zero := tally.Tested(at)
		clock += negative*uint64(icode.Cost(ins, -1)) + zero*uint64(icode.Cost(ins, 0)) + (executed-negative-zero)*uint64(icode.Cost(ins, +1))
		if ins.Op == piton.Call {
			clock += executed * uint64(icode.EntryCost(state.Programs[ins.Arg]))
		}
	}
	return clock
}
