package interp

import (
	"math/big"

	"piton-lsp/piton"
)

// access translates an instruction that moves values about, or reports that this is not one.
func (t *translator) access(ins *instruction) bool {
	// POP needs no register for a value that it only throws away.
	if ins.Op != piton.Pop {
		t.requireOperands(ins.Op)
	}
	switch ins.Op {
	case piton.NoOp:
	case piton.PushConstant:
		t.push(value{constant: ins.constant})
	case piton.PushLocal, piton.SetLocal, piton.PopLocal, piton.Locn, piton.PopLocn:
		if t.shift == 0 {
			t.accessLocal(ins.Op, register(headerSize+ins.Arg))
		} else {
			t.accessFarLocal(ins.Op, cell(ins.Arg))
		}
	case piton.PushGlobal:
		t.replace(0, operation{code: opLoadGlobal, k: cell(t.areaStarts[ins.Arg])}, piton.Any)
	case piton.SetGlobal, piton.PopGlobal:
		t.emit(operation{code: opStoreGlobal, k: cell(t.areaStarts[ins.Arg]), c: t.operand(0)})
		t.drop(1 - len(ins.Op.Info().Pushes))
	case piton.Fetch:
		t.replace(1, operation{code: opFetch, a: t.operand(0)}, piton.Any)
	case piton.Deposit:
		t.replace(2, operation{code: opDeposit, a: t.operand(0), c: t.operand(1)})
	case piton.AddAddr:
		t.addAddr()
	case piton.Pop:
		t.discard(unboxed(piton.Nat, 1))
	case piton.PopStar:
		t.discard(ins.constant)
	case piton.PopN:
		t.storeAllBut(1)
		t.replace(1, operation{code: opDropN, a: t.operand(0)})
	case piton.PushTempStkIndex:
		t.stackIndex(ins.constant)
	case piton.FetchTempStk:
		t.storeAllBut(1)
		t.replace(1, operation{code: opLoadTemp, a: t.operand(0)}, piton.Any)
	case piton.DepositTempStk:
		t.storeAllBut(2)
		t.replace(2, operation{code: opStoreTemp, a: t.operand(0), c: t.operand(1)})
	case piton.PushTempStkFreeSize:
		t.freeSize(opTempFree, t.initial.MaxTemp, len(t.pending))
	case piton.PushCtrlStkFreeSize:
		t.freeSize(opCtrlFree, t.initial.MaxCtrl, len(t.program.Locals))
	default:
		return false
	}
	return true
}

func (t *translator) accessLocal(op piton.Op, local register) {
	switch op {
	case piton.PushLocal:
		t.push(value{register: local})
	case piton.SetLocal:
		t.setLocal(local)
	case piton.PopLocal:
		t.setLocal(local)
		t.drop(1)
	default:
		t.indexLocals(op, local)
	}
}

// accessFarLocal is accessLocal for a frame that lies outside the window.
func (t *translator) accessFarLocal(op piton.Op, index cell) {
	switch op {
	case piton.PushLocal:
		t.replace(0, operation{code: opLoadFar, k: index}, piton.Any)
	case piton.SetLocal, piton.PopLocal:
		t.emit(operation{code: opStoreFar, k: index, c: t.operand(0)})
		t.drop(1 - len(op.Info().Pushes))
	default:
		// LOCN and POP-LOCN need their index in a register, so it goes to a spare one.
		t.emit(operation{code: opLoadFar, k: index, d: t.frameEnd})
		t.types[t.frameEnd] = piton.Any
		t.indexLocals(op, t.frameEnd)
	}
}

// setLocal copies the top value into a local. If the last operation computed that value, it is
// changed to write straight to the local.
func (t *translator) setLocal(local register) {
	v := t.peekRaw(0)
	if v.register == local {
		return
	}
	t.spill(local, 0)
	// The write can be redirected only from a scratch register, since another local must still get its
	// value, and only if the operation's other result does not go to this local.
	if made := t.destination(v.register); made != nil && v.register >= t.frameEnd && t.destination(local) == nil {
		*made = local
		t.types[local] = t.types[v.register]
		t.rename(v.register, local)
	} else {
		t.assign(local, v)
	}
}

// destination returns the field, d or e, by which the last operation writes r, or nil if it does not.
// It is nil too if that operation is a branch, whose target expects the value in r.
func (t *translator) destination(r register) *register {
	switch o := t.last; {
	case o == nil || o.target != nil:
	case o.d == r:
		return &o.d
	case o.e == r:
		return &o.e
	}
	return nil
}

// indexLocals translates LOCN and POP-LOCN, which pick a local by the number in the register index.
// Any local may be the one, so none may be raw.
func (t *translator) indexLocals(op piton.Op, index register) {
	t.packAll()
	if t.types[index] != piton.Nat {
		t.check(index, piton.Nat)
	}
	o := operation{code: opLoadLocal, a: index, limit: cell(len(t.program.Locals))}
	if op == piton.Locn {
		t.replace(0, o, piton.Any)
		return
	}
	// Any local may change, so no pending value may refer to one, and their types are forgotten.
	for local := register(headerSize); local < t.frameEnd; local++ {
		t.spill(local, 0)
	}
	o.code = opStoreLocal
	o.c = t.operand(0)
	t.replace(1, o)
	clear(t.types[:t.frameEnd])
}

// addAddr translates ADD-ADDR, which most often indexes an array for the next instruction.
func (t *translator) addAddr() {
	switch {
	case t.nextIs(piton.Fetch):
		t.take()
		t.replace(2, t.element(opFetchSum, opFetchArray), piton.Any)
	case t.nextIs(piton.Deposit):
		t.take()
		o := t.element(opDepositSum, opDepositArray)
		v := t.peek(2)
		if v.isConstant() && o.code == opDepositArray {
			o.code, o.constant = opFillArray, v.constant
		} else {
			o.c = t.operand(2)
		}
		t.replace(3, o)
	default:
		t.moveAddress(opAddAddr, +1)
	}
}

// element returns an operation on the cell at an address plus a natural, which are the top two values.
// Its opcode is array if the address is a constant, and otherwise sum.
func (t *translator) element(sum, array opcode) operation {
	base := t.peek(1)
	if !base.isConstant() {
		return operation{code: sum, a: base.register, b: t.operand(0)}
	}
	start, end := base.constant.dataIndex(), t.areaEnds[base.constant.area()]
	return operation{code: array, b: t.operand(0), k: cell(start), limit: cell(end - start)}
}

// discard translates the popping of count values. Pending ones cost nothing. A count above the stack's
// limit must fail, and Step reports that.
func (t *translator) discard(count cell) {
	switch {
	case count.below(len(t.pending) + 1):
		t.drop(int(count.payload()))
	case count.below(t.maxTemp + 1):
		more := count.payload() - int64(len(t.pending))
		t.replace(len(t.pending), operation{code: opDrop, k: cell(more)})
		t.stored -= more
	default:
		t.end(operation{code: opLeave})
	}
}

// stackIndex translates PUSH-TEMP-STK-INDEX. Piton has no instruction to copy or swap values on the
// stack, so programs push an index and use it at once. This copies the top value:
//
//	(PUSH-TEMP-STK-INDEX 0) (FETCH-TEMP-STK)
//
// Such a pair only rearranges the pending values.
func (t *translator) stackIndex(count cell) {
	if count.boxed() {
		t.end(operation{code: opLeave})
		return
	}
	// To make a value pending takes a pop for it and each one above it, which pays only near the top.
	const nearTop = 4
	depth := int(count.payload())
	near := count.below(max(nearTop, len(t.pending)))
	switch {
	case near && t.nextIs(piton.FetchTempStk):
		t.take()
		t.push(t.peekRaw(depth))
	case near && depth > 0 && t.nextIs(piton.DepositTempStk):
		t.take()
		t.peekRaw(depth)
		t.pending[len(t.pending)-1-depth] = t.peekRaw(0)
		// The index is never built, but it counts towards the peak depth of the stack.
		t.push(value{})
		t.drop(2)
	default:
		t.replace(0, operation{code: opDepth, k: cell(int64(len(t.pending)-1) - count.payload())}, piton.Nat)
	}
}

// freeSize translates the push of a stack's free size. At run time, the operation subtracts the depth
// or the frame pointer from the limit. Those miss some cells that are in use, the pending values or
// the current frame's locals, and unseen is their number.
func (t *translator) freeSize(code opcode, limit *big.Int, unseen int) {
	if !limit.IsInt64() || !fitsPayload(limit.Int64()) {
		t.end(operation{code: opLeave})
		return
	}
	t.replace(0, operation{code: code, k: cell(limit.Int64() - int64(unseen))}, piton.Nat)
}
