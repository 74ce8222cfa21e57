package backend

import (
	"cmp"
	"context"
	"slices"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A series keeps at most maxRigs rigs, and older ones only while they have maxKeptWords in all.
const (
	maxRigs      = 16
	maxKeptWords = 1 << 24
)

// A Series runs one state after another, such as the tests of a file. States that share their
// programs and limits, and whose areas have the same lengths, are linked only once. Each then
// costs what it runs, whatever the size of the code and the data. The zero value is ready for use.
type Series struct {
	// rigs has the last one used first.
	rigs []*rig
}

// Run is Emulate, but a state that does not load is only interpreted, and has no Tables. The
// result reads through to the machines, so it is valid only until the next call.
func (s *Series) Run(ctx context.Context, state *piton.State, options Options) (*Emulation, error) {
	if state.IsLibrary() {
		return nil, ErrLibrary
	}
	r := s.rigFor(state)
	r.restart(state)
	e := &Emulation{Tables: r.tables}
	var err error
	e.Run, err = Resume(ctx, r.machine, options)
	if err != nil || r.tables == nil || piton.IsError(e.Run.Final.PSW) {
		return e, err
	}
	e.Execution, err = execute(ctx, r.cpu, r.initial, Clock(state, r.tally), options.Progress)
	if err != nil {
		return e, err
	}
	e.Data = r.display(e.Run.Final.Areas)
	e.Mismatch = firstMismatch(e.Run.Final.Areas, e.Data, r.written())
	return e, nil
}

func (s *Series) rigFor(state *piton.State) *rig {
	if at := slices.IndexFunc(s.rigs, func(r *rig) bool { return r.fits(state) }); at >= 0 {
		found := s.rigs[at]
		copy(s.rigs[1:], s.rigs[:at])
		s.rigs[0] = found
		return found
	}
	kept := 0
	for i, r := range s.rigs {
		kept += r.words
		if kept > maxKeptWords || i == maxRigs-1 {
			s.rigs = slices.Delete(s.rigs, i, len(s.rigs))
			break
		}
	}
	s.rigs = slices.Insert(s.rigs, 0, newRig(state))
	return s.rigs[0]
}

// A rig is both machines, loaded for the states of one shape.
type rig struct {
	// state is the last that ran, and words is roughly its size.
	state   *piton.State
	words   int
	machine *interp.Machine

	// The rest is zero if the states do not load.
	tally  *interp.Tally
	tables *link.Tables
	cpu    *fm8502.CPU
	// initial is the core image of state. Past the tops of the stacks, where no proper run reads before
	// it writes, this and the CPU keep words from earlier runs.
	initial fm8502.Image
	// displayed is the CPU's data, read with the types of typed.
	typed, displayed []*piton.Area
}

func newRig(state *piton.State) *rig {
	size := link.Measure(state)
	r := &rig{state: state, words: size.Code + size.Data, machine: interp.New(state)}
	image, tables, err := Load(state)
	if err == nil {
		r.words = len(image.Memory)
		r.initial, r.tables = image, tables
		r.cpu = fm8502.New(image)
		r.tally = r.machine.StartTally()
	}
	return r
}

// identical reports whether two slices are the same part of one array.
func identical[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

func (r *rig) fits(state *piton.State) bool {
	last := r.state
	sameLength := func(a, b *piton.Area) bool { return a.Values.Len == b.Values.Len }
	return identical(last.Programs, state.Programs) && last.WordSize == state.WordSize &&
		last.MaxCtrl.Cmp(state.MaxCtrl) == 0 && last.MaxTemp.Cmp(state.MaxTemp) == 0 &&
		(identical(last.Areas, state.Areas) || slices.EqualFunc(last.Areas, state.Areas, sameLength))
}

// restart undoes the last run, and puts both machines in a state.
func (r *rig) restart(state *piton.State) {
	last := r.state
	r.state = state
	r.machine.Restart(state)
	if r.tables == nil {
		return
	}
	for from, to := range r.cpu.Written() {
		for address := from; address < to; address++ {
			r.store(address, r.initial.Memory[address])
		}
	}
	if !identical(last.Areas, state.Areas) {
		for a, area := range state.Areas {
			if area != last.Areas[a] {
				r.loadArea(a, area)
			}
		}
	}
	r.initial.Registers = r.tables.Start(state, r.store)
	r.cpu.Restart(r.initial.Registers, uint32(r.tables.System(icode.CtrlStk).Uint64()))
}

func (r *rig) loadArea(index int, area *piton.Area) {
	for i, value := range area.Values.All() {
		r.store(uint32(r.tables.Area(index)+i), r.tables.Object(value))
	}
}

func (r *rig) store(address, word uint32) {
	r.initial.Memory[address] = word
	_ = r.cpu.Store(address, word) // the address is in the image, as the line above shows
}

// display is DisplayData, which need not be made again for the same views of the interpreter's areas.
func (r *rig) display(typed []*piton.Area) []*piton.Area {
	if r.displayed == nil || !identical(r.typed, typed) {
		r.typed, r.displayed = typed, r.tables.DisplayData(r.cpu.Image().Memory, typed)
	}
	return r.displayed
}

// written returns extents with every data cell that either machine has written. The others still agree.
func (r *rig) written() []interp.Extent {
	parts := r.machine.Written()
	for from, to := range r.cpu.Written() {
		for address := max(int(from), r.tables.Area(0)); address < int(to); {
			origin := r.tables.Origin(address)
			count := min(int(to)-address, r.state.Areas[origin.Index].Values.Len-origin.Offset)
			parts = append(parts, interp.Extent{Area: origin.Index, From: origin.Offset, To: origin.Offset + count})
			address += count
		}
	}
	slices.SortFunc(parts, func(a, b interp.Extent) int { return cmp.Or(a.Area-b.Area, a.From-b.From) })
	return slices.Compact(parts)
}
