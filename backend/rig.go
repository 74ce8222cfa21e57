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

// A rig is both machines, loaded for a state and for those whose areas fit in its areas.
type rig struct {
	machine *interp.Machine

	// The rest is zero if the states do not load.
	tally  *interp.Tally
	tables *link.Tables
	cpu    *fm8502.CPU
	// linked are the areas that were linked, and areas those of the last run, which lie over them.
	linked, areas []*piton.Area
	// initial is the core image of the last run. Past the tops of the stacks, where no proper run
	// reads before it writes, this and the CPU keep words from earlier runs.
	initial fm8502.Image
	// displayed is the CPU's data, read with the types of typed.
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

// replaceAreas takes the last run's own areas off the linked ones, and lays others there.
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
