package flow

// A cell is an immutable value, and also the linked list that has this value on top. A push makes one
// cell and shares the rest, so it costs little to keep the stack of every instruction.
type cell struct {
	value
	below  cellID
	length int32
}

// A cellID names a cell. 0 is the empty stack, or a variable that is not tracked.
type cellID int32

// A page is a node of an array's tree. A page on the lowest level holds cellIDs, and any other holds
// the indices of pages.
type page [1 << pageBits]int32

// pageBits gives a page eight slots. An assignment copies whole pages, so they are small, and yet a
// frame of up to eight locals needs only one.
const pageBits = 3

// An array is a persistent array of cells: a radix tree, named by its root page. Setting an element
// copies only the pages on the path to it, so the old array stays valid and shares the rest. Page 0
// is all zeros, and so array 0 has no cell at any index.
type array int32

// A pool holds items that refer to each other by index. They contain no pointers, so Go's garbage
// collector need not scan them. The pool grows by chunks, so that an item never moves and a pointer
// to it stays valid.
type pool[T any] struct {
	chunks []*[chunkSize]T
	count  int32
}

// chunkSize is a power of two, so that at divides by a shift.
const chunkSize = 256

func (p *pool[T]) at(id int32) *T { return &p.chunks[uint32(id)/chunkSize][uint32(id)%chunkSize] }

func (p *pool[T]) add() (int32, *T) {
	if p.count%chunkSize == 0 {
		p.chunks = append(p.chunks, new([chunkSize]T))
	}
	p.count++
	return p.count - 1, p.at(p.count - 1)
}

// An arena holds every cell and page of an analysis.
type arena struct {
	cells pool[cell]
	pages pool[page]
}

func (m *arena) cell(id cellID) *cell { return m.cells.at(int32(id)) }

// cons returns a new cell with a value on top of a list.
func (m *arena) cons(v *value, below cellID) cellID {
	id, c := m.cells.add()
	c.value, c.below, c.length = *v, below, m.cell(below).length+1
	return cellID(id)
}

// levels returns how many pages lie on the way to a cell, in an array of that length.
func levels(length int) int {
	count := 1
	for ; length > 1<<pageBits; length = (length + 1<<pageBits - 1) >> pageBits {
		count++
	}
	return count
}

// digit returns the slot that leads to an index, in a page on some level. The lowest level is 1.
func digit(index, level int) int { return index >> (pageBits * (level - 1)) & (1<<pageBits - 1) }

func (m *arena) get(a array, levels, index int) cellID {
	id := int32(a)
	for level := levels; level > 0; level-- {
		id = m.pages.at(id)[digit(index, level)]
	}
	return cellID(id)
}

// set returns a copy of an array with one element replaced.
func (m *arena) set(a array, levels, index int, c cellID) array {
	top, p := m.pages.add()
	*p = *m.pages.at(int32(a))
	for level := levels; level > 1; level-- {
		id, child := m.pages.add()
		*child = *m.pages.at(p[digit(index, level)])
		p[digit(index, level)] = id
		p = child
	}
	p[digit(index, 1)] = int32(c)
	return array(top)
}

// mergeArrays joins two arrays element by element. It returns old itself if that covers next, so the
// caller can detect a change by comparing. An element with no cell may hold anything, and so 0 covers
// every array.
func (e *engine) mergeArrays(old, next array, levels int, how widening) array {
	switch {
	case old == next || old == 0:
		return old
	case next == 0:
		return 0
	case levels == 0:
		return array(e.mergeCells(cellID(old), cellID(next), how))
	}
	// Neighbouring nodes share most of their pages, so the same merges recur, and a direct-mapped cache
	// keeps them. The two odd constants mix the indices into a 32-bit hash. Multiplying by the length
	// and keeping the high half maps that to a slot without a division.
	memo := &e.mergeCache[(uint64(uint32(old)*0x9E3779B1+uint32(next)*0x85EBCA6B)*uint64(len(e.mergeCache)))>>32]
	if memo.old != old || memo.next != next || memo.how != how {
		*memo = pageMerge{old, next, e.mergePages(old, next, levels, how), how}
	}
	return memo.merged
}

// A pageMerge is an entry of the cache of merges.
type pageMerge struct {
	old, next, merged array
	how               widening
}

func (e *engine) mergePages(old, next array, levels int, how widening) array {
	e.work++
	was, other := e.pages.at(int32(old)), e.pages.at(int32(next))
	merged := *was
	for i, id := range merged {
		if id != other[i] {
			merged[i] = int32(e.mergeArrays(array(id), array(other[i]), levels-1, how))
		}
	}
	switch merged {
	case *was:
		return old
	case *other:
		return next
	}
	id, p := e.pages.add()
	*p = merged
	return array(id)
}

func (e *engine) mergeCells(old, next cellID, how widening) cellID {
	e.work++
	v, other := e.cell(old).value, &e.cell(next).value
	changed := e.merge(&v, other, how)
	if !changed {
		return old
	}
	// If the result differs from next only in which instructions made it, reuse next, so that pages
	// stay shared.
	same := v
	same.pusher, same.maker = other.pusher, other.maker
	if same == *other {
		return next
	}
	return e.cons(&v, 0)
}
