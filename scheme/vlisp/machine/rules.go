package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// Step carries out one instruction, by the action rule (the report's section 2.2.8) that applies to the
// state. If no rule applies, the run fails. The rules below have the report's numbers.
func (m *Microcoded) Step() {
	if m.ended {
		return
	}
	m.steps++
	op, isWhole := m.currentInst()
	for isWhole && op == sbc.Note && m.note() {
		m.offset++
		op, isWhole = m.currentInst()
	}
	if !isWhole {
		m.failEndOfCode()
		return
	}
	switch op {
	case sbc.Return:
		m.ruleReturn()
	case sbc.Call:
		m.ruleCall()
	case sbc.JumpIfFalse:
		m.ruleJumpIfFalse()
	case sbc.Jump:
		m.ruleJump()
	case sbc.MakeCont:
		m.ruleMakeCont()
	case sbc.Literal:
		m.ruleLiteral()
	case sbc.MakeClosure:
		m.ruleClosure()
	case sbc.Global:
		m.ruleGlobal()
	case sbc.SetGlobal:
		m.ruleSetGlobal()
	case sbc.Local:
		m.ruleLocal()
	case sbc.SetLocal:
		m.ruleSetLocal()
	case sbc.Push:
		m.rulePush()
	case sbc.MakeEnv:
		m.ruleMakeEnv()
	case sbc.MakeRestList:
		m.ruleMakeRestList()
	case sbc.LoadUnspecified:
		m.ruleUnspecified()
	case sbc.CheckArgs:
		m.ruleCheckArgs()
	case sbc.CheckLeastArgs:
		m.ruleCheckLeastArgs()
	case sbc.PrimitiveThrow:
		m.rulePrimitiveThrow()
	case sbc.CallCC:
		m.ruleCallCC()
	case sbc.Apply:
		m.ruleApply()
	case sbc.Load:
		m.ruleLoad()
	default:
		if m.primitive(op) {
			m.offset++
		}
	}
}

// Rules 1 and 2.
func (m *Microcoded) ruleReturn() {
	if m.cont == sbc.Halt {
		m.ended = true
		return
	}
	cells := m.store.Cells(m.cont)
	m.enter(cells[contTemplate], int(cells[contOffset].Int()), cells[contEnv])
	m.cont = cells[contNext]
	m.caller = caller(cells[contCaller])
	m.stack = m.stack[:0]
	for _, saved := range slices.Backward(cells[contStack:]) {
		m.stackPush(saved)
	}
}

// Rule 3.
func (m *Microcoded) ruleCall() {
	if !m.store.Is(m.value, sbc.Closure) {
		m.failCall()
		return
	}
	m.caller &^= preparing
	if from := m.bodyOf(m.template); from.isUser {
		m.caller = callerAt(from.firstSite + m.offset)
	}
	closure := m.store.Cells(m.value)
	m.enter(closure[0], 0, closure[1])
}

// Rules 4 and 5.
func (m *Microcoded) ruleJumpIfFalse() {
	if m.value == sbc.False {
		m.offset += 3 + m.computeOffset()
	} else {
		m.offset += 3
	}
}

// Rule 6.
func (m *Microcoded) ruleJump() { m.offset += 3 + m.computeOffset() }

// Rule 7.
func (m *Microcoded) ruleMakeCont() {
	m.stackPush(sbc.Word(m.caller))
	m.stackPush(m.cont)
	m.stackPush(m.env)
	m.stackPush(sbc.Fixnum(int32(m.offset + 4 + m.computeOffset())))
	m.stackPush(m.template)
	continuation, ok := m.makeStobFromStack(sbc.Continuation, false)
	if ok {
		m.cont = continuation
		m.caller |= preparing
		m.offset += 4
	}
}

// Rule 8.
func (m *Microcoded) ruleLiteral() {
	literal, ok := m.templateRef()
	if ok {
		m.value = literal
		m.offset += 2
	}
}

// Rule 9.
func (m *Microcoded) ruleClosure() {
	template, ok := m.templateStob(sbc.Template)
	if !ok {
		return
	}
	closure, ok := m.makeStob(sbc.Closure, false, template, m.env)
	if ok {
		m.value = closure
		m.offset += 2
	}
}

// Rule 10.
func (m *Microcoded) ruleGlobal() {
	location, ok := m.templateStob(sbc.Location)
	if !ok {
		return
	}
	if m.store.Cells(location)[0] == sbc.Undefined {
		m.failUndefinedGlobal(location)
		return
	}
	m.value = m.store.Cells(location)[0]
	m.offset += 2
}

// Rule 11.
func (m *Microcoded) ruleSetGlobal() {
	location, ok := m.templateStob(sbc.Location)
	if ok {
		m.store.Cells(location)[0] = m.value
		m.value = sbc.Unspecified
		m.offset += 2
	}
}

// Rule 12.
func (m *Microcoded) ruleLocal() {
	cell := m.envCell(0)
	if cell == nil {
		return
	}
	if *cell == sbc.Undefined {
		m.failUndefinedLocal(m.param(1), m.param(2))
		return
	}
	m.value = *cell
	m.offset += 3
}

// Rule 13.
func (m *Microcoded) ruleSetLocal() {
	cell := m.envCell(1)
	if cell != nil {
		*cell = m.value
		m.value = sbc.Unspecified
		m.offset += 3
	}
}

// Rule 14.
func (m *Microcoded) rulePush() {
	if len(m.stack) >= mostArguments {
		m.failStackFull()
		return
	}
	m.stackPush(m.value)
	m.offset++
}

// Rule 15.
func (m *Microcoded) ruleMakeEnv() {
	if m.param(1) != len(m.stack) {
		m.failStackSize(m.param(1))
		return
	}
	m.stackPush(m.env)
	frame, ok := m.makeStobFromStack(sbc.Environment, true)
	if ok {
		m.env = frame
		m.offset += 2
	}
}

// Rule 16.
func (m *Microcoded) ruleMakeRestList() {
	if len(m.stack) < m.param(1) {
		m.failStackSize(m.param(1))
		return
	}
	list := sbc.Null
	for len(m.stack) > m.param(1) {
		pair, ok := m.makeStob(sbc.Pair, true, m.stackPop(), list)
		if !ok {
			return
		}
		list = pair
	}
	m.value = list
	m.offset += 2
}

// Rule 17.
func (m *Microcoded) ruleUnspecified() {
	m.value = sbc.Unspecified
	m.offset++
}

// Rule 18.
func (m *Microcoded) ruleCheckArgs() {
	if len(m.stack) != m.param(1) {
		m.failArity(m.param(1), m.param(1))
		return
	}
	m.offset += 2
}

// Rule 19.
func (m *Microcoded) ruleCheckLeastArgs() {
	if len(m.stack) < m.param(1) {
		m.failArity(m.param(1), -1)
		return
	}
	m.offset += 2
}

// Rule 20. Halt is allowed too, because it is what call/cc captures when nothing waits for its result.
func (m *Microcoded) rulePrimitiveThrow() {
	if m.value != sbc.Halt && !m.store.Is(m.value, sbc.Continuation) {
		m.failOperand(sbc.Continuation, m.value)
		return
	}
	m.cont = m.value
	m.caller &^= preparing
	m.offset++
}

// The last three are primitives that end as a call does. The report has no rules for them.

func (m *Microcoded) ruleCallCC() {
	if !m.checkCount(sbc.CallCC) || !m.checkProcedure(m.stack[0]) {
		return
	}
	frame, ok := m.makeStob(sbc.Environment, true, sbc.EmptyEnv, m.cont)
	if !ok {
		return
	}
	escape, ok := m.makeStob(sbc.Closure, false, m.escape, frame)
	if ok {
		m.value = m.stackPop()
		m.stackPush(escape)
		m.ruleCall()
	}
}

func (m *Microcoded) ruleApply() {
	if !m.checkCount(sbc.Apply) || !m.checkProcedure(m.stack[0]) {
		return
	}
	list := m.stackPop()
	m.value = m.stack[0]
	m.stack = slices.Delete(m.stack, 0, 1)
	// This is the report's list-to-stack.
	for rest := list; rest != sbc.Null; rest = m.store.Cells(rest)[1] {
		if !m.store.Is(rest, sbc.Pair) || len(m.stack) >= mostArguments {
			m.failApply(list, rest)
			return
		}
		m.stackPush(m.store.Cells(rest)[0])
	}
	m.ruleCall()
}

func (m *Microcoded) ruleLoad() {
	image := m.compileFile()
	if image == nil || !m.reserve(len(image.Store)) {
		return
	}
	root := m.link(image, m.store, m.free, nil)
	m.copyUnsetMarks(m.free, m.free+len(image.Store))
	m.free += len(image.Store)
	m.stackPop()
	m.caller &^= preparing
	m.enter(root, 0, sbc.EmptyEnv)
}
