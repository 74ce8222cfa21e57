package interp

import (
	"sort"

	"piton-lsp/piton"
)

// A page of the data has 1<<pageBits cells. Machine.written has a byte for each page: smaller pages
// would give Restart more bytes to scan, and larger ones more cells to reload.
const pageBits = 5

// address returns the cell for an offset in an area. It holds an index into the whole data segment, so
// that FETCH and DEPOSIT need not look up the area.
func (l *layout) address(area, offset int) cell {
	return unboxed(piton.Addr, int64(area)<<indexBits|int64(l.areaStarts[area]+offset))
}

func (l *layout) offset(address cell) int { return address.dataIndex() - l.areaStarts[address.area()] }

// dataIndexPast returns the index of an address plus a natural, and whether that is in its area.
func (l *layout) dataIndexPast(address, count cell) (index int, inside bool) {
	sum := int64(address.dataIndex()) + count.payload()
	return int(sum), sum < int64(l.areaEnds[address.area()])
}

// staysInArea reports whether an address may be moved by a distance.
func (l *layout) staysInArea(address cell, distance int64) bool {
	index, area := int64(address.dataIndex())+distance, address.area()
	return index < int64(l.areaEnds[area]) && index >= int64(l.areaStarts[area])
}

// store writes a cell of the data segment.
func (m *Machine) store(index int, c cell) {
	m.data[index] = c
	m.noteWrite(index)
}

// noteWrite marks the page of a data cell as written. Before the first Restart, written is nil and the
// bounds test always fails, so that case needs no test of its own.
func (m *Machine) noteWrite(index int) {
	if page := uint(index) >> pageBits; page < uint(len(m.written)) {
		m.written[page] = 1
	}
}

// load copies an area's values into an extent of the data. Where the area lists runs of equal values,
// each run is converted to a cell only once.
func (m *Machine) load(area *piton.Area, part Extent) {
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
