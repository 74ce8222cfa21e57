package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file has the finite machine's instructions that call, return and throw.

func (m *Finite) makeCont(resumeAt int) bool {
	cells := contStack + len(m.stack)
	if !m.reserve(1 + cells) {
		return false
	}
	continuation := m.place(sbc.Continuation, false, 4*cells)
	saved := m.store[continuation.Address():][:contStack]
	saved[contTemplate] = m.template
	saved[contOffset] = sbc.Fixnum(int32(resumeAt))
	saved[contEnv] = m.env
	saved[contNext] = m.cont
	saved[contCaller] = sbc.Word(m.caller)
	m.moveStack(continuation.Address() + contStack)
	m.cont = continuation
	m.caller |= preparing
	return true
}

func (m *Finite) call() {
	if !m.is(m.value, sbc.Closure) {
		m.failCall()
		return
	}
	m.transfer(m.cell(m.value, 0), m.cell(m.value, 1))
}

// transfer ends a call: it updates the caller register, and goes to the start of a template.
func (m *Finite) transfer(template, env sbc.Word) {
	m.caller &^= preparing
	if m.body.isUser {
		m.caller = callerAt(m.body.firstSite + m.offset)
	}
	m.env = env
	m.enter(template, 0)
}

// resume carries out the instruction return.
func (m *Finite) resume() {
	if m.cont == sbc.Halt {
		m.ended = true
		return
	}
	saved := m.store.Cells(m.cont)
	m.enter(saved[contTemplate], int(saved[contOffset].Int()))
	m.env = saved[contEnv]
	m.cont = saved[contNext]
	m.caller = caller(saved[contCaller])
	m.stack = m.stack[:0]
	for i := len(saved) - 1; i >= contStack; i-- {
		m.stack = append(m.stack, saved[i])
	}
}

func (m *Finite) throw() bool {
	if m.value != sbc.Halt && !m.is(m.value, sbc.Continuation) {
		return m.failOperand(sbc.Continuation, m.value)
	}
	m.cont = m.value
	m.caller &^= preparing
	return true
}

// callWithContinuation carries out call/cc. The continuation is in the heap already, so it has only to
// be wrapped in an escape procedure: a frame and a closure, of three words each.
func (m *Finite) callWithContinuation() {
	if !m.checkCount(sbc.CallCC) || !m.checkProcedure(m.stack[0]) || !m.reserve(6) {
		return
	}
	frame := m.placeTwo(sbc.Environment, true, sbc.EmptyEnv, m.cont)
	m.value = m.stack[0]
	m.stack[0] = m.placeTwo(sbc.Closure, false, m.escape, frame)
	m.call()
}

func (m *Finite) apply() {
	if !m.checkCount(sbc.Apply) || !m.checkProcedure(m.stack[0]) {
		return
	}
	last := len(m.stack) - 1
	list := m.stack[last]
	m.value = m.stack[0]
	m.stack = append(m.stack[:0], m.stack[1:last]...)
	rest := list
	for m.is(rest, sbc.Pair) && len(m.stack) < mostArguments {
		m.stack = append(m.stack, m.cell(rest, 0))
		rest = m.cell(rest, 1)
	}
	if rest != sbc.Null {
		m.failApply(list, rest)
		return
	}
	m.call()
}

func (m *Finite) load() {
	image := m.compileFile()
	if image == nil {
		return
	}
	root, ok := m.linkFixed(image)
	if ok {
		m.stack = m.stack[:0]
		m.transfer(root, sbc.EmptyEnv)
	}
}
