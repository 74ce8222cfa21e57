package interp

import (
	"bytes"
	"iter"
	"slices"
	"sort"

	"piton-lsp/piton"
)

// An Extent is the cells of a data area from the offset From up to, but not including, To.
type Extent struct{ Area, From, To int }

// extents yields the parts of the areas that lie between two indices of the data.
func (l *layout) extents(from, to int) iter.Seq[Extent] {
	return func(yield func(Extent) bool) {
		starts := l.areaStarts
		for a := sort.SearchInts(starts, from+1) - 1; a < len(starts)-1 && starts[a] < to; a++ {
			part := Extent{a, max(from, starts[a]) - starts[a], min(to, l.areaEnds[a]) - starts[a]}
			if part.From < part.To && !yield(part) {
				return
			}
		}
	}
}

// Written returns extents that hold every data cell written since the last Restart, in order. If
// there has been none, they hold all the data.
func (m *Machine) Written() []Extent {
	if m.written == nil {
		return slices.Collect(m.extents(0, len(m.data)))
	}
	var parts []Extent
	for page := 0; ; page++ {
		skipped := bytes.IndexByte(m.written[page:], 1)
		if skipped < 0 {
			return parts
		}
		page += skipped
		parts = slices.AppendSeq(parts, m.extents(page<<pageBits, (page+1)<<pageBits))
	}
}

// Restart puts the machine in another state, as New would, and empties its tally. The state must
// have the programs, limits and word size of the one given to New, and no area that is longer than
// there, or missing from there. The machine's clones must not run again.
//
// The time that it takes depends on what has run since and on the areas that differ, not on the
// state's size.
func (m *Machine) Restart(state *piton.State) {
	for _, part := range m.Written() {
		m.load(m.start.Areas[part.Area], part)
	}
	if m.written == nil {
		m.written = make([]byte, len(m.data)>>pageBits+1)
	}
	clear(m.written)

	old := m.start.Areas
	// Runs often differ only in their stacks, and share the very slice of areas.
	same := len(old) == len(state.Areas) && (len(old) == 0 || &old[0] == &state.Areas[0])
	if !same {
		m.replaceAreas(state.Areas)
	}
	m.start = state
	m.begin()
	if m.tally != nil {
		m.tally.empty()
	}
}

// replaceAreas loads each area that is not the one that the last run began with. Every area keeps the
// place that New gave it. A shorter one covers only the start of that place, and the cells past its
// end keep the values given to New. So to go back to New's area, it is enough to reload the cells that
// were covered.
func (m *Machine) replaceAreas(areas []*piton.Area) {
	views := make([]*piton.Area, len(areas))
	copy(views, m.views)
	for a, initial := range m.initial.Areas {
		old, area := areaAt(m.start.Areas, a), areaAt(areas, a)
		if old == area {
			continue
		}
		if old != nil && old != initial {
			m.load(initial, Extent{a, 0, old.Values.Len})
		}
		m.areaEnds[a] = m.areaStarts[a]
		if area == nil {
			continue
		}
		if area != initial {
			m.load(area, Extent{a, 0, area.Values.Len})
		}
		m.areaEnds[a] += area.Values.Len
		views[a] = m.viewOf(a, area)
	}
	if m.views != nil {
		m.views = views
	}
	// Translated code has the lengths of areas built into its bounds checks, so it must go.
	for _, t := range m.pool.idle {
		t.forget()
	}
}

func areaAt(areas []*piton.Area, index int) *piton.Area {
	if index >= len(areas) {
		return nil
	}
	return areas[index]
}
