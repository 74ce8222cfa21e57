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
		// b is no register here. It marks a POP-CALL, for the tally.
		t.callAny(operation{a: t.operand(0), b: 1})
	case piton.Ret:
		// RET reads the frame's header through the window, which must move back to the frame's start.
		// That moves the scratch registers too, so nothing may be pending.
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
		t.push(value{constant: unboxed(piton.PC, int64(t.pc))})
		t.follow(t.label(ins, ins.Arg))
	case piton.PopJ:
		t.popJ(ins.program)
	case piton.JumpCase:
		t.jumpCase(ins)
	case piton.JumpIfTempStkEmpty:
		// The depth at run time leaves out the pending values, so k allows for them, here and below.
		t.branch(0, operation{code: opIfDepth, k: cell(-len(t.pending))}, ins)
	case piton.JumpIfTempStkFull:
		t.branch(0, operation{code: opIfDepth, k: cell(t.maxTemp - len(t.pending))}, ins)
	default:
		r := t.operand(0)
		t.test(ins, r, unboxed(t.types[r], 0))
	}
}

func (t *translator) label(ins *instruction, offset int32) int {
	return t.programStarts[ins.program] + int(offset)
}

// follow translates an unconditional jump. It emits nothing: the block goes on at the jump's target.
func (t *translator) follow(pc int) {
	t.looped = t.looped || pc < t.pc
	t.pc = pc
}

// test translates a TEST-...-AND-JUMP of the top value, which is in r. zero is the zero of that
// value's type, as a cell or raw, whichever r is.
func (t *translator) test(ins *instruction, r register, zero cell) {
	if t.tally != nil && ins.Op == piton.TestIntAndJump {
		t.emit(operation{code: opCountSign, a: r, constant: zero, k: cell(t.pc - 1)})
	}
	// Every test is x == 0, x < 0 or x <= 0, or the opposite of one, where F counts as 0. o tests for
	// that range, and sign is the sign of some value in it. If the instruction would not jump for that
	// value, the opposite range is the one wanted.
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

// branch emits o as a branch to the label of ins, and drops its operands, whose number is given. The
// block goes on with the path on which the branch is not taken.
func (t *translator) branch(operands int, o operation, ins *instruction) {
	target := t.label(ins, ins.Arg)
	if t.skipsMask(operands, o, target) {
		t.maskUnless(operands, o)
		return
	}
	if t.looped && target > t.pc {
		// A forward branch after a backward jump is likely the exit test at the top of a loop. The
		// two paths are swapped (loop inversion), so that the branch goes to the loop's body. A block
		// that starts at the body then repeats by this one branch, with no separate jump.
		o.negate()
		target, t.pc = t.pc, target
		t.looped = false
	}
	fused := t.fuseWithLast(o)
	if !fused {
		t.emit(o)
	}
	t.drop(operands)
	t.last.target = t.successor(target)
	t.last.steps = t.steps
	t.branches++
	// What follows runs less often than what came before, so it needs a counter of its own.
	t.counting = nil
}

// popJ translates POPJ. If the address is a constant in this program, as after a PUSHJ in the same
// block, the block just goes on there. Otherwise it is looked up at run time in the entries, whose
// blocks expect nothing raw or pending.
func (t *translator) popJ(program int) {
	first, end := t.programStarts[program], t.programStarts[program+1]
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
		cases[i] = t.successor(t.label(ins, label))
	}
	// The table takes memory too: sixteen entries take roughly as much as an operation.
	t.size += len(cases) / 16
}

// call translates CALL. It puts the arguments and the temporaries' initial values in the first scratch
// registers, which become the callee's locals, and enters a version of the callee that knows their
// types. A callee with too many locals for that takes its arguments from the real stack.
func (t *translator) call(index int) {
	callee := t.initial.Programs[index]
	if len(callee.Locals) > maxPending {
		t.storeAllBut(0)
		t.assign(t.frameEnd, value{constant: unboxed(piton.Subr, int64(index))})
		t.callAny(operation{a: t.frameEnd})
		return
	}
	t.storeAllBut(callee.Formals)
	if callee.Formals > 0 {
		// This makes all the arguments pending.
		t.peek(callee.Formals - 1)
	}
	locals := t.frameEnd + headerSize
	for i := range t.pending {
		if r := locals + register(i); t.pending[i].register != r {
			// If another argument is in the way, it moves past the places of all the arguments.
			t.spill(r, callee.Formals)
			t.assign(r, t.pending[i])
			t.pending[i] = value{register: r}
		}
	}
	for i, initial := range t.initialTemps[index] {
		t.assign(locals+register(callee.Formals+i), value{constant: initial})
	}
	types := append(make([]piton.Type, headerSize), t.types[locals:][:len(callee.Locals)]...)
	t.end(operation{code: opCall, constant: cell(t.program.FrameSize()), k: unboxed(piton.PC, int64(t.pc)),
		limit: cell(min(t.maxCtrl, t.toolLimit) - callee.FrameSize()), target: t.version(t.programStarts[index], nil, types)})
}

// callAny ends the block with a call of the program in register o.a, whose arguments are on the real
// stack.
func (t *translator) callAny(o operation) {
	o.code = opCallAny
	o.constant = cell(t.program.FrameSize())
	o.k = unboxed(piton.PC, int64(t.pc))
	o.limit = cell(min(t.maxCtrl, t.toolLimit))
	t.end(o)
}
