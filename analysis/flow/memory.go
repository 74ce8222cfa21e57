package flow

import "piton-lsp/piton"

// A variable names a local or a global, which is a data area of one cell:
//
//	1, 2, …             the locals
//	0                   no variable
//	-1 to -maxGlobals   the tracked globals, which have a value in each state
//	below those         the untracked globals, which have only a summary
type variable int32

func localVariable(index int32) variable { return variable(index + 1) }

// maxGlobals is how many globals are tracked from instruction to instruction, as locals are. Each
// needs a bit of state.wrote.
const maxGlobals = 32

// global returns the variable of an area, tracked or not, or 0 if the area has several cells.
func (e *engine) global(index int32) variable {
	if x := e.areas[index].variable; x != 0 || e.outline.Areas[index].Values.Len != 1 {
		return x
	}
	return variable(-maxGlobals - 1 - index)
}

func (x variable) isUntracked() bool { return x < -maxGlobals }

// A summary is one value that covers all that some part of the data segment ever holds, in any cell
// and at any time. In other words, arrays are analysed flow-insensitively.
type summary struct {
	value
	// written is set once any instruction stores there. Until then the initial values still hold.
	written bool
	// readers are the nodes that have used the value, and must run again if it changes.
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
		eachValue(source, func(o piton.Object) { e.joinSummary(&a.summary, e.initialValue(o), noWidening) })
		if a.types == 0 {
			a.value = e.unknownValue()
		}
		if e.mentionedAreas[i] {
			e.joinSummary(&e.addressable, a.value, noWidening)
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

// joinSummary joins a value into a summary, and reports whether that changed.
func (e *engine) joinSummary(s *summary, v value, how widening) bool {
	if s.types == 0 {
		s.value = v
		return true
	}
	return e.merge(&s.value, &v, how)
}

// store adds a value to a summary, and runs again the nodes that relied on the old one.
func (e *engine) store(s *summary, v *value) {
	how := noWidening
	// What was read may be feeding this store, as when a cell is incremented. That is a cycle.
	if len(s.readers) > 0 {
		how = toExtremes
	}
	changed := e.joinSummary(s, *v, how)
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

// refine gives a variable a better description of the object that it holds. Unlike assign, it leaves
// the variable's copies on the stack linked to it.
func (e *engine) refine(x variable, v *value) {
	switch {
	case x > 0:
		e.locals = e.set(e.locals, e.inst.localLevels, int(x-1), e.cellFor(v))
	case x < 0 && !x.isUntracked():
		global := e.absolute(*v)
		e.globals = e.set(e.globals, e.globalLevels, int(-x-1), e.cellFor(&global))
	}
}

// cellFor returns a cell with a value. It reuses the cell just popped if it can, as it can for most
// assignments.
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
	either := e.anyOfType(piton.Any)
	if id := e.variableCell(x); id != 0 {
		either = e.cell(id).value
	} else if x < 0 {
		either = e.areaValue(e.trackedAreas[-x-1], interval{})
	}
	e.merge(&either, v, noWidening)
	e.assign(x, &either)
}

// variableValue returns the value of a variable that has a cell in the current state.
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

// areaValue returns what some cells of an area can hold at any time.
func (e *engine) areaValue(index int32, offsets interval) value {
	a, source := &e.areas[index], e.outline.Areas[index]
	v := e.read(&a.summary)
	if !a.written && offsets.exact() && offsets.lo < int64(source.Values.Len) && !e.speculating() {
		// The area is a constant table so far. If a store turns up, this node runs again.
		v = e.initialValue(source.Values.At(int(offsets.lo)))
	}
	if e.mentionedAreas[index] {
		unknownStores := e.read(&e.unknownStores)
		if unknownStores.types != 0 {
			e.merge(&v, &unknownStores, noWidening)
		}
	}
	if e.speculating() {
		// Speculative code may run with other data, so only the types are kept. In a library even those
		// are in doubt, since its callers may have stored anything.
		v.flags |= speculative
		if !e.runs {
			v.flags |= unreliable
		}
		v.interval = e.fullRange(v.types.single(), v.area)
	}
	return v
}

// fetch pushes a cell of an area, for FETCH and PUSH-GLOBAL.
func (e *engine) fetch(index int32, offsets interval) {
	if index == anyArea {
		v := e.anyOfType(piton.Any)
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
		v = e.areaValue(index, offsets)
	} else {
		v = e.variableValue(x)
		if e.speculating() && v.flags&unreliable != 0 {
			// A global that never changes type has that type on any path.
			always := e.areaValue(index, offsets)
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

// fetchUntracked pushes an untracked global. A copy that is still on the stack says more than the
// summary, so it is used if there is one.
func (e *engine) fetchUntracked(index int32, x variable) {
	var v value
	if id := e.copyOnStack(x); id != 0 {
		v = e.absolute(e.cell(id).value)
		e.markIfSpeculating(&v)
	} else {
		v = e.areaValue(index, interval{})
	}
	v.flags |= fetched
	e.pushCopy(v)
	e.noteCopy(x)
}

// typeIsFixed reports whether a global's type on this speculative path comes from the code and not
// from the data: the path has tested the global, or has stored a value that it computed.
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
	// The address may point into any area whose address occurs in the state.
	e.store(&e.unknownStores, &v)
	e.forgetCopies(variable.isUntracked)
	for _, index := range e.trackedAreas {
		if e.mentionedAreas[index] {
			e.mayAssign(e.areas[index].variable, &v)
		}
	}
}

// accessByPosition is LOCN and POP-LOCN. Their operand names a local, whose value is the position of
// the local to read or write.
func (e *engine) accessByPosition() {
	stored := e.operands[0].value
	// The position is not popped, but it is treated as the operand, so that the usual checks and
	// messages apply.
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
		e.pushCopy(e.anyOfType(piton.Any))
	default:
		v := e.variableValue(first)
		for x := first + 1; x <= last; x++ {
			other := e.variableValue(x)
			e.merge(&v, &other, noWidening)
		}
		e.pushCopy(v)
	}
}
