package flow

import "piton-lsp/piton"

// A variable is a local, counting from 1, or a tracked global, counting from -1. 0 is neither.
// Below those come the other areas of one cell, of which a block knows only the copies on the stack.
type variable int32

func localVariable(index int32) variable { return variable(index + 1) }

// maxGlobals is how many areas of one cell are tracked from instruction to instruction, as
// locals are. Of the other areas only the summary is known.
const maxGlobals = 32

// global returns the variable of an area, tracked or not, or 0 if the area has several cells.
func (e *engine) global(index int32) variable {
	if x := e.areas[index].variable; x != 0 || e.outline.Areas[index].Values.Len != 1 {
		return x
	}
	return variable(-maxGlobals - 1 - index)
}

func (x variable) isUntracked() bool { return x < -maxGlobals }

// A summary covers all that is ever stored in some part of the data segment.
type summary struct {
	value
	written bool
	readers []*node
}

type area struct {
	summary
	variable variable
}

// memory is the data segment.
type memory struct {
	areas []area
	// trackedAreas holds the area of each tracked global.
	trackedAreas []int32
	globalLevels int
	// unknownStores covers the stores through an address whose area is unknown, and addressable covers
	// whatever such an address can point to.
	unknownStores, addressable summary
}

func (e *engine) loadData() {
	e.areas = make([]area, len(e.outline.Areas))
	for i, source := range e.outline.Areas {
		a := &e.areas[i]
		eachValue(source, func(o piton.Object) { e.cover(&a.summary, e.given(o), noWidening) })
		if a.types == 0 {
			a.value = e.given(piton.Object{})
		}
		if e.mentionedAreas[i] {
			e.cover(&e.addressable, a.value, noWidening)
		}
		if source.Values.Len == 1 && len(e.trackedAreas) < maxGlobals {
			e.trackedAreas = append(e.trackedAreas, int32(i))
			a.variable = variable(-len(e.trackedAreas))
		}
	}
	e.globalLevels = levels(len(e.trackedAreas))
}

func (e *engine) initialGlobals() (globals array) {
	for slot, area := range e.trackedAreas {
		globals = e.set(globals, e.globalLevels, slot, e.cons(&e.areas[area].value, 0))
	}
	return globals
}

// cover joins a value into a summary, and reports whether that changed.
func (e *engine) cover(s *summary, v value, how widening) bool {
	if s.types == 0 {
		s.value = v
		return true
	}
	return e.merge(&s.value, &v, how)
}

// store adds a value to a summary, and runs again the nodes that relied on the old one.
func (e *engine) store(s *summary, v *value) {
	how := noWidening
	if len(s.readers) > 0 {
		how = toExtremes
	}
	changed := e.cover(s, *v, how)
	if changed || !s.written {
		for _, n := range s.readers {
			e.enqueue(n)
		}
		s.written = true
		s.readers = s.readers[:0]
	}
}

// read returns a summary's value, and notes that the current node must run again if it changes.
func (e *engine) read(s *summary) value {
	if last := len(s.readers) - 1; last < 0 || s.readers[last] != e.node {
		s.readers = append(s.readers, e.node)
	}
	return s.value
}

func (e *engine) variableCell(x variable) cellID {
	if x > 0 {
		return e.get(e.locals, e.inst.localLevels, int(x-1))
	}
	return e.get(e.globals, e.globalLevels, int(-x-1))
}

// refine gives a variable a better description of the object that it holds.
func (e *engine) refine(x variable, v *value) {
	switch {
	case x > 0:
		e.locals = e.set(e.locals, e.inst.localLevels, int(x-1), e.cellFor(v))
	case x < 0 && !x.isUntracked():
		global := e.absolute(*v)
		e.globals = e.set(e.globals, e.globalLevels, int(-x-1), e.cellFor(&global))
	}
}

// cellFor returns a cell with a value, which is most often that of the cell just popped.
func (e *engine) cellFor(v *value) cellID {
	if id := e.operands[0].cell; id != 0 && e.cell(id).value == *v {
		return id
	}
	return e.cons(v, 0)
}

// assign gives a variable another object.
func (e *engine) assign(x variable, v *value) {
	e.refine(x, v)
	e.forgetCopies(func(of variable) bool { return of == x })
	if x < 0 && !x.isUntracked() {
		e.wrote |= 1 << (-x - 1)
	}
}

// mayAssign is a weak update: the store may go elsewhere, so the variable keeps its old values too.
func (e *engine) mayAssign(x variable, v *value) {
	e.work++
	either := e.some(piton.Any)
	if id := e.variableCell(x); id != 0 {
		either = e.cell(id).value
	} else if x < 0 {
		either = e.stored(e.trackedAreas[-x-1], interval{})
	}
	e.merge(&either, v, noWidening)
	e.assign(x, &either)
}

func (e *engine) variableValue(x variable) value {
	v := e.cell(e.variableCell(x)).value
	e.markIfSpeculating(&v)
	if e.nestedSpeculation {
		v.flags |= unreliable
	}
	return v
}

func (e *engine) load(x variable) {
	e.pushCopy(e.variableValue(x))
	e.noteCopy(x)
}

// stored returns what some cells of an area can hold at any time.
func (e *engine) stored(index int32, offsets interval) value {
	a, source := &e.areas[index], e.outline.Areas[index]
	v := e.read(&a.summary)
	if !a.written && offsets.exact() && offsets.lo < int64(source.Values.Len) && !e.speculating() {
		v = e.given(source.Values.At(int(offsets.lo)))
	}
	if e.mentionedAreas[index] {
		unknownStores := e.read(&e.unknownStores)
		if unknownStores.types != 0 {
			e.merge(&v, &unknownStores, noWidening)
		}
	}
	if e.speculating() {
		// A library's callers may have changed its data.
		v.flags |= speculative
		if !e.runs {
			v.flags |= unreliable
		}
		v.interval = e.whole(v.types.single(), v.area)
	}
	return v
}

// fetch pushes a cell of an area.
func (e *engine) fetch(index int32, offsets interval) {
	if index == anyArea {
		v := e.some(piton.Any)
		if !e.speculating() && e.addressable.types != 0 {
			v = e.read(&e.addressable)
		}
		v.flags |= fetched
		e.pushCopy(v)
		return
	}
	var v value
	x := e.global(index)
	if x.isUntracked() {
		e.fetchUntracked(index, x)
		return
	}
	if x == 0 || e.variableCell(x) == 0 {
		v = e.stored(index, offsets)
	} else {
		v = e.variableValue(x)
		if e.speculating() && v.flags&unreliable != 0 {
			// A global that never changes type has that type on any path.
			always := e.stored(index, offsets)
			if always.types == v.types && e.cell(e.variableCell(x)).flags&unreliable == 0 {
				v.flags = always.flags
			}
		}
	}
	if x == 0 || !e.typeIsFixed(x) {
		v.flags |= fetched
	}
	e.pushCopy(v)
	e.noteCopy(x)
}

// fetchUntracked pushes a global of which there is only a summary, unless it has a copy on the stack.
func (e *engine) fetchUntracked(index int32, x variable) {
	var v value
	if id := e.copyOnStack(x); id != 0 {
		v = e.absolute(e.cell(id).value)
		e.markIfSpeculating(&v)
	} else {
		v = e.stored(index, interval{})
	}
	v.flags |= fetched
	e.pushCopy(v)
	e.noteCopy(x)
}

// typeIsFixed reports whether the code itself has fixed a global's type on this speculative path, by
// a test or by a store of what it computed.
func (e *engine) typeIsFixed(x variable) bool {
	id := e.variableCell(x)
	return id != 0 && e.cell(id).flags&(speculative|fetched) == speculative
}

// deposit stores a value somewhere in an area.
func (e *engine) deposit(index int32, stored *value) {
	v := e.absolute(*stored)
	if index == anyArea || e.mentionedAreas[index] {
		e.store(&e.addressable, &v)
	}
	if index != anyArea {
		e.store(&e.areas[index].summary, &v)
		if x := e.global(index); x != 0 {
			e.assign(x, &v)
		}
		return
	}
	e.store(&e.unknownStores, &v)
	e.forgetCopies(variable.isUntracked)
	for _, index := range e.trackedAreas {
		if e.mentionedAreas[index] {
			e.mayAssign(e.areas[index].variable, &v)
		}
	}
}

// byPosition is LOCN and POP-LOCN.
func (e *engine) byPosition() {
	stored := e.operands[0].value
	index := &e.operands[0]
	*index = operand{value: e.variableValue(localVariable(e.ins.Arg)), variable: localVariable(e.ins.Arg)}
	e.record.checks |= hasTypes
	e.inst.use(index.input, only(piton.Nat))
	index.pusher = nowhere
	if index.types&only(piton.Nat) == 0 {
		e.reportMismatch(0)
	}
	if !index.is(piton.Nat) {
		e.narrow(index, piton.Nat)
	}
	index.value = e.absolute(index.value)
	all := interval{0, int64(len(e.inst.Locals) - 1)}
	positions := index.meet(all)
	e.require(positions == index.interval, !positions.empty())
	if positions.empty() {
		positions = all
	}
	first, last := localVariable(int32(positions.lo)), localVariable(int32(positions.hi))
	switch {
	case e.ins.Op == piton.PopLocn && first == last:
		e.assign(first, &stored)
	case e.ins.Op == piton.PopLocn:
		for x := first; x <= last; x++ {
			e.mayAssign(x, &stored)
		}
	case first == last:
		e.load(first)
	case last-first > window:
		e.pushCopy(e.some(piton.Any))
	default:
		v := e.variableValue(first)
		for x := first + 1; x <= last; x++ {
			other := e.variableValue(x)
			e.merge(&v, &other, noWidening)
		}
		e.pushCopy(v)
	}
}
