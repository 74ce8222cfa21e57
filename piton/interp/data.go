package interp

import (
	"bytes"
	"iter"
	"slices"
	"sort"

	"piton-lsp/piton"
)

// pageBits gives the size of the pages in which a machine notes where it has written.
const pageBits = 5

func (l *layout) address(area, offset int) cell {
	return small(piton.Addr, int64(area)<<indexBits|int64(l.areaStarts[area]+offset))
}

func (l *layout) offset(address cell) int { return address.dataIndex() - l.areaStarts[address.area()] }

// dataIndexPast returns the index of an address plus a natural, and whether that is in its area.
func (l *layout) dataIndexPast(address, count cell) (index int, inside bool) {
	sum := int64(address.dataIndex()) + count.payload()
	return int(sum), sum < int64(l.areaStarts[address.area()+1])
}

// staysInArea reports whether an address may be moved by a distance.
func (l *layout) staysInArea(address cell, distance int64) bool {
	index, area := int64(address.dataIndex())+distance, address.area()
	return index < int64(l.areaStarts[area+1]) && index >= int64(l.areaStarts[area])
}

// store writes a cell of the data segment.
func (m *Machine) store(index int, c cell) {
	m.data[index] = c
	m.noteWrite(index)
}

func (m *Machine) noteWrite(index int) {
	if page := uint(index) >> pageBits; page < uint(len(m.written)) {
		m.written[page] = 1
	}
}

// load gives a part of an area the values that it has at the start.
func (m *Machine) load(part Extent) {
	area := m.start.Areas[part.Area]
	cells := m.data[m.areaStarts[part.Area]:]
	at := part.From
	first := sort.Search(len(area.Runs), func(i int) bool { return area.Runs[i].End > at })
	for i := first; i < len(area.Runs) && at < part.To; i++ {
		value := m.cellOf(area.Runs[i].Value)
		for end := min(area.Runs[i].End, part.To); at < end; at++ {
			cells[at] = value
		}
	}
	for ; at < part.To; at++ {
		cells[at] = m.cellOf(area.Values.At(at))
	}
}

// An Extent is the cells of a data area from the offset From up to, but not including, To.
type Extent struct{ Area, From, To int }

// extents yields the parts of the areas that lie between two indices of the data.
func (l *layout) extents(from, to int) iter.Seq[Extent] {
	return func(yield func(Extent) bool) {
		starts := l.areaStarts
		for a := sort.SearchInts(starts, from+1) - 1; a < len(starts)-1 && starts[a] < to; a++ {
			if !yield(Extent{a, max(from, starts[a]) - starts[a], min(to, starts[a+1]) - starts[a]}) {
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
// have the programs, limits and word size of the last, and areas of the same lengths. The time that
// it takes depends on what has run since and on the areas that differ, not on the state's size.
func (m *Machine) Restart(state *piton.State) {
	stale := m.Written()
	if old := m.start.Areas; len(old) > 0 && &old[0] != &state.Areas[0] {
		m.views = slices.Clone(m.views)
		for a, area := range state.Areas {
			if area == old[a] {
				continue
			}
			stale = append(stale, Extent{a, 0, area.Values.Len})
			if m.views != nil {
				m.views[a] = m.viewOf(a, area)
			}
		}
	}
	m.start = state
	for _, part := range stale {
		m.load(part)
	}
	if m.written == nil {
		m.written = make([]byte, len(m.data)>>pageBits+1)
	}
	clear(m.written)
	m.begin()
	if m.tally != nil {
		m.tally.empty()
	}
}
