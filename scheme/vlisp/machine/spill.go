package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file moves state between the fast stack and the heap. A spill builds the continuations, frames
// and registers that Step needs, which compilers call deoptimization. A reload goes the other way.
//
// A spill empties the whole stack, but a reload brings back only the running procedure. The procedures
// that wait stay in the heap until each is returned to, so a deep recursion is not copied back and forth
// at each collection or call/cc.
//
// After a spill and a reload, a virtual frame exists both in the heap and in the window. No program can
// tell the copies apart, because such a frame is never assigned.

// spillFactor is the most heap words that one slot of the fast stack can become. A continuation takes
// 6 words for the 4 slots of a window's header, and a frame of n variables takes n+2 words for n+1
// slots. The worst case is a frame with no variables.
const spillFactor = 2

// spillWords is the heap room that a spill may need when the top window starts at base. The fast path
// always keeps this much free, because the collector cannot run until the spill is over.
func spillWords(base int) int { return spillFactor * (base + windowSlots) }

// canSpill reports whether there would still be room for a spill after allocating the given words.
func (m *Finite) canSpill(base, words int) bool { return m.free+words+spillWords(base) <= m.room }

// spill empties the fast stack into the heap, and sets the registers from a snapshot of the running procedure.
func (m *Finite) spill(at *snapshot) {
	m.spillWaiting()
	w := m.fast.windowAt(m.fast.base)
	m.fast.visits++
	m.spillContinuation(at.cont, w)
	m.enter(at.body.template, at.offset)
	m.value = at.value.valueIn(w)
	m.env = m.spillScope(at.scope, w)
	m.caller = at.caller(w)
	m.stack = m.stack[:0]
	for i := range at.stack {
		m.stack = append(m.stack, at.stack[i].valueIn(w))
	}
}

// caller returns the caller register at a snapshot. The window does not store the preparing bit, which
// is set exactly while the procedure has a continuation of its own.
func (m *snapshot) caller(w *window) caller {
	if m.cont != nil {
		return caller(w[slotCaller]) | preparing
	}
	return caller(w[slotCaller])
}

// spillWaiting adds the continuations of all the waiting procedures to the continuation register.
// Return addresses lead from the top of the stack down, but each continuation points to the one below
// it. So the calls are first collected, and then spilled from the bottom up.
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

// spillContinuation adds k to the continuation register, after those that its procedure made before it.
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

// spillScope returns a scope's environment, and allocates those of its frames that are virtual.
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

// spillOperands fills an object's cells from the end, since frames and continuations hold the last value first.
func spillOperands(cells []sbc.Word, operands []operand, w *window) {
	for i := range operands {
		cells[len(cells)-1-i] = operands[i].valueIn(w)
	}
}

// reload sets up the bottom window from the registers, and returns the operation to go on with.
// Decoded code can be entered only at the start of a procedure, or where a decoded call returns.
// Anywhere else, or with no room for a spill, reload returns nil and changes no register.
func (m *Finite) reload() *operation {
	f := &m.fast
	if len(m.stack) > mostWindowArguments || !m.canSpill(0, 0) {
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

// reloadWaiting fills the window of a procedure that has just been returned to. The procedure may have
// more continuations of its own, as it has in (f (g (h))) when h returns. Decoded code keeps those in the
// window, so they are taken off the continuation register.
//
// It is false if the heap's objects do not have the sizes that the decoder expected. That can happen in
// code that does not check its number of arguments.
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

// reloadScope is the reverse of spillScope. It is false if env does not have the scope's shape.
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

// reloadOperands is the reverse of spillOperands. A constant needs no reloading.
func reloadOperands(cells []sbc.Word, operands []operand, w *window) {
	for i := range operands {
		if to := &operands[i]; to.isSlot() {
			w[to.slot] = cells[len(cells)-1-i]
		}
	}
}
