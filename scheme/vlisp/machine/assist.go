package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file has the work that needs real function calls, which would slow execute's loop down.

// assist deals with an operation at which execute has stopped, and returns the operation to go on with.
// If it cannot help, or the run has ended, it returns nil with the machine's registers ready for Step.
func (m *Finite) assist(op *operation) *operation {
	f := &m.fast
	w := f.windowAt(f.base)
	if op.kind == opReturnToHeap {
		return m.returnToHeap(w[slotReturn])
	}
	switch {
	// Too few steps are left for the whole operation, so Step takes them one at a time.
	case f.budget < int(op.steps):
	// A primitive may be dear, so none is begun once the run is to stop.
	case op.kind == opPrimitive && m.ports.Interrupted() != nil:
	case op.kind == opPrimitive && m.tryPrimitive(op, w):
		m.count(op)
		f.budget -= int(op.steps)
		return op.next
	case (op.kind == opCall || op.kind == opTailCall) && m.prepareCall(op, w):
		return op
	case op.kind == opApply && f.budget >= controlSteps:
		if entry := m.fastApply(int(op.count), w); entry != nil {
			return entry
		}
	// call/cc allocates a frame and a closure, of three words each.
	case op.kind == opCallCC && f.budget >= controlSteps && m.is(w[headerSlots], sbc.Closure) && m.canSpill(f.base, 6):
		return m.fastCallCC(w)
	case op.kind == opThrow && f.budget >= throwSteps:
		f.budget -= throwSteps
		m.cont = m.cell(w[slotEnv], 1)
		return m.returnToHeap(w[headerSlots])
	}
	m.spill(op.before)
	return nil
}

const (
	// controlSteps is what apply or call/cc costs Step: the argument check and the opcode.
	controlSteps = 2
	// throwSteps counts the instructions of an escape procedure: see escapeImage.
	throwSteps = 6
)

// returnToHeap returns a value to the continuation register, when no procedure waits on the fast stack.
// The return's step has been counted.
func (m *Finite) returnToHeap(value sbc.Word) *operation {
	m.value = value
	m.stack = m.stack[:0]
	m.resume()
	if m.ended {
		return nil
	}
	return m.reload()
}

// tryPrimitive runs an opPrimitive with the code that Step uses. If the primitive would fail or need a
// collection, tryPrimitive returns false, and Step runs it again for real.
func (m *Finite) tryPrimitive(op *operation, w *window) bool {
	m.stack = m.stack[:0]
	for i := range op.moves {
		m.stack = append(m.stack, op.moves[i].from.valueIn(w))
	}
	// The primitive must not use up the room that is kept for a spill.
	room := m.room
	m.room -= spillWords(m.fast.base)
	m.isTrying = true
	result := m.calculate(sbc.Op(op.word), m.stack)
	m.isTrying = false
	m.room = room
	// While isTrying is set, ended means only that the attempt was given up.
	if m.ended {
		m.ended = false
		return false
	}
	w[op.to] = result
	return true
}

// prepareCall decodes the callee or doubles the fast stack, if that is why a call has stopped. It
// reports whether the call is worth trying again.
func (m *Finite) prepareCall(op *operation, w *window) bool {
	f := &m.fast
	callee := op.callee(w[op.a], m.store)
	switch {
	case !m.is(callee, sbc.Closure):
		return false
	case f.knownEntry(m.cell(callee, 0), int(op.count)) == nil:
		m.entry(m.cell(callee, 0), int(op.count))
		return true
	// The callee's window starts inside the caller's, so room for two windows is always enough.
	case f.base+2*windowSlots > len(f.stack):
		f.stack = append(f.stack, make([]sbc.Word, len(f.stack))...)
		return true
	}
	return false
}

// fastApply spreads apply's arguments in the window, and returns the callee's first operation. It returns
// nil, with the window unchanged, if the call would fail or the arguments would not fit.
func (m *Finite) fastApply(count int, w *window) *operation {
	args := w[headerSlots:][:count]
	callee, rest := args[0], args[count-1]
	m.stack = append(m.stack[:0], args[1:count-1]...)
	for m.is(rest, sbc.Pair) && len(m.stack) < mostWindowArguments {
		m.stack = append(m.stack, m.cell(rest, 0))
		rest = m.cell(rest, 1)
	}
	if rest != sbc.Null || !m.is(callee, sbc.Closure) {
		return nil
	}
	copy(w[headerSlots:], m.stack)
	return m.passControl(callee, len(m.stack), w)
}

// fastCallCC does call/cc. The continuation can outlive the fast stack, so all the waiting procedures
// are first moved to the heap, and the callee starts at the bottom of an empty stack.
func (m *Finite) fastCallCC(w *window) *operation {
	m.spillWaiting()
	callee, from := w[headerSlots], w[slotCaller]
	frame := m.placeTwo(sbc.Environment, true, sbc.EmptyEnv, m.cont)
	m.fast.base = 0
	w = m.fast.windowAt(0)
	w[slotReturn] = 0
	w[slotCaller] = from
	w[headerSlots] = m.placeTwo(sbc.Closure, false, m.escape, frame)
	return m.passControl(callee, 1, w)
}

// passControl ends apply or call/cc with a tail call, whose arguments are in place.
func (m *Finite) passControl(callee sbc.Word, count int, w *window) *operation {
	m.fast.budget -= controlSteps
	w[slotEnv] = m.cell(callee, 1)
	w[slotValue] = callee
	return m.entry(m.cell(callee, 0), count)
}
