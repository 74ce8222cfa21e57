package search

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// isAboutOrder reports whether a culprit, which has just been read, compares two cells of one area.
func (m *mender) isAboutOrder(culprit *terms.Culprit) bool {
	return isComparison(culprit.Term) && len(m.cellsRead) == 2 && m.cellsRead[0].Area == m.cellsRead[1].Area
}

// arrange tries the usual orders on a whole area, and reports whether one makes a term true. To sort
// by mending one pair at a time would be slow, and would leave most cells equal.
func (m *mender) arrange(index int32, term *contract.Term) bool {
	a := &m.areas[index]
	drawn := m.copyOfCells(m.input, index)
	tag := drawn[0].Type
	if !isNumeric(tag) || slices.ContainsFunc(drawn, func(o piton.Object) bool { return o.Type != tag }) {
		return false
	}
	rising := slices.Clone(drawn)
	slices.SortFunc(rising, func(a, b piton.Object) int { return a.Value().Cmp(b.Value()) })
	distinct := m.spread(rising, a.typeOfCell(tag))
	shuffled := slices.Clone(distinct)
	m.random.Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	m.left -= drawCost * len(drawn)
	// The weakest come first, so that the input has no more order than the term asks for.
	for _, cells := range [][]piton.Object{shuffled, rising, reversed(rising), distinct, reversed(distinct)} {
		a.cells = cells
		if m.holds(term) {
			return true
		}
	}
	a.cells = drawn
	return false
}

func reversed(cells []piton.Object) []piton.Object {
	cells = slices.Clone(cells)
	slices.Reverse(cells)
	return cells
}

// spread makes rising cells rise strictly, as far as their type has values for that.
func (m *mender) spread(rising []piton.Object, t *contract.Type) []piton.Object {
	low, high := t.Bounds(m.state.WordSize)
	cells := make([]piton.Object, len(rising))
	least := low
	for i, o := range rising {
		// Each cell leaves room above it for those that follow.
		greatest := clamp(plus(high, i+1-len(rising)), least, high)
		value := clamp(o.Value(), least, greatest)
		cells[i] = piton.NumberObject(o.Type, value)
		least = clamp(plus(value, 1), low, high)
	}
	return cells
}

// moveAddress makes an APART true by putting one stretch just after the other, or false by starting
// one inside the other. It reports whether the address is a taken one that can be moved so.
func (m *mender) moveAddress(culprit *terms.Culprit) bool {
	var values [4]terms.Value
	for i, arg := range culprit.Term.Args {
		values[i] = m.valueIn(culprit, arg)
	}
	first := 2 * m.random.IntN(2)
	fixed, count, moving := values[first], values[first+1].Number, values[2-first]
	var takers []int
	for i, o := range m.takes {
		if o.Type == piton.Addr && int(o.Ref) == moving.Area && o.Small == moving.Number.Int64() {
			takers = append(takers, i)
		}
	}
	if len(takers) == 0 || fixed.Area == terms.NoArea || count.Sign() <= 0 || values[3-first].Number.Sign() <= 0 {
		return false
	}
	taker, index := pick(m.generator, takers), int32(fixed.Area)
	if moving.Area != fixed.Area && !m.mayPointInto(index, m.contract.Takes[taker].Type.Cell) {
		return false
	}
	distance := within(count, 1, m.longest)
	if !culprit.Want {
		distance = m.random.IntN(distance)
	}
	offset := int(fixed.Number.Int64()) + distance
	room := m.areas[moving.Area].length - int(moving.Number.Int64())
	if !m.isOwn(index) && big.NewInt(int64(offset+room)).BitLen() <= m.state.WordSize {
		m.resize(index, max(m.areas[index].length, offset+room))
	}
	if offset >= m.areas[index].length {
		return false
	}
	m.takes[taker] = piton.Object{Type: piton.Addr, Ref: index, Small: int64(offset)}
	return true
}

// mayPointInto reports whether an area is known to have cells of a type.
func (m *mender) mayPointInto(index int32, cell *contract.Type) bool {
	known := m.areas[index].cellType
	return known != nil && known.String() == cell.String()
}

// resize changes the length of a new area, but keeps every address into it legal.
func (m *mender) resize(index int32, length int) {
	_, greatest := m.offsetsInto(index)
	a := &m.areas[index]
	length = max(length, greatest+1)
	m.left -= length
	for len(a.cells) < length {
		// A new address would need a new area, so those are repeated.
		o := pick(m.generator, a.cells)
		if isNumeric(o.Type) && length <= mostVaried {
			o = m.number(a.cellType)
		}
		a.cells = append(a.cells, o)
	}
	a.cells, a.length = a.cells[:length], length
}
