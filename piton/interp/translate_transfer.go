package interp

import "piton-lsp/piton"

// transfer translates an instruction that may go elsewhere than the next.
func (t *translator) transfer(ins *instruction) {
	t.requireOperands(ins.Op)
	switch ins.Op {
	case piton.Call:
		t.packAll()
		t.call(int(ins.Arg))
	case piton.PopCall:
		t.packAll()
		t.storeAllBut(1)
		t.callAny(operation{a: t.operand(0), b: 1})
	case piton.Ret:
		if t.shift > 0 {
			t.storeAllBut(0)
			t.emit(operation{code: opShift})
		}
		t.storeAllBut(1)
		if len(t.pending) == 0 {
			t.end(operation{code: opRet})
		} else {
			t.end(operation{code: opPushRet, a: t.operand(0)})
		}
	case piton.Jump:
		t.follow(t.label(ins, ins.Arg))
	case piton.PushJ:
		t.push(value{constant: small(piton.PC, int64(t.pc))})
		t.follow(t.label(ins, ins.Arg))
	case piton.PopJ:
		t.popJ(ins.program)
	case piton.JumpCase:
		t.jumpCase(ins)
	case piton.JumpIfTempStkEmpty:
		t.branch(0, operation{code: opIfDepth, k: cell(-len(t.pending))}, ins)
	case piton.JumpIfTempStkFull:
		t.branch(0, operation{code: opIfDepth, k: cell(t.maxTemp - len(t.pending))}, ins)
	default:
		r := t.operand(0)
		t.test(ins, r, small(t.types[r], 0))
	}
}

func (t *translator) label(ins *instruction, offset int32) int {
	return t.starts[ins.program] + int(offset)
}

// follow goes on with the block at another instruction.
func (t *translator) follow(pc int) {
	t.looped = t.looped || pc < t.pc
	t.pc = pc
}

// test translates a test of the top value, which is in a register and has the same form as zero.
func (t *translator) test(ins *instruction, r register, zero cell) {
	if t.tally != nil && ins.Op == piton.TestIntAndJump {
		t.emit(operation{code: opCountSign, a: r, constant: zero, k: cell(t.pc - 1)})
	}
	// Each test singles out one of the three signs.
	o, sign := operation{a: r, k: zero}, 0
	switch ins.Test {
	case piton.Neg, piton.NotNeg:
		o, sign = lessThan(r, zero), -1
	case piton.Pos, piton.NotPos:
		o = lessThan(r, zero+1)
	}
	o.code = opIfWithin
	if !ins.Test.Holds(sign) {
		o.negate()
	}
	t.branch(1, o, ins)
}

// branchOn translates a test that is fused with the instruction that computes its operand.
// The condition of o must hold exactly when that operand would be nonzero, or T.
func (t *translator) branchOn(operands int, o operation, test *instruction) {
	if test.Test.Holds(0) {
		o.negate()
	}
	t.branch(operands, o, test)
}

// branch takes some operands, and leaves the block for an instruction's label on a condition.
func (t *translator) branch(operands int, o operation, ins *instruction) {
	away := t.label(ins, ins.Arg)
	if t.skipsMask(operands, o, away) {
		t.maskUnless(operands, o)
		return
	}
	if t.looped && away > t.pc {
		// This is likely the test at the top of a loop. If the body starts a block, the block ends
		// with this branch to itself, and needs no jump.
		o.negate()
		away, t.pc = t.pc, away
		t.looped = false
	}
	fused := t.fuseWithLast(o)
	if !fused {
		t.emit(o)
	}
	t.drop(operands)
	t.last.target = t.edge(away)
	t.last.steps = t.steps
	t.branches++
	t.counting = nil
}

func (t *translator) popJ(program int) {
	first, end := t.starts[program], t.starts[program+1]
	v := t.peek(0)
	if v.isConstant() && t.code[v.constant.payload()].program == program {
		t.drop(1)
		t.pc = int(v.constant.payload())
		return
	}
	t.packAll()
	t.storeAllBut(1)
	t.end(operation{code: opJumpTo, a: t.operand(0), k: cell(first), limit: cell(end - 1 - first)})
}

func (t *translator) jumpCase(ins *instruction) {
	labels := t.program.Cases[ins.Arg]
	cases := make([]*block, len(labels))
	t.end(operation{code: opJumpCase, a: t.operand(0), cases: &cases})
	t.drop(1)
	for i, label := range labels {
		cases[i] = t.edge(t.label(ins, label))
	}
	t.size += len(cases) / 16
}

// call builds a small frame in the scratch registers, and enters a version of the callee that
// knows the types there.
func (t *translator) call(index int) {
	callee := t.initial.Programs[index]
	if len(callee.Locals) > maxPending {
		t.storeAllBut(0)
		t.assign(t.frame, value{constant: small(piton.Subr, int64(index))})
		t.callAny(operation{a: t.frame})
		return
	}
	t.storeAllBut(callee.Formals)
	if callee.Formals > 0 {
		t.peek(callee.Formals - 1)
	}
	locals := t.frame + headerSize
	for i := range t.pending {
		if r := locals + register(i); t.pending[i].register != r {
			t.spill(r, callee.Formals)
			t.assign(r, t.pending[i])
			t.pending[i] = value{register: r}
		}
	}
	for i, initial := range t.temps[index] {
		t.assign(locals+register(callee.Formals+i), value{constant: initial})
	}
	types := append(make([]piton.Type, headerSize), t.types[locals:][:len(callee.Locals)]...)
	t.end(operation{code: opCall, constant: cell(t.program.FrameSize()), k: small(piton.PC, int64(t.pc)),
		limit: cell(min(t.maxCtrl, t.toolLimit) - callee.FrameSize()), target: t.version(t.starts[index], nil, types)})
}

func (t *translator) callAny(o operation) {
	o.code = opCallAny
	o.constant = cell(t.program.FrameSize())
	o.k = small(piton.PC, int64(t.pc))
	o.limit = cell(min(t.maxCtrl, t.toolLimit))
	t.end(o)
}
