package interp

import "piton-lsp/piton"

// Step executes one instruction as the report defines it (P-STEP). A failed precondition sets the
// psw. Its only error is a *LimitError.
func (m *Machine) Step() error {
	if !m.Running() {
		return nil
	}
	if m.boxes.needSweep() {
		withinLimit := m.sweep()
		if !withinLimit {
			// A caller that steps again must meet the same error, so another sweep stays due.
			m.boxes.sweepAt = 0
			return &LimitError{"the wide numbers", m.PC()}
		}
	}
	at := m.pc
	ins := &m.code[at]
	// The tally needs the top operand, which the instruction may pop.
	var top cell
	if len(m.temp) > 0 {
		top = m.temp[len(m.temp)-1]
	}
	cause := m.checkOperands(ins.Op.Info())
	if cause == none {
		cause = m.execute(ins)
	}
	switch cause {
	case tempPastToolLimit:
		return &LimitError{"the temporary stack", m.PC()}
	case ctrlPastToolLimit:
		return &LimitError{"the control stack", m.PC()}
	case none:
		if m.tally != nil && m.Running() {
			m.tally.count(at, ins.Op, top, m.sign(top))
		}
	default:
		m.psw = ins.Op.ErrorPSW()
		m.failure = m.explain(ins, cause)
	}
	m.steps++
	return nil
}

// checkOperands checks the part of a precondition that follows from the instruction table: the number
// and types of the operands, and room on the stack for the results.
func (m *Machine) checkOperands(info *piton.Info) cause {
	base := len(m.temp) - len(info.Pops)
	if base < 0 {
		return tooFewOperands
	}
	for i := range info.Pops {
		if want := info.Pops[i].Type; want != piton.Any && m.temp[base+i].kind() != want {
			return wrongType
		}
	}
	switch depth := base + len(info.Pushes); {
	case depth > m.maxTemp:
		return tempFull
	case depth > m.toolLimit:
		return tempPastToolLimit
	}
	return none
}

// execute checks the rest of a precondition and, only if it holds, changes the state.
func (m *Machine) execute(ins *instruction) cause {
	info := ins.Op.Info()
	base := len(m.temp) - len(info.Pops)
	operands := m.temp[base:]
	if info.Control != piton.Continues {
		return m.transfer(ins, operands)
	}
	var results [2]cell
	cause := none
	switch ins.Op {
	case piton.PopStar, piton.PopN:
		count := ins.constant
		if ins.Op == piton.PopN {
			count = operands[0]
		}
		if !count.below(base + 1) {
			return tooFewToDrop
		}
		base -= int(count.payload())
	case piton.PushConstant:
		results[0] = ins.constant
	case piton.PushCtrlStkFreeSize:
		results[0] = m.freeCells(m.initial.MaxCtrl, len(m.ctrl))
	case piton.PushTempStkFreeSize:
		results[0] = m.freeCells(m.initial.MaxTemp, len(m.temp))
	case piton.PushTempStkIndex:
		if !ins.constant.below(base) {
			return badStackIndex
		}
		results[0] = unboxed(piton.Nat, int64(base-1)-ins.constant.payload())
	case piton.NoOp, piton.Pop:
	case piton.PushLocal, piton.PushGlobal, piton.Locn, piton.Fetch, piton.FetchTempStk:
		var place *cell
		place, cause = m.locate(ins, operands)
		if cause == none {
			results[0] = *place
		}
	case piton.PopLocal, piton.SetLocal, piton.PopLocn, piton.DepositTempStk:
		var place *cell
		place, cause = m.locate(ins, operands)
		if cause == none {
			*place = operands[0]
			results[0] = operands[0]
		}
	case piton.PopGlobal, piton.SetGlobal:
		m.store(m.areaStarts[ins.Arg], operands[0])
		results[0] = operands[0]
	case piton.Deposit:
		m.store(operands[1].dataIndex(), operands[0])
	default:
		cause = m.compute(ins.Op, operands, &results)
	}
	if cause == none {
		m.temp = append(reserve(m.temp[:base], len(results)), results[:len(info.Pushes)]...)
		m.pc++
	}
	return cause
}

// locate returns the cell that an instruction reads or writes.
func (m *Machine) locate(ins *instruction, operands []cell) (*cell, cause) {
	switch ins.Op {
	case piton.PushLocal, piton.PopLocal, piton.SetLocal:
		return &m.ctrl[m.fp+int(ins.Arg)], none
	case piton.PushGlobal:
		return &m.data[m.areaStarts[ins.Arg]], none
	case piton.Locn, piton.PopLocn:
		locals := m.ctrl[m.fp:]
		if index := locals[ins.Arg]; index.kind() == piton.Nat && index.below(len(locals)) {
			return &locals[index.payload()], none
		}
		return nil, badLocalIndex
	}
	top := operands[len(operands)-1]
	if ins.Op == piton.Fetch {
		return &m.data[top.dataIndex()], none
	}
	if !top.below(m.indexableDepth(ins.Op)) {
		return nil, badStackIndex
	}
	return &m.temp[top.payload()], none
}

// indexableDepth returns how many cells of the temporary stack an instruction can index.
// DEPOSIT-TEMP-STK pops its two operands first, so it cannot reach those.
func (m *Machine) indexableDepth(op piton.Op) int {
	if op == piton.DepositTempStk {
		return len(m.temp) - 2
	}
	return len(m.temp)
}

// compute gives the results of an instruction that only looks at its operands.
func (m *Machine) compute(op piton.Op, operands []cell, results *[2]cell) cause {
	first, last := operands[0], operands[len(operands)-1]
	one := unboxed(piton.Nat, 1)
	fits := true
	switch op {
	case piton.AddNat, piton.AddInt, piton.Mult2Nat:
		results[0], fits = m.sum(first, +1, last, 0)
	case piton.SubNat, piton.SubInt:
		results[0], fits = m.sum(first, -1, last, 0)
	case piton.Add1Nat, piton.Add1Int:
		results[0], fits = m.sum(first, +1, one, 0)
	case piton.Sub1Nat, piton.Sub1Int:
		results[0], fits = m.sum(first, -1, one, 0)
	case piton.NegInt:
		results[0], fits = m.sum(unboxed(piton.Int, 0), -1, first, 0)
	case piton.AddNatWithCarry, piton.AddIntWithCarry:
		results[0], results[1] = withCarry(m.sum(operands[1], +1, last, first.payload()))
	case piton.SubNatWithCarry, piton.SubIntWithCarry:
		results[0], results[1] = withCarry(m.sum(operands[1], -1, last, first.payload()))
	case piton.Mult2NatWithCarryOut:
		results[0], results[1] = withCarry(m.sum(first, +1, first, 0))
	case piton.Div2Nat, piton.RshBitv:
		half, bit := m.halve(first)
		results[0], results[1] = half, unboxed(piton.Nat, bit)
	case piton.LshBitv:
		results[0], _ = m.sum(first, +1, first, 0)
	case piton.NotBitv:
		// In two's complement, NOT x is 0 - (x + 1).
		results[0], _ = m.sum(unboxed(piton.Bitv, 0), -1, first, 1)
	case piton.NotBool:
		results[0] = boolean(first.payload() == 0)
	case piton.AndBitv, piton.OrBitv, piton.XorBitv, piton.AndBool, piton.OrBool:
		results[0] = m.bitwise(op, first, last)
	case piton.IntToNat:
		results[0], fits = m.toNat(first)
	case piton.Eq:
		if first.kind() != last.kind() {
			return differentTypes
		}
		results[0] = boolean(m.compare(first, last) == 0)
	case piton.LtNat, piton.LtInt, piton.LtAddr:
		if op == piton.LtAddr && first.area() != last.area() {
			return differentAreas
		}
		results[0] = boolean(m.compare(first, last) < 0)
	case piton.AddAddr:
		if !last.below(m.start.Areas[first.area()].Values.Len - m.offset(first)) {
			return outsideArea
		}
		results[0] = m.address(first.area(), m.offset(first)+int(last.payload()))
	case piton.SubAddr:
		if !last.below(m.offset(first) + 1) {
			return outsideArea
		}
		results[0] = m.address(first.area(), m.offset(first)-int(last.payload()))
	}
	if !fits {
		return outOfRange
	}
	return none
}

func withCarry(result cell, fits bool) (carry, wrapped cell) { return boolean(!fits), result }

// transfer executes an instruction that may go elsewhere than the next.
func (m *Machine) transfer(ins *instruction, operands []cell) cause {
	start := m.programStarts[ins.program]
	next := start + int(ins.Arg)
	taken := true
	switch ins.Op {
	case piton.Call:
		return m.call(int(ins.Arg), len(m.temp))
	case piton.PopCall:
		return m.call(int(operands[0].payload()), len(m.temp)-1)
	case piton.Ret:
		// Only the bottom frame has 0 as its caller's frame pointer, and a RET from it halts.
		if caller := m.callerFrame(m.fp); caller == 0 {
			m.psw = piton.Halt
		} else {
			m.pc = m.returnAddress(m.fp)
			m.ctrl = m.ctrl[:m.fp-headerSize]
			m.fp = caller
		}
		return none
	case piton.Jump:
	case piton.JumpCase:
		targets := m.initial.Programs[ins.program].Cases[ins.Arg]
		if !operands[0].below(len(targets)) {
			return noSuchCase
		}
		next = start + int(targets[operands[0].payload()])
	case piton.PushJ:
		m.temp = append(reserve(m.temp, 1), unboxed(piton.PC, int64(m.pc+1)))
	case piton.PopJ:
		next = int(operands[0].payload())
		if m.code[next].program != ins.program {
			return otherProgram
		}
	case piton.JumpIfTempStkEmpty:
		taken = len(m.temp) == 0
	case piton.JumpIfTempStkFull:
		taken = len(m.temp) == m.maxTemp
	default:
		taken = ins.Test.Holds(m.sign(operands[0]))
	}
	if !taken {
		next = m.pc + 1
	}
	m.pc = next
	m.temp = m.temp[:len(m.temp)-len(operands)]
	return none
}

// call enters a program whose arguments end at a depth of the temporary stack.
func (m *Machine) call(index, depth int) cause {
	program := m.initial.Programs[index]
	switch size := len(m.ctrl) + program.FrameSize(); {
	case depth < program.Formals:
		return tooFewArguments
	case size > m.maxCtrl:
		return ctrlFull
	case size > m.toolLimit:
		return ctrlPastToolLimit
	}
	m.ctrl = reserve(m.ctrl, program.FrameSize())
	m.pushFrame(m.pc + 1)
	m.ctrl = append(append(m.ctrl, m.temp[depth-program.Formals:depth]...), m.initialTemps[index]...)
	m.pc = m.programStarts[index]
	m.temp = m.temp[:depth-program.Formals]
	return none
}
