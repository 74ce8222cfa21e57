package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file has the operations that call other functions, and so are kept out of execute's loop.

// assist takes an operation that execute has not carried out. It returns the one to go on with, or
// else nil, with the machine's registers ready for Step.
func (m *Finite) assist(op *operation) *operation {
	f := &m.fast
	w := f.windowAt(f.base)
	if op.kind == opBottom {
		return m.returnToHeap(w[slotReturn])
	}
	switch {
	case f.budget < int(op.steps):
	case op.kind == opPrimitive && m.try(op, w):
		f.budget -= int(op.steps)
		return op.next
	case (op.kind == opCall || op.kind == opTailCall) && m.prepareCall(op, w):
		return op
	case op.kind == opApply && f.budget >= controlSteps:
		if entry := m.fastApply(int(op.count), w); entry != nil {
			return entry
		}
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

// The steps of apply or call/cc with its argument check, and those of escapeImage.
const (
	controlSteps = 2
	throwSteps   = 6
)

// returnToHeap ends a return, whose step has been counted, to the continuation register.
func (m *Finite) returnToHeap(value sbc.Word) *operation {
	m.value = value
	m.stack = m.stack[:0]
	m.resume()
	if m.ended {
		return nil
	}
	return m.reload()
}

// try carries out a primitive, unless it would fail or collect.
func (m *Finite) try(op *operation, w *window) bool {
	m.stack = m.stack[:0]
	for i := range op.moves {
		m.stack = append(m.stack, op.moves[i].from.in(w))
	}
	room := m.room
	m.room -= spillWords(m.fast.base)
	m.isTrying = true
	result := m.calculate(sbc.Op(op.word), m.stack)
	m.isTrying = false
	m.room = room
	if m.ended {
		m.ended = false
		return false
	}
	w[op.to] = result
	return true
}

// prepareCall decodes the procedure or lengthens the stack, if that is what a call lacks.
func (m *Finite) prepareCall(op *operation, w *window) bool {
	f := &m.fast
	callee := op.callee(w[op.a], m.store)
	switch {
	case !m.is(callee, sbc.Closure):
		return false
	case f.knownEntry(m.cell(callee, 0), int(op.count)) == nil:
		m.entry(m.cell(callee, 0), int(op.count))
		return true
	case f.base+2*windowSlots > len(f.stack):
		f.stack = append(f.stack, make([]sbc.Word, len(f.stack))...)
		return true
	}
	return false
}

// fastApply returns nil, and changes nothing, if the call would fail or has too many arguments.
func (m *Finite) fastApply(count int, w *window) *operation {
	args := w[headerSlots:][:count]
	callee, rest := args[0], args[count-1]
	m.stack = append(m.stack[:0], args[1:count-1]...)
	for m.is(rest, sbc.Pair) && len(m.stack) < mostInWindow {
		m.stack = append(m.stack, m.cell(rest, 0))
		rest = m.cell(rest, 1)
	}
	if rest != sbc.Null || !m.is(callee, sbc.Closure) {
		return nil
	}
	copy(w[headerSlots:], m.stack)
	return m.passControl(callee, len(m.stack), w)
}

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
