package backend

import (
	"cmp"
	"slices"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A rig is both machines, loaded for a state and for those whose areas fit in its areas.
type machinePair struct {
	target  target.Target
	machine *interp.Machine

	// The rest is zero if the states do not load.
	tally  *interp.Tally
	tables *link.Tables
	cpu    target.CPU
	// linked are the areas that were linked, and areas those of the last run, which lie over them.
	linked, areas []*piton.Area
	// initial is the core image of the last run. Past the tops of the stacks, where no proper run
	// reads before it writes, this and the CPU keep words from earlier runs.
	initial target.Image
	// displayed is the CPU's data, read with the types of typed.
	typed, displayed []*piton.Area
}

func newMachinePair(t target.Target, state *piton.State) *machinePair {
	pair := &machinePair{target: t, machine: interp.New(state)}
	image, tables, err := target.Load(t, state)
	if err == nil {
		pair.linked, pair.areas = state.Areas, state.Areas
		pair.initial, pair.tables = image, tables
		pair.cpu = t.NewCPU(image)
		pair.tally = pair.machine.StartTally()
	}
	return pair
}

// restart undoes the last run, and puts both machines in a state.
func (pair *machinePair) restart(state *piton.State) {
	pair.machine.Restart(state)
	if pair.tables == nil {
		return
	}
	for from, to := range pair.cpu.Written() {
		for address := from; address < to; address++ {
			pair.store(address, pair.initial.Memory[address])
		}
	}
	if !identical(pair.areas, state.Areas) {
		pair.replaceAreas(state.Areas)
	}
	pair.initial.Registers = pair.tables.Start(state, pair.store)
	pair.cpu.Restart(pair.initial.Registers, uint32(pair.tables.System(icode.CtrlStk).Uint64()))
}

// replaceAreas takes the last run's own areas off the linked ones, and lays others there.
func (pair *machinePair) replaceAreas(areas []*piton.Area) {
	for a, old := range pair.areas {
		stays := a < len(areas) && areas[a] == old
		if !stays && old != pair.linked[a] {
			pair.loadArea(a, pair.linked[a], old.Values.Len)
		}
	}
	for a, area := range areas {
		stays := a < len(pair.areas) && pair.areas[a] == area
		if !stays && area != pair.linked[a] {
			pair.loadArea(a, area, area.Values.Len)
		}
	}
	pair.areas = areas
}

// loadArea stores the first values of an area.
func (pair *machinePair) loadArea(index int, area *piton.Area, count int) {
	for i := range count {
		pair.store(uint32(pair.tables.Area(index)+i), pair.tables.Object(area.Values.At(i)))
	}
}

func (pair *machinePair) store(address, word uint32) {
	pair.initial.Memory[address] = word
	_ = pair.cpu.Store(address, word) // the address is in the image, as the line above shows
}

// display is DisplayData, which need not be made again for the same views of the interpreter's areas.
func (pair *machinePair) display(typed []*piton.Area) []*piton.Area {
	if pair.displayed == nil || !identical(pair.typed, typed) {
		pair.typed, pair.displayed = typed, pair.tables.DisplayData(pair.cpu.Image().Memory, typed)
	}
	return pair.displayed
}

// written returns extents with every data cell that either machine has written. The others still agree.
func (pair *machinePair) written() []interp.Extent {
	parts := pair.machine.Written()
	for from, to := range pair.cpu.Written() {
		for address := max(int(from), pair.tables.Area(0)); address < int(to); {
			origin := pair.tables.Origin(address)
			count := min(int(to)-address, pair.linked[origin.Index].Values.Len-origin.Offset)
			if origin.Index < len(pair.areas) {
				end := min(origin.Offset+count, pair.areas[origin.Index].Values.Len)
				parts = append(parts, interp.Extent{Area: origin.Index, From: origin.Offset, To: end})
			}
			address += count
		}
	}
	slices.SortFunc(parts, func(a, b interp.Extent) int { return cmp.Or(a.Area-b.Area, a.From-b.From) })
	return slices.Compact(parts)
}
