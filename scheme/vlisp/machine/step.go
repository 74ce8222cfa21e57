package machine

import "piton-lsp/scheme/vlisp/sbc"

// Step carries out one instruction, with every check. If the instruction fails, the template and offset
// registers still name it.
func (m *Finite) Step() {
	if m.ended {
		return
	}
	m.steps++
	code := m.fetch()
	if code == nil {
		return
	}
	op := sbc.Op(code[0])
	done := true
	switch op {
	case sbc.Call:
		m.call()
		return
	case sbc.Return:
		m.resume()
		return
	case sbc.CallCC:
		m.callWithContinuation()
		return
	case sbc.Apply:
		m.apply()
		return
	case sbc.Load:
		m.load()
		return
	case sbc.MakeCont:
		done = m.makeCont(m.offset + len(code) + distance(code))
	case sbc.Literal:
		done = m.literal(int(code[1]))
	case sbc.MakeClosure:
		done = m.closure(int(code[1]))
	case sbc.Global:
		done = m.global(int(code[1]))
	case sbc.SetGlobal:
		done = m.setGlobal(int(code[1]))
	case sbc.Local:
		done = m.local(int(code[1]), int(code[2]))
	case sbc.SetLocal:
		done = m.setLocal(int(code[1]), int(code[2]))
	case sbc.Push:
		done = m.push()
	case sbc.MakeEnv:
		done = m.makeEnv(int(code[1]))
	case sbc.MakeRestList:
		done = m.makeRestList(int(code[1]))
	case sbc.LoadUnspecified:
		m.value = sbc.Unspecified
	case sbc.Jump:
		m.offset += distance(code)
	case sbc.JumpIfFalse:
		if m.value == sbc.False {
			m.offset += distance(code)
		}
	case sbc.CheckArgs:
		done = len(m.stack) == int(code[1]) || m.failArity(int(code[1]), int(code[1]))
	case sbc.CheckLeastArgs:
		done = len(m.stack) >= int(code[1]) || m.failArity(int(code[1]), -1)
	case sbc.PrimitiveThrow:
		done = m.throw()
	default:
		done = m.primitive(op)
	}
	if done {
		m.offset += len(code)
	}
}

// fetch passes over notes, and returns the bytes of the next instruction, or fails the run.
func (m *Finite) fetch() []byte {
	code := m.body.code
	for m.offset < len(code) {
		op := sbc.Op(code[m.offset])
		end := m.offset + op.Size()
		if end > len(code) {
			break
		}
		if m.counts != nil {
			m.counts[m.body.firstSite+m.offset]++
		}
		if op != sbc.Note || !m.note() {
			return code[m.offset:end]
		}
		m.offset = end
	}
	m.failEndOfCode()
	return nil
}

// distance returns how many bytes a jump or a make-cont skips, counted from the end of the instruction.
func distance(code []byte) int { return int(code[1])<<8 | int(code[2]) }

// constant returns one of the template's constants, or fails the run. Cell 0 is the code, and no constant.
func (m *Finite) constant(index int) (sbc.Word, bool) {
	if index == 0 || index >= m.store.Header(m.template).Cells() {
		return 0, m.failIndex(index)
	}
	return m.cell(m.template, index), true
}

func (m *Finite) constantOf(kind sbc.Kind, index int) (sbc.Word, bool) {
	object, ok := m.constant(index)
	return object, ok && (m.is(object, kind) || m.failOperand(kind, object))
}

func (m *Finite) literal(index int) bool {
	constant, ok := m.constant(index)
	if ok {
		m.value = constant
	}
	return ok
}

func (m *Finite) closure(index int) bool {
	template, ok := m.constantOf(sbc.Template, index)
	if !ok || !m.reserve(3) {
		return false
	}
	m.value = m.placeTwo(sbc.Closure, false, template, m.env)
	return true
}

func (m *Finite) global(index int) bool {
	location, ok := m.constantOf(sbc.Location, index)
	if !ok {
		return false
	}
	value := m.cell(location, 0)
	if value == sbc.Undefined {
		return m.failUndefinedGlobal(location)
	}
	m.value = value
	return true
}

func (m *Finite) setGlobal(index int) bool {
	location, ok := m.constantOf(sbc.Location, index)
	if !ok {
		return false
	}
	m.store[location.Address()] = m.value
	m.value = sbc.Unspecified
	m.fast.noteWrite(location)
	return true
}

// variable returns the address of cell over in the frame that is back frames out from the innermost,
// or 0 if there is no such cell.
func (m *Finite) variable(back, over int) int {
	frame := m.env
	for ; frame != sbc.EmptyEnv; frame = m.cell(frame, 0) {
		if back == 0 && over < m.store.Header(frame).Cells() {
			return frame.Address() + over
		} else if back == 0 {
			break
		}
		back--
	}
	return 0
}

func (m *Finite) local(back, over int) bool {
	address := m.variable(back, over)
	if address == 0 {
		return m.failNoLocal(back, over)
	}
	if m.store[address] == sbc.Undefined {
		return m.failUndefinedLocal(back, over)
	}
	m.value = m.store[address]
	return true
}

func (m *Finite) setLocal(back, over int) bool {
	address := m.variable(back, over)
	// Cell 0 is the frame around this one, and must stay a frame.
	if address == 0 || over == 0 {
		return m.failNoLocal(back, over)
	}
	m.store[address] = m.value
	m.value = sbc.Unspecified
	return true
}

func (m *Finite) push() bool {
	if len(m.stack) >= mostArguments {
		return m.failStackFull()
	}
	m.stack = append(m.stack, m.value)
	return true
}

// moveStack empties the stack into the store from an address on, its top first.
func (m *Finite) moveStack(address int) {
	last := address + len(m.stack) - 1
	for i, value := range m.stack {
		m.store[last-i] = value
	}
	m.stack = m.stack[:0]
}

func (m *Finite) makeEnv(count int) bool {
	if len(m.stack) != count {
		return m.failStackSize(count)
	}
	if !m.reserve(2 + count) {
		return false
	}
	frame := m.place(sbc.Environment, true, 4*(1+count))
	m.store[frame.Address()] = m.env
	m.moveStack(frame.Address() + 1)
	m.env = frame
	return true
}

func (m *Finite) makeRestList(required int) bool {
	extra := len(m.stack) - required
	if extra < 0 {
		return m.failStackSize(required)
	}
	if extra > 0 && !m.reserve(3*extra) {
		return false
	}
	m.value = m.placeList(m.stack[required:])
	m.stack = m.stack[:required]
	return true
}
