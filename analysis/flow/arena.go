package flow

// A cell is an immutable value, and a stack with that value on top. Stacks share their tails, so
// one for each instruction costs little.
type cell struct {
	value
	below  cellID
	length int32
}

// A cellID names a cell. 0 is the empty stack, or a variable that is not tracked.
type cellID int32

// A page is a node of an immutable array of cells: it holds cells or, higher up, pages.
type page [1 << pageBits]int32

const pageBits = 3

// An array is a persistent array of cells, named by its top page. In array 0, no variable is
// tracked.
type array int32

// A pool holds items that refer to each other by index, which the collector need not scan.
type pool[T any] struct {
	chunks []*[chunkSize]T
	count  int32
}

const chunkSize = 256

func (p *pool[T]) at(id int32) *T { return &p.chunks[uint32(id)/chunkSize][uint32(id)%chunkSize] }

func (p *pool[T]) add() (int32, *T) {
	if p.count%chunkSize == 0 {
		p.chunks = append(p.chunks, new([chunkSize]T))
	}
	p.count++
	return p.count - 1, p.at(p.count - 1)
}

// allocate cuts n zero items off a slab, to save an allocation for each.
func allocate[T any](slab *[]T, n, slabSize int) []T {
	if len(*slab) < n {
		*slab = make([]T, max(n, slabSize))
	}
	items := (*slab)[:n:n]
	*slab = (*slab)[n:]
	return items
}

// An arena holds every cell and page of an analysis.
type arena struct {
	cells pool[cell]
	pages pool[page]
}

func (m *arena) cell(id cellID) *cell { return m.cells.at(int32(id)) }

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

func digit(index, level int) int { return index >> (pageBits * (level - 1)) & (1<<pageBits - 1) }

func (m *arena) get(a array, levels, index int) cellID {
	id := int32(a)
	for level := levels; level > 0; level-- {
		id = m.pages.at(id)[digit(index, level)]
	}
	return cellID(id)
}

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

// mergeArrays returns an array that covers both, which is old itself if that does.
func (e *engine) mergeArrays(old, next array, levels int, how widening) array {
	switch {
	case old == next || old == 0:
		return old
	case next == 0:
		return 0
	case levels == 0:
		return array(e.mergeCells(cellID(old), cellID(next), how))
	}
	// Neighbouring nodes share most of their pages, and so most of their merges.
	memo := &e.merges[(uint64(uint32(old)*0x9E3779B1+uint32(next)*0x85EBCA6B)*uint64(len(e.merges)))>>32]
	if memo.old != old || memo.next != next || memo.how != how {
		*memo = pageMerge{old, next, e.mergePages(old, next, levels, how), how}
	}
	return memo.merged
}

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
