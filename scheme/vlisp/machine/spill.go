package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file moves between the fast stack and the heap. A spill takes the whole stack, and a reload
// only one procedure's window, so each call pays for at most one of each. A frame that is outside the
// heap is never assigned, so no program can tell its copies apart.

// spillFactor bounds the words that a slot becomes: a continuation has 6 for a header's 4 slots,
// and a frame of n variables has n+2 for n+1.
const spillFactor = 2

// spillWords is the room that is kept for a spill, which therefore never collects.
func spillWords(base int) int { return spillFactor * (base + windowSlots) }

// canSpill reports whether that room is left after so many more words.
func (m *Finite) canSpill(base, words int) bool { return m.free+words+spillWords(base) <= m.room }

// spill empties the fast stack, and gives the registers their values at a moment of the running procedure.
func (m *Finite) spill(at *moment) {
	m.spillWaiting()
	w := m.fast.windowAt(m.fast.base)
	m.fast.visits++
	m.spillContinuation(at.cont, w)
	m.enter(at.body.template, at.offset)
	m.value = at.value.in(w)
	m.env = m.spillScope(at.scope, w)
	m.caller = at.caller(w)
	m.stack = m.stack[:0]
	for i := range at.stack {
		m.stack = append(m.stack, at.stack[i].in(w))
	}
}

func (m *moment) caller(w *window) caller {
	if m.cont != nil {
		return caller(w[slotCaller]) | preparing
	}
	return caller(w[slotCaller])
}

// spillWaiting adds the procedures that wait to the continuation register, the outermost first.
func (m *Finite) spillWaiting() {
	f := &m.fast
	f.waiting = f.waiting[:0]
	base := f.base
	for base > 0 {
		call := f.calls[f.stack[base+slotReturn]]
		f.waiting = append(f.waiting, call)
		base -= int(call.to)
	}
	for _, call := range slices.Backward(f.waiting) {
		f.visits++
		m.spillContinuation(call.waiting, f.windowAt(base))
		base += int(call.to)
	}
}

func (m *Finite) spillContinuation(k *continuation, w *window) {
	if k == nil {
		return
	}
	m.spillContinuation(k.cont, w)
	env := m.spillScope(k.scope, w)
	size := contStack + len(k.stack)
	object := m.place(sbc.Continuation, false, 4*size)
	cells := m.store[object.Address():][:size]
	cells[contTemplate] = k.body.template
	cells[contOffset] = sbc.Fixnum(int32(k.offset))
	cells[contEnv] = env
	cells[contNext] = m.cont
	cells[contCaller] = sbc.Word(k.caller(w))
	spillOperands(cells, k.stack, w)
	m.cont = object
}

func (m *Finite) spillScope(s *scope, w *window) sbc.Word {
	if s.outer == nil {
		return w[s.slot]
	}
	if s.visit != m.fast.visits {
		outer := m.spillScope(s.outer, w)
		size := 1 + len(s.variables)
		s.visit = m.fast.visits
		s.object = m.place(sbc.Environment, true, 4*size)
		cells := m.store[s.object.Address():][:size]
		cells[0] = outer
		spillOperands(cells, s.variables, w)
	}
	return s.object
}

// spillOperands fills cells from the last.
func spillOperands(cells []sbc.Word, operands []operand, w *window) {
	for i := range operands {
		cells[len(cells)-1-i] = operands[i].in(w)
	}
}

// reload starts the fast stack from the registers, and returns the next operation. It returns nil, and
// changes no register, unless they are at the start of a procedure or just after a decoded call.
func (m *Finite) reload() *operation {
	f := &m.fast
	if len(m.stack) > mostInWindow || !m.canSpill(0, 0) {
		return nil
	}
	f.base = 0
	w := f.windowAt(0)
	w[slotReturn] = 0
	w[slotCaller] = sbc.Word(m.caller &^ preparing)
	if m.offset == 0 {
		w[slotEnv] = m.env
		w[slotValue] = m.value
		copy(w[headerSlots:], m.stack)
		return m.entry(m.template, len(m.stack))
	}
	r := f.routines[m.template.Address()]
	if r == nil || m.offset >= len(r.callAt) || r.callAt[m.offset] == nil {
		return nil
	}
	call := r.callAt[m.offset]
	if !m.reloadWaiting(call.waiting, w) {
		return nil
	}
	w[call.to] = m.value
	return call.next
}

// reloadWaiting fills a window from the registers, and takes the procedure's own continuations off the
// heap's. It is false if they have another shape, as they can in code that does not check its arguments.
func (m *Finite) reloadWaiting(resumed *continuation, w *window) bool {
	m.fast.visits++
	if len(m.stack) != len(resumed.stack) || !m.reloadScope(resumed.scope, m.env, w) {
		return false
	}
	for i, to := range resumed.stack {
		if to.isSlot() {
			w[to.slot] = m.stack[i]
		}
	}
	rest := m.cont
	for k := resumed.cont; k != nil; k = k.cont {
		if rest == sbc.Halt {
			return false
		}
		cells := m.store.Cells(rest)
		if len(cells) != contStack+len(k.stack) || !m.reloadScope(k.scope, cells[contEnv], w) {
			return false
		}
		reloadOperands(cells, k.stack, w)
		rest = cells[contNext]
	}
	m.cont = rest
	return true
}

func (m *Finite) reloadScope(s *scope, env sbc.Word, w *window) bool {
	for ; s.outer != nil; s = s.outer {
		if s.visit == m.fast.visits {
			return true
		}
		s.visit = m.fast.visits
		if env == sbc.EmptyEnv || m.store.Header(env).Cells() != 1+len(s.variables) {
			return false
		}
		reloadOperands(m.store.Cells(env), s.variables, w)
		env = m.cell(env, 0)
	}
	w[s.slot] = env
	return true
}

func reloadOperands(cells []sbc.Word, operands []operand, w *window) {
	for i := range operands {
		if to := &operands[i]; to.isSlot() {
			w[to.slot] = cells[len(cells)-1-i]
		}
	}
}
