package machine

import (
	"cmp"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// A heap is what the finite machine needs to collect its store.
//
// Each half-space starts with the images, at the same addresses, so that a template, a constant or
// a location can be known by its pointer for the whole run. Only their mutable objects can point
// to the rest, which Cheney's algorithm copies.
type heap struct {
	// size is that of each half-space. A clone's store is shorter until it allocates.
	size int
	// spare is the other half-space, or nil until it is needed.
	spare sbc.Store
	// fixed counts the words of the images, and mutable lists their objects that can change.
	fixed   int
	mutable []sbc.Word
	// gap counts the words after those that are kept for later images. They have the form of one object.
	gap int

	// kept counts the words in use after the last collection.
	kept        int
	collections int
	history     []Collection
	// skipped is the power of two by which history has been thinned.
	skipped uint
	// afterCollection is for tests.
	afterCollection func(*Finite)
}

// A Collection records one run of the collector. Its counts of words include the images.
type Collection struct {
	// Number counts from 1.
	Number int
	Step   uint64
	// Before is the words in use before it, Kept those after it, and Size that of the half-space after it.
	Before, Kept, Size int
}

const (
	// leastSize is that of a half-space that may grow, at the start.
	leastSize = 1 << 16
	// slack is how many times larger than its live words a half-space is kept, if it may grow.
	slack       = 3
	mostHistory = 2048
)

// Collections counts the runs of the collector.
func (m *Finite) Collections() int { return m.collections }

// History returns the collections in order, which must not be changed. Of more than 2,048 it has
// an evenly spaced sample.
func (m *Finite) History() []Collection { return m.history }

// Heap returns the words in use, and the size of a half-space.
func (m *Finite) Heap() (used, size int) { return m.free, m.size }

func (m *Finite) firstSize(used int) int {
	return cmp.Or(m.config.HeapWords, max(leastSize, slack*used))
}

// fillOut gives the store the full size of a half-space.
func (m *Finite) fillOut() {
	if len(m.store) < m.size {
		larger := make(sbc.Store, m.size)
		copy(larger, m.Store())
		m.store = larger
	}
	if !m.config.CollectAlways {
		m.room = m.size
	}
}

// collectFor makes room for so many words. As in the report, the heap is full unless a collection
// leaves a tenth of it free: nearer the brim, a run would do little but collect.
func (m *Finite) collectFor(needed int) bool {
	if m.isTrying {
		m.ended = true
		return false
	}
	if m.config.CollectAlways || m.free+needed > m.size {
		before := m.free
		m.collect(m.fixed + m.gap)
		m.markGap()
		m.grow(m.free + needed)
		m.record(before)
		if m.free+needed > m.size || m.free > m.size-m.size/10 {
			m.failHeapFull(needed)
			return false
		}
	}
	m.fillOut()
	return true
}

func (m *Finite) grow(live int) {
	if m.config.HeapWords == 0 && slack*live > m.size {
		m.size = min(GrowthLimit, max(2*m.size, slack*live))
	}
}

func (m *Finite) failHeapFull(needed int) {
	which := "cannot grow past"
	if m.config.HeapWords != 0 {
		which = "is fixed at"
	}
	use := words.Count(m.free, "word") + " are still in use"
	if m.free+needed > m.size {
		use += ", and there is no room for " + words.Number(needed) + " more"
	}
	m.failAlone("the heap is full: a half-space " + which + " " + words.Count(m.size, "word") + ", and after a collection " + use)
}

func (m *Finite) record(before int) {
	if len(m.history) == mostHistory {
		m.skipped++
		m.history = slices.DeleteFunc(m.history, func(c Collection) bool { return !m.isSampled(c.Number) })
	}
	m.collections++
	if m.isSampled(m.collections) {
		m.history = append(m.history, Collection{m.collections, m.steps, before, m.free, m.size})
	}
	if m.afterCollection != nil {
		m.afterCollection(m)
	}
}

func (h *heap) isSampled(number int) bool { return (number-1)%(1<<h.skipped) == 0 }

// otherHalf returns the half-space that the next collection copies to.
func (m *Finite) otherHalf() sbc.Store {
	if len(m.spare) < m.size {
		m.spare = make(sbc.Store, m.size)
	}
	return m.spare
}

// A copier moves objects from one half-space to the other.
type copier struct {
	from, to sbc.Store
	// lastFixed is the highest pointer that stays as it is.
	lastFixed sbc.Word
	free      int
}

// collect copies what the roots can reach into the other half-space, from an address on, and flips the two.
func (m *Finite) collect(start int) {
	c := copier{from: m.store, to: m.otherHalf(), lastFixed: sbc.Pointer(m.fixed), free: start}
	copy(c.to, c.from[:m.fixed])
	for _, register := range [...]*sbc.Word{&m.value, &m.env, &m.cont, &m.input, &m.output} {
		*register = c.trace(*register)
	}
	c.traceAll(m.stack)
	c.traceAll(m.symbols)
	for _, object := range m.mutable {
		c.traceAll(c.to.Cells(object))
	}
	for scan := start; scan < c.free; {
		header := c.to[scan]
		next := scan + 1 + header.Cells()
		if !header.Kind().HoldsBytes() {
			c.traceAll(c.to[scan+1 : next])
		}
		scan = next
	}
	m.store, m.spare = c.to, c.from
	m.free = c.free
	m.kept = c.free
}

func (c *copier) traceAll(cells []sbc.Word) {
	for i, cell := range cells {
		cells[i] = c.trace(cell)
	}
}

func (c *copier) trace(w sbc.Word) sbc.Word {
	if !w.IsPointer() || w <= c.lastFixed {
		return w
	}
	return c.convert(w)
}

// convert copies an object once, and leaves the new pointer in place of its old header.
func (c *copier) convert(object sbc.Word) sbc.Word {
	start := object.Address() - 1
	header := c.from[start]
	if header.IsPointer() {
		return header
	}
	moved := sbc.Pointer(c.free + 1)
	c.free += copy(c.to[c.free:], c.from[start:start+1+header.Cells()])
	c.from[start] = moved
	return moved
}

// linkFixed adds an image to the fixed words and returns its root, or fails the run. Unless the
// image fits the gap, it takes a collection to move the other objects out of the way.
func (m *Finite) linkFixed(image *sbc.Image) (sbc.Word, bool) {
	end := m.fixed + len(image.Store)
	if len(image.Store) <= m.gap && !m.namesMovingSymbol(image) {
		root := m.link(image, m.store, m.fixed, nil)
		m.gap -= len(image.Store)
		m.takeMarks(m.fixed, end)
		m.fix(end)
		m.markGap()
		return root, true
	}
	if !m.reserve(len(image.Store)) {
		return 0, false
	}
	// An image may hold no pointer that moves. So a symbol that the run has made gives way to the
	// image's of the same name, as if the collector had copied it there.
	m.gap = m.nextGap(len(image.Store))
	known := m.symbols
	m.symbols = slices.Clone(known)
	root := m.link(image, m.otherHalf(), m.fixed, m.isFixed)
	linked := m.symbols
	for i, symbol := range known {
		if linked[i] != symbol {
			m.store[symbol.Address()-1] = linked[i]
		}
	}
	// The new pointers are into the other half-space already, so the collector must not see them.
	before := m.free
	m.symbols = known
	m.collect(end + m.gap)
	m.symbols = append(m.symbols, linked[len(known):]...)
	m.takeMarks(m.fixed, end)
	m.fix(end)
	m.markGap()
	m.fillOut()
	m.record(before)
	return root, true
}

func (m *Finite) isFixed(object sbc.Word) bool { return object <= sbc.Pointer(m.fixed) }

// namesMovingSymbol reports whether an image has a symbol that the run has made already.
func (m *Finite) namesMovingSymbol(image *sbc.Image) bool {
	from := sbc.Store(image.Store)
	for address := range from.Headers(0) {
		if from[address].Kind() != sbc.Symbol {
			continue
		}
		if index, isKnown := m.symbolIndex[from.Text(sbc.Pointer(address+1))]; isKnown && !m.isFixed(m.symbols[index]) {
			return true
		}
	}
	return false
}

// nextGap sizes the gap after an image, and grows the heap for it. It is in proportion to what a
// collection costs, so that linking takes linear time. A heap that cannot grow has none.
func (m *Finite) nextGap(imageWords int) int {
	if m.config.HeapWords != 0 {
		return 0
	}
	used := m.free - m.gap + imageWords
	gap := min(max(m.fixed, m.kept-m.gap)/2, sbc.MaxBytes/4, GrowthLimit-used)
	if m.config.CollectAlways || gap < 0 {
		return 0
	}
	m.size = max(m.size, min(GrowthLimit, max(used+gap, slack*(m.fixed+gap))))
	return gap
}

func (m *Finite) markGap() {
	if m.gap > 0 {
		m.store[m.fixed] = sbc.Header(sbc.CodeVector, false, 4*(m.gap-1))
	}
}

// fix makes the objects below an address stay where they are.
func (m *Finite) fix(end int) {
	m.bodyAt = append(m.bodyAt, make([]*body, end-m.fixed)...)
	for address := range m.store[:end].Headers(m.fixed) {
		header := m.store[address]
		object := sbc.Pointer(address + 1)
		if header.Kind() == sbc.Template {
			m.bodyAt[object.Address()] = m.bodyOf(object)
		} else if header.IsMutable() && !header.Kind().HoldsBytes() {
			m.mutable = append(m.mutable, object)
		}
	}
	m.fixed = end
	if m.counts != nil {
		m.counts = append(m.counts, make([]uint64, m.sites-len(m.counts))...)
	}
}
