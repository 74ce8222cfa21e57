package theorem

import (
	"cmp"
	"slices"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A machinePair is an interpreter and a processor that are used for one run after another.
//
// Linking a state takes time in proportion to its code and data, which for a short test is far more
// than the run takes. So a pair is linked once. Before each run it puts back the words that the last
// run wrote, and writes the new state's own data areas over the linked ones. Each of those must be
// no longer than the linked area at its index, so that no address changes.
type machinePair struct {
	target  target.Target
	machine *interp.Machine

	// If the state does not load, only the interpreter is used, and the fields from here on are zero.
	tally  *interp.Tally
	tables *link.Tables
	cpu    target.CPU
	// linked are the data areas for which the addresses were chosen. areas are those of the latest run.
	// Most are usually the same in both, and the others have been written over their linked ones.
	linked, areas []*piton.Area
	// initial is the core image at the start of the latest run. Beyond the tops of the stacks, this and
	// the CPU keep words from earlier runs. That is harmless, since a proper run writes there before it reads.
	initial target.Image
	// displayed is the last result of display, and typed is the argument that it was made from.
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
			pair.store(address, pair.initial.Word(address))
		}
	}
	if !identical(pair.areas, state.Areas) {
		pair.replaceAreas(state.Areas)
	}
	pair.initial.Registers = target.Registers(pair.target, pair.tables.Start(state, pair.store))
	// Only writes below the stacks, which start with the control stack, will need undoing. Start has
	// just written every word of the stacks that is in use.
	pair.cpu.Restart(pair.initial.Registers, uint32(pair.tables.System(icode.CtrlStk).Uint64()))
}

// replaceAreas changes the data in memory from the last run's areas to the next run's. It first restores
// the linked values under each area that goes, since the area that follows it may be shorter.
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

// store writes a word to both the processor and the image from which it starts.
func (pair *machinePair) store(address, word uint32) {
	pair.initial.Memory[int(address)-pair.target.LoadAddress()] = word
	_ = pair.cpu.Store(address, word) // the address is in the image, as the line above shows
}

// display reads the processor's data segment, with the types of the interpreter's. Both are views of live
// memory and not copies, so the last result still serves while the interpreter gives the same views.
func (pair *machinePair) display(typed []*piton.Area) []*piton.Area {
	if pair.displayed == nil || !identical(pair.typed, typed) {
		pair.typed, pair.displayed = typed, pair.tables.DisplayData(pair.cpu.Image().Memory, typed)
	}
	return pair.displayed
}

// written returns extents that hold every data cell that either machine has written. The machines
// started with the same data, so all other cells still agree.
func (pair *machinePair) written() []interp.Extent {
	parts := pair.machine.Written()
	for from, to := range pair.cpu.Written() {
		// The processor reports whole pages. A page may start or end in the code, cross several areas, and take in
		// room that this run's areas do not fill, so it is cut into a piece for each area.
		for address := max(int(from), pair.tables.Area(0)); address < int(to); {
			origin := pair.tables.Origin(address)
			if origin.Segment != link.DataSegment {
				break
			}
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
