package machine

import (
	"cmp"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/words"
)

// A heap is what the finite machine needs to collect its store. The collector is Cheney's: the store is
// one of two half-spaces, and a collection copies the live objects to the other, which becomes the store.
//
// Each half-space is laid out like this:
//
//	| images | gap | objects that the run has made | unused |
//	0        fixed                                 free     size
//
// The images (the program, and each file or form that was loaded later) are at the same addresses in
// both half-spaces. So a pointer to a template, a constant or a global stays the same for the whole run,
// and decoded code and tables can hold on to it. Only the images' mutable objects can point to objects
// that move, so the collector need not scan the rest.
type heap struct {
	// size is the number of words in each half-space. A clone's store is shorter until it allocates.
	size int
	// spare is the other half-space, or nil until it is needed.
	spare sbc.Store
	// fixed counts the words of the images.
	fixed int
	// mutable lists the images' objects whose cells can be assigned. They are roots for the collector.
	mutable []sbc.Word
	// gap counts the words that are kept free for later images, so that most loads need no collection.
	gap int

	// kept counts the words in use after the last collection.
	kept        int
	collections int
	history     []Collection
	// thinnings counts how often history has been halved. It holds one collection in 2^thinnings.
	thinnings uint
	// afterCollection is for tests.
	afterCollection func(*Finite)
}

// A Collection records one run of the collector. Its counts of words include the images.
type Collection struct {
	// Number counts from 1.
	Number int
	// Step is the count of steps when the collection ran.
	Step uint64
	// Before and Kept are the words in use before and after it. Size is the half-space's size after it.
	Before, Kept, Size int
}

const (
	// leastSize is the smallest size at which a half-space starts, unless Config.HeapWords fixes it.
	leastSize = 1 << 16
	// A half-space grows to at least sizePerLiveWord times its live words. A collection's work is in
	// proportion to those, so with 3 the program can allocate two words for each word that is copied.
	sizePerLiveWord = 3
	// mostHistory bounds the history, so that its memory does not grow with the length of the run.
	mostHistory = 2048
)

// Collections counts the runs of the collector.
func (m *Finite) Collections() int { return m.collections }

// History returns the collections in order, in a slice that must not be changed. If there have been
// more than 2,048, it is an evenly spaced sample of them.
func (m *Finite) History() []Collection { return m.history }

// Heap returns the words in use, and the size of a half-space.
func (m *Finite) Heap() (used, size int) { return m.free, m.size }

func (m *Finite) firstSize(used int) int {
	return cmp.Or(m.config.HeapWords, max(leastSize, sizePerLiveWord*used))
}

// extendToHalfSpace gives the store the full size of a half-space, after the size has grown or in a new clone.
func (m *Finite) extendToHalfSpace() {
	if len(m.store) < m.size {
		larger := make(sbc.Store, m.size)
		copy(larger, m.Store())
		m.store = larger
	}
	// With CollectAlways, room stays 0, so that every allocation goes through collectFor.
	if !m.config.CollectAlways {
		m.room = m.size
	}
}

// collectFor is the finite machine's makeRoom. As in the report, the heap counts as full unless a
// collection leaves a tenth of it free: with less, a run would do little but collect.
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
	m.extendToHalfSpace()
	return true
}

func (m *Finite) grow(live int) {
	if m.config.HeapWords == 0 && sizePerLiveWord*live > m.size {
		m.size = min(GrowthLimit, max(2*m.size, sizePerLiveWord*live))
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

// record counts a collection and adds it to the history. A full history first drops every other entry.
func (m *Finite) record(before int) {
	if len(m.history) == mostHistory {
		m.thinnings++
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

func (h *heap) isSampled(number int) bool { return (number-1)%(1<<h.thinnings) == 0 }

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
	// lastFixed is the highest pointer into the images. Objects up to it are not moved.
	lastFixed sbc.Word
	free      int
}

// collect copies the live objects into the other half-space, from the address start on, and swaps the two.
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
	// This is Cheney's scan. The copies between scan and c.free still point into the old half-space.
	// Tracing their cells copies more objects to the end, until scan catches up.
	for scan := start; scan < c.free; {
		header := c.to[scan]
		next := scan + 1 + header.Cells()
		if !header.Kind().HoldsBytes() {
			c.traceAll(c.to[scan+1 : next])
		}
		scan = next
	}
	m.loadings = c.moveLoadings(m.loadings)
	m.store, m.spare = c.to, c.from
	m.free = c.free
	m.kept = c.free
}

func (c *copier) traceAll(cells []sbc.Word) {
	for i, cell := range cells {
		cells[i] = c.trace(cell)
	}
}

// trace returns what a word becomes after the collection.
func (c *copier) trace(w sbc.Word) sbc.Word {
	if !w.IsPointer() || w <= c.lastFixed {
		return w
	}
	return c.convert(w)
}

// convert is the report's gc-convert!. It copies an object, and overwrites the old header with a
// forwarding pointer to the copy. A later visit finds that pointer, so no object is copied twice.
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

// linkFixed links an image after the earlier ones and returns its root template, or fails the run.
// If the image fits the gap, it is simply copied there. Otherwise it is linked into the other half-space,
// and a collection then copies the run's objects in behind it and a new gap.
func (m *Finite) linkFixed(image *sbc.Image) (sbc.Word, bool) {
	end := m.fixed + len(image.Store)
	if len(image.Store) <= m.gap && !m.sharesMovableSymbol(image) {
		root := m.link(image, m.store, m.fixed, nil)
		m.gap -= len(image.Store)
		m.copyUnsetMarks(m.fixed, end)
		m.fix(end)
		m.markGap()
		return root, true
	}
	if !m.reserve(len(image.Store)) {
		return 0, false
	}
	m.gap = m.nextGap(len(image.Store))
	// An image's constants may not point to anything that moves. But the run may have made a symbol, by
	// read or string->symbol, that the image also has, and the two must be eq?. So the image's symbol
	// wins: the run's gets a forwarding pointer to it, and the collector redirects every reference.
	known := m.symbols
	m.symbols = slices.Clone(known)
	root := m.link(image, m.otherHalf(), m.fixed, m.isFixed)
	linked := m.symbols
	for i, symbol := range known {
		if linked[i] != symbol {
			m.store[symbol.Address()-1] = linked[i]
		}
	}
	// The symbols that link has added are in the other half-space already, so the collector must not trace them.
	before := m.free
	m.symbols = known
	m.collect(end + m.gap)
	m.symbols = append(m.symbols, linked[len(known):]...)
	m.copyUnsetMarks(m.fixed, end)
	m.fix(end)
	m.markGap()
	m.extendToHalfSpace()
	m.record(before)
	return root, true
}

func (m *Finite) isFixed(object sbc.Word) bool { return object <= sbc.Pointer(m.fixed) }

// sharesMovableSymbol reports whether an image has a symbol that the run has already made outside the images.
func (m *Finite) sharesMovableSymbol(image *sbc.Image) bool {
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

// nextGap returns the size of the gap to leave after a new image, and grows the heap to hold it.
//
// The gap is half of what a collection copies. So the collection that is needed when it fills is paid
// for by the images that filled it, and many small loads take linear time in all. It must also fit under
// one header: see markGap. A heap of fixed size has no gap, which would take room from the program.
func (m *Finite) nextGap(imageWords int) int {
	if m.config.HeapWords != 0 {
		return 0
	}
	used := m.free - m.gap + imageWords
	gap := min(max(m.fixed, m.kept-m.gap)/2, sbc.MaxBytes/4, GrowthLimit-used)
	if m.config.CollectAlways || gap < 0 {
		return 0
	}
	m.size = max(m.size, min(GrowthLimit, max(used+gap, sizePerLiveWord*(m.fixed+gap))))
	return gap
}

// markGap makes the gap look like one object of bytes, so that the store can still be walked from header to header.
func (m *Finite) markGap() {
	if m.gap > 0 {
		m.store[m.fixed] = sbc.Header(sbc.CodeVector, false, 4*(m.gap-1))
	}
}

// fix adds the objects below the address end to the images, which never move, and enters them in the
// tables of templates and of mutable objects.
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
