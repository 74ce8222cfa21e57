// Package ladder runs the four machines of the Piton report's proof side by side, and checks that
// each agrees with the next:
//
//	P  Piton, with abstract stacks           package interp
//	R  Piton, with the stacks in memory      package rmachine
//	I  i-code on tagged values               package imachine
//	M  the processor, on bits                package target
//
// Between two neighbours the proof has a "square": mapping a state down and then stepping must agree
// with stepping and then mapping down. [Ladder.Verdicts] says how each of the three has fared.
//
// # Use
//
// Call [New], and then [Ladder.Step] for a Piton step or [Ladder.StepICode] for one i-code, until
// [Ladder.Ended]. I and M move at each i-code. P and R move with the last i-code of their instruction,
// so in between they still show the state before it. [Ladder.Time] counts calls of StepICode, and a
// run depends on nothing else. To go back, keep a [Ladder.Clone] now and then, and replay from it.
//
// Read the machines through the fields P, R, I and M, and never step them yourself:
//
//   - P.State() has the frames and the temporary stack. It takes time for each frame.
//   - R and I have Registers, Get for a cell, Depth and Deepest for the extent of a stack, Dead for a
//     cell beyond its pointer, and Name. tagged.Format and tagged.Brief print a value.
//   - I.Code has the i-code of each program, and finds the Piton instruction that an i-code came from.
//   - M has Registers, Flags and Word. [Ladder.Link] gives the bits of a value, and [Ladder.Address]
//     the address of a cell.
//   - [Ladder.Changes] lists what the last call of Step or StepICode wrote.
//
// # The cost of a check
//
// Two machines that agreed before a step can differ after it only where one of them wrote. So a step
// compares the registers and the written cells, and no more. [Ladder.Audit] compares all of memory. New
// does that, and a caller can do it again at the end, in case a machine wrote without saying so.
package ladder

import (
	"slices"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/pitonlang/ladder/imachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/rmachine"
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A Ladder is the four machines at one moment of a run. Neither it nor its clones are safe for
// concurrent use.
type Ladder struct {
	P *interp.Machine
	R *rmachine.Machine
	I *imachine.Machine
	M *Processor

	Source *piton.State
	Tables *link.Tables
	// Verdicts has an entry for each Square.
	Verdicts [3]Verdict
	Changes  Changes

	// systemStarts holds the address of each system area.
	systemStarts [icode.EmptyTempStkAddr + 1]uint32
	time         uint64
	// owed counts the i-codes that the Piton step in progress has still to run. It is 0 between steps.
	owed int
	// pending lists the cells that I has written in that step.
	pending []tagged.Cell
	// err is the limit that ended the run, if one did.
	err error
	// stepR is R's step. A test puts a faulty one in its place.
	stepR func(*rmachine.Machine) error
}

// Changes are the writes to memory of one call of Step or StepICode, each list in order. The next
// call uses the lists' memory again.
type Changes struct {
	P    []Slot
	R, I []tagged.Write
	M    []WordWrite
}

// New loads a state into all four machines. It refuses a state that the target cannot load.
func New(t target.Target, state *piton.State) (*Ladder, error) {
	return newWithCompiler(t, state, icode.Block)
}

func newWithCompiler(t target.Target, state *piton.State, compile imachine.Compiler) (*Ladder, error) {
	image, tables, err := target.Load(t, state)
	if err != nil {
		return nil, err
	}
	l := &Ladder{
		P: interp.New(state), R: rmachine.New(state), I: imachine.New(imachine.NewCode(state, compile), tables.Object), M: newProcessor(image),
		Source: state, Tables: tables, stepR: (*rmachine.Machine).Step,
	}
	for area := range l.systemStarts {
		l.systemStarts[area] = uint32(tables.System(icode.SystemArea(area)).Uint64())
	}
	l.Audit()
	return l, nil
}

// Clone returns an independent copy, so that stepping one ladder does not change the other. It copies
// P's data and the live part of its stacks. R, I and M share their memory with the original until they
// write. The clone's first step copies the core image.
func (l *Ladder) Clone() *Ladder {
	clone := *l
	clone.P, clone.R, clone.I, clone.M = l.P.Clone(), l.R.Clone(), l.I.Clone(), l.M.clone()
	clone.pending = slices.Clone(l.pending)
	c := l.Changes
	clone.Changes = Changes{slices.Clone(c.P), slices.Clone(c.R), slices.Clone(c.I), slices.Clone(c.M)}
	return &clone
}

// Bytes is about what a clone takes.
func (l *Ladder) Bytes() int {
	const cell, fixed = 8, 8 << 10
	temp, ctrl := l.P.StackSizes()
	data := l.Tables.Area(len(l.Source.Areas)) - l.Tables.Area(0)
	return fixed + cell*(temp+ctrl+data)
}

// Time counts the calls of StepICode that the run has taken. That is the number of i-codes that have
// run, plus one if the run has halted or failed, because that last Piton step takes a call but runs no
// i-code.
func (l *Ladder) Time() uint64 { return l.time }

// Steps counts the Piton steps completed, a halting or failing one included.
func (l *Ladder) Steps() uint64 { return l.P.Steps() }

// Between reports whether the ladder stands between two Piton steps, where all four machines correspond.
func (l *Ladder) Between() bool { return l.owed == 0 }

// Commutes reports whether no square has shown a difference.
func (l *Ladder) Commutes() bool {
	return !slices.ContainsFunc(l.Verdicts[:], func(v Verdict) bool { return v.Difference != nil })
}

// Ended reports whether the run can go no further: P has halted or failed, a Piton step has shown a
// difference, or a limit was met.
func (l *Ladder) Ended() bool {
	return l.err != nil || l.Between() && (!l.P.Running() || !l.Commutes())
}

// Step finishes the Piton step in progress, or else takes a whole one. It returns an error only if a
// machine has reached one of the tool's limits on memory, and that ends the run.
func (l *Ladder) Step() error {
	l.forgetChanges()
	for steps := l.Steps(); !l.Ended() && l.Steps() == steps; {
		l.err = l.advance()
	}
	return l.err
}

// StepICode runs one i-code on I and M. If that ends a Piton step, P and R take the step. A step that
// halts or fails has no i-code, so then only P and R move.
func (l *Ladder) StepICode() error {
	l.forgetChanges()
	if !l.Ended() {
		l.err = l.advance()
	}
	return l.err
}

func (l *Ladder) forgetChanges() {
	c := &l.Changes
	c.P, c.R, c.I, c.M = c.P[:0], c.R[:0], c.I[:0], c.M[:0]
}

func (l *Ladder) advance() error {
	l.time++
	// As in the theorem, the machine R says how many i-codes this step takes. So the machine I cannot
	// choose to stop where it happens to agree.
	if l.Between() {
		l.owed, l.pending = l.R.Clock(), l.pending[:0]
	}
	if l.owed > 0 {
		if err := l.stepLowerHalf(); err != nil {
			return err
		}
	}
	if l.owed > 0 {
		return nil
	}
	return l.stepUpperHalf()
}

// stepLowerHalf runs one i-code on I and M, and checks their square.
func (l *Ladder) stepLowerHalf() error {
	at := moment{l.Steps() + 1, l.P.PC(), l.I.PC}
	if err := l.I.Step(); err != nil {
		return err
	}
	l.owed--
	if l.I.PSW != piton.Run {
		// The machine I has failed, so the theorem says nothing more of M. The check of R against I will
		// report the failure.
		l.owed = 0
		return nil
	}
	l.Changes.I = append(l.Changes.I, l.I.Writes...)
	for _, w := range l.I.Writes {
		l.pending = append(l.pending, w.Cell)
	}
	stored, err := l.M.step()
	l.Changes.M = append(l.Changes.M, stored...)
	if err != nil {
		l.record(IToM, at, &Difference{What: "the psw", Upper: piton.Run, Lower: err.Error()})
	} else {
		l.record(IToM, at, l.compareIM(stored))
	}
	return nil
}

// stepUpperHalf takes one Piton step on P and R, and checks the two squares that R is part of.
func (l *Ladder) stepUpperHalf() error {
	before := l.beforeP()
	at := moment{step: l.Steps() + 1, place: before.pc}
	if err := l.P.Step(); err != nil {
		return err
	}
	if err := l.stepR(l.R); err != nil {
		return err
	}
	l.Changes.P = l.slotsWritten(before, l.Changes.P)
	l.Changes.R = append(l.Changes.R, l.R.Writes...)
	l.record(PToR, at, l.comparePR(before))
	// I has not run the i-code of a step that fails, and the theorem says nothing of it.
	if !piton.IsError(l.R.PSW) {
		l.record(RToI, at, l.compareRI())
	}
	return nil
}

// Link returns the machine word for a value of R or I.
func (l *Ladder) Link(v tagged.Value) uint32 {
	switch v.Type {
	case tagged.SysAddr:
		return l.systemStarts[v.Ref] + uint32(v.Small)
	case tagged.IPC:
		return uint32(l.Tables.Program(int(v.Ref))) + uint32(v.Small)
	}
	return l.Tables.Object(piton.Object(v))
}

// Address returns where M keeps a cell of R or I.
func (l *Ladder) Address(c tagged.Cell) uint32 { return l.Link(l.I.Address(c)) }
