package backend

import (
	"cmp"
	"slices"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A rig holds the two machines whose runs are compared: the Piton interpreter and an FM8502.
// Loading them is costly, so a rig is loaded once and then restarted for each run. It can run any
// state that has the same programs as the one it was loaded with, and whose data areas are no
// longer than that one's.
type rig struct {
	machine *interp.Machine

	// The remaining fields are zero if the state cannot be loaded on FM8502.
	tally  *interp.Tally
	tables *link.Tables
	cpu    *fm8502.CPU
	// linked are the data areas with which the image was linked, which fix the addresses. areas are
	// those of the last run. Each was written over the start of the linked area with the same
	// index.
	linked, areas []*piton.Area
	// initial is the core image from which the last run started. Above the tops of the stacks, it
	// and the CPU still hold words from earlier runs. That is harmless, since a proper run writes
	// there before it reads.
	initial fm8502.Image
	// displayed caches the result of display, and typed is the argument that it was made for.
	typed, displayed []*piton.Area
}

func newRig(state *piton.State) *rig {
	r := &rig{machine: interp.New(state)}
	image, tables, err := Load(state)
	if err == nil {
		r.linked, r.areas = state.Areas, state.Areas
		r.initial, r.tables = image, tables
		r.cpu = fm8502.New(image)
		r.tally = r.machine.StartTally()
	}
	return r
}

// restart undoes the last run, and puts both machines in a state.
func (r *rig) restart(state *piton.State) {
	r.machine.Restart(state)
	if r.tables == nil {
		return
	}
	for from, to := range r.cpu.Written() {
		for address := from; address < to; address++ {
			r.store(address, r.initial.Memory[address])
		}
	}
	if !identical(r.areas, state.Areas) {
		r.replaceAreas(state.Areas)
	}
	r.initial.Registers = r.tables.Start(state, r.store)
	r.cpu.Restart(r.initial.Registers, uint32(r.tables.System(icode.CtrlStk).Uint64()))
}

// replaceAreas changes the data in memory from the last run's areas to the given ones. It restores
// the linked values where the last run had others, and then writes the new areas. An area that
// stays the same is not touched.
func (r *rig) replaceAreas(areas []*piton.Area) {
	for a, old := range r.areas {
		stays := a < len(areas) && areas[a] == old
		if !stays && old != r.linked[a] {
			r.loadArea(a, r.linked[a], old.Values.Len)
		}
	}
	for a, area := range areas {
		stays := a < len(r.areas) && r.areas[a] == area
		if !stays && area != r.linked[a] {
			r.loadArea(a, area, area.Values.Len)
		}
	}
	r.areas = areas
}

// loadArea stores the first values of an area.
func (r *rig) loadArea(index int, area *piton.Area, count int) {
	for i := range count {
		r.store(uint32(r.tables.Area(index)+i), r.tables.Object(area.Values.At(i)))
	}
}

func (r *rig) store(address, word uint32) {
	r.initial.Memory[address] = word
	_ = r.cpu.Store(address, word) // the address is in the image, as the line above shows
}

// display returns the CPU's data areas as Piton objects. Words have no types, so it takes those
// from the interpreter's areas. The result reads through to the machines, so it can be reused for
// as long as it is asked for the same areas.
func (r *rig) display(typed []*piton.Area) []*piton.Area {
	if r.displayed == nil || !identical(r.typed, typed) {
		r.typed, r.displayed = typed, r.tables.DisplayData(r.cpu.Image().Memory, typed)
	}
	return r.displayed
}

// written returns extents that cover every data cell that either machine has written. The other
// cells were equal at the start, so they need not be compared.
func (r *rig) written() []interp.Extent {
	parts := r.machine.Written()
	for from, to := range r.cpu.Written() {
		for address := max(int(from), r.tables.Area(0)); address < int(to); {
			origin := r.tables.Origin(address)
			count := min(int(to)-address, r.linked[origin.Index].Values.Len-origin.Offset)
			if origin.Index < len(r.areas) {
				end := min(origin.Offset+count, r.areas[origin.Index].Values.Len)
				parts = append(parts, interp.Extent{Area: origin.Index, From: origin.Offset, To: end})
			}
			address += count
		}
	}
	slices.SortFunc(parts, func(a, b interp.Extent) int { return cmp.Or(a.Area-b.Area, a.From-b.From) })
	return slices.Compact(parts)
}
