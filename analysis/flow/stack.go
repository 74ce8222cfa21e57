package flow

import "piton-lsp/piton"

// These limits keep the cost of an instruction constant, however deep the stack is. A cell beyond
// one of them counts as unknown, which loses precision but is never wrong.
const (
	// window is how many cells one operation may rebuild, and how many of its callers' cells an
	// instance can see.
	window = 64
	// maxPeek is how far down one cell may be read. That allocates nothing, so it can go further.
	maxPeek = 4 * window
	// smallWindow is for work that gains little from going deep, such as a join of different depths.
	smallWindow = window / 4
	// cellsPerWork is how many cells can be walked past for one unit of work.
	cellsPerWork = 8
)

// A stack describes the temporary stack. Heights count from the instance's base, which is the top of
// the caller's stack once the arguments are gone. After a program pops two of its caller's cells and
// pushes their sum, depth is -1, floor is -2, and top lists one cell.
type stack struct {
	// top lists the cells that are known, from the top down.
	top   cellID
	depth height
	// floor is the lowest height touched. Under it the stack is as the caller left it.
	floor int32
}

var unknownStack = stack{depth: height{-infiniteHeight, infiniteHeight}, floor: -infiniteHeight}

// isComplete reports whether the listed cells reach down to the floor. The next cell down is then one
// of the instance's inputs. Otherwise there is a gap of which nothing is known.
func (m *arena) isComplete(s *stack) bool {
	return s.depth.exact() && s.depth.lo-m.cell(s.top).length == s.floor
}

func (e *engine) push(v *value) {
	e.top = e.cons(v, e.top)
	e.depth = e.depth.shifted(1)
}

// pushCopy pushes a value that was made elsewhere.
func (e *engine) pushCopy(v value) {
	v.pusher = e.at
	e.push(&v)
}

func (e *engine) pop(into *value) {
	if e.top == 0 {
		*into = e.peek(e.inst, &e.stack, 0)
		e.floor = min(e.floor, e.depth.shifted(-1).lo)
	} else {
		c := e.cell(e.top)
		*into = c.value
		e.top = c.below
	}
	e.depth = e.depth.shifted(-1)
	e.markIfSpeculating(into)
}

// peek returns the value at a distance below the top of an instance's stack.
func (e *engine) peek(inst *instance, s *stack, distance int32) value {
	length := e.cell(s.top).length
	switch {
	case distance >= length && e.isComplete(s):
		return e.input(inst, distance-length-s.floor)
	case distance >= min(length, maxPeek):
		return e.unknownValue()
	}
	e.work += int(distance / cellsPerWork)
	c := e.cell(s.top)
	for range distance {
		c = e.cell(c.below)
	}
	return c.value
}

// drop removes cells that are known to be there. If their number is not exact, it is unknown which
// cell is now on top, so all the listed cells are forgotten.
func (e *engine) drop(count height) {
	e.depth = e.depth.plus(count.negated())
	if !count.exact() || count.lo >= e.cell(e.top).length {
		e.top, e.floor = 0, min(e.floor, e.depth.lo)
		return
	}
	e.work += int(count.lo / cellsPerWork)
	for range count.lo {
		e.top = e.cell(e.top).below
	}
}

// rewriteTop replaces each of the top cells with what change makes of it. Cells are immutable, so it
// pops them and pushes new ones. count must not exceed window.
func (e *engine) rewriteTop(count int32, change func(distance int32, v *value)) {
	var values [window]value
	e.work += int(count)
	for i := range count {
		e.pop(&values[i])
		change(i, &values[i])
	}
	for i := count - 1; i >= 0; i-- {
		e.push(&values[i])
	}
}

// markStackUnreliable stops warnings that would rest on the current stack, because an earlier error
// or a guess has shaped it.
func (e *engine) markStackUnreliable() {
	e.depthUncertain = true
	e.markCellsUnreliable()
}

// markCellsUnreliable marks the cells near the top. It rebuilds the stack only down to the deepest
// one that lacks the mark.
func (e *engine) markCellsUnreliable() {
	count := int32(0)
	for id, i := e.top, int32(1); id != 0 && i <= smallWindow; id, i = e.cell(id).below, i+1 {
		if e.cell(id).flags&unreliable == 0 {
			count = i
		}
	}
	if count > 0 {
		e.rewriteTop(count, func(_ int32, v *value) { v.flags |= unreliable })
	}
}

// continueAfterFailure lets the analysis go on past an instruction that cannot succeed.
func (e *engine) continueAfterFailure() {
	e.afterFailure = true
	e.failedAt = e.at
	e.markStackUnreliable()
}

// requireCells requires some number of cells on the stack, and goes on as if they were there. If the
// base is unknown it only records the demand, for collectProofs to judge.
func (e *engine) requireCells(count height) {
	e.record.checks |= hasOperands
	e.record.slack = min(e.record.slack, e.depth.plus(count.negated()).lo)
	if e.inst.base == unknown {
		return
	}
	least := count.lo - e.inst.base
	if e.depth.hi < least {
		e.reportUnderflow(count.lo, e.depth.hi+e.inst.base)
		e.continueAfterFailure()
		e.depth.hi = least
	}
	e.depth.lo = max(e.depth.lo, least)
}

// listDownTo returns the cells of a complete stack, followed by the caller's cells down to a lower
// floor.
func (e *engine) listDownTo(s stack, floor int32) cellID {
	values := e.values[:0]
	for id := s.top; id != 0; id = e.cell(id).below {
		values = append(values, e.cell(id).value)
	}
	for under := -s.floor; under < -floor; under++ {
		values = append(values, e.input(e.inst, under))
	}
	return e.buildStack(values, 0)
}

// buildStack puts values, which come top first, on a list of cells. It keeps their slice as the
// engine's scratch space.
func (e *engine) buildStack(values []value, below cellID) cellID {
	e.work += len(values)
	for i := len(values) - 1; i >= 0; i-- {
		below = e.cons(&values[i], below)
	}
	e.values = values
	return below
}

// mergeStacks joins two stacks. Their cells are paired from the top down, since that is how later
// instructions will meet them.
func (e *engine) mergeStacks(old, next stack, how widening) stack {
	merged := stack{depth: old.depth.hull(next.depth), floor: min(old.floor, next.floor)}
	// If one path has touched more of the caller's cells, list them in the other too, so that both
	// lists are equally long and no cell is lost.
	if merged.depth.exact() && merged.floor >= -window {
		for _, s := range []*stack{&old, &next} {
			if s.floor > merged.floor && e.isComplete(s) {
				s.top = e.listDownTo(*s, merged.floor)
			}
		}
	}
	// Widen each end that is still moving, so that a loop that pushes or pops reaches a fixed point.
	if how != noWidening && merged.floor < min(old.floor, -window) {
		merged.floor = -infiniteHeight
	}
	if how != noWidening && merged.depth.lo < old.depth.lo {
		merged.depth.lo = -infiniteHeight
	}
	if how != noWidening && merged.depth.hi > old.depth.hi {
		merged.depth.hi = infiniteHeight
	}
	oldLength := e.cell(old.top).length
	length := min(oldLength, e.cell(next.top).length)
	if !merged.depth.exact() {
		length = min(length, smallWindow)
	}
	values := e.values[:0]
	changed := length < oldLength
	a, b := old.top, next.top
	// Stop early at a tail that both lists share, provided that all of it is to be kept.
	for ; length > 0 && (a != b || length < e.cell(a).length); length-- {
		values = append(values, e.cell(a).value)
		changed = e.merge(&values[len(values)-1], &e.cell(b).value, how) || changed
		a, b = e.cell(a).below, e.cell(b).below
	}
	if length == 0 {
		a = 0
	}
	merged.top = old.top
	if changed {
		merged.top = e.buildStack(values, a)
	} else {
		e.values = values
		e.work = e.work + len(values)
	}
	return merged
}

// pushIndex is PUSH-TEMP-STK-INDEX. It pushes the position, counted from the bottom of the whole
// stack, of the cell that lies some distance below the top.
func (e *engine) pushIndex() {
	count := e.constant(e.ins.Constant).interval
	e.requireCells(count.plus(exactly(1)).asHeight())
	index := e.number(piton.Nat, e.depth.interval().plus(count.negated()).plus(exactly(-1)))
	if e.inst.base == unknown {
		index.flags |= relative
	} else {
		// A stack too deep for a word has overflowed.
		index.interval = index.plus(exactly(int64(e.inst.base)))
		index.interval = interval{min(index.lo, e.ranges[piton.Nat].hi), min(index.hi, e.ranges[piton.Nat].hi)}
	}
	e.push(&index)
}

// distances returns how far below the top an index points, now that the operands are popped, and
// requires that distance to be no less than least. That is 0 for DEPOSIT-TEMP-STK. It is -1 for
// FETCH-TEMP-STK, whose index may point to the cell that held the index itself.
func (e *engine) distances(index *value, least int64) interval {
	var distance interval
	known := true
	if previous := e.previous(1); previous.Op == piton.PushTempStkIndex {
		// The usual idiom gives the distance exactly, even where the depth is unknown. For a deposit it
		// is one less, because the value has been popped too.
		distance = e.constant(previous.Constant).plus(exactly(-1 - least))
	} else {
		position := index.interval
		switch {
		case index.flags&relative != 0:
		case e.inst.base != unknown:
			position = position.plus(exactly(-int64(e.inst.base)))
		default:
			position.lo = -infinity
			known = false
		}
		distance = e.depth.interval().plus(position.negated()).plus(exactly(-1))
	}
	e.require(distance.lo >= least, distance.hi >= least || !known)
	return interval{max(distance.lo, least), max(distance.hi, least)}
}

// fetchFromStack is FETCH-TEMP-STK. It pushes the join of the cells that the index may point to.
func (e *engine) fetchFromStack() {
	index := &e.operands[0].value
	distance := e.distances(index, -1)
	at := func(distance int64) value {
		if distance < 0 {
			return *index
		}
		return e.peek(e.inst, &e.stack, int32(distance))
	}
	v := e.anyOfType(piton.Any)
	if distance.hi < maxPeek && distance.hi-distance.lo < smallWindow {
		v = at(distance.lo)
		for d := distance.lo + 1; d <= distance.hi; d++ {
			other := at(d)
			e.merge(&v, &other, noWidening)
		}
	}
	if distance.exact() && distance.lo >= int64(e.cell(e.top).length) && distance.lo < window {
		// Popping and pushing the cells unchanged lowers the floor, so that the program's effect shows
		// the caller's cell that it reads.
		e.rewriteTop(int32(distance.lo+1), func(int32, *value) {})
	}
	e.markIfSpeculating(&v)
	e.pushCopy(v)
}

// depositInStack is DEPOSIT-TEMP-STK. If the index is exact, the value replaces that cell (a strong
// update). Otherwise it is joined into each cell that the index may point to (a weak update).
func (e *engine) depositInStack() {
	v, index := &e.operands[0].value, &e.operands[1].value
	distance := e.distances(index, 0)
	switch {
	case distance == interval{}:
		e.drop(height{1, 1})
		e.push(v)
	case distance.hi < window:
		e.rewriteTop(int32(distance.hi+1), func(d int32, old *value) {
			if distance.exact() && int64(d) == distance.lo {
				*old = *v
			} else if int64(d) >= distance.lo {
				e.merge(old, v, noWidening)
			}
		})
	case e.speculating() && index.input != 0:
		// An index from the caller points into the caller's part.
		e.markStackUnreliable()
	default:
		// Too many cells may have changed, so forget them all.
		lowest := e.depth.plus(distance.asHeight().negated()).shifted(-1).lo
		e.top, e.floor = 0, min(e.floor, lowest)
	}
}
