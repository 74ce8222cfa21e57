package interp

import (
	"math/big"

	"piton-lsp/piton"
)

// access translates an instruction that moves values about, or reports that this is not one.
func (t *translator) access(ins *instruction) bool {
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
		t.discard(small(piton.Nat, 1))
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
		t.emit(operation{code: opLoadFar, k: index, d: t.frame})
		t.types[t.frame] = piton.Any
		t.indexLocals(op, t.frame)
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
	if made := t.destination(v.register); made != nil && v.register >= t.frame && t.destination(local) == nil {
		*made = local
		t.types[local] = t.types[v.register]
		t.rename(v.register, local)
	} else {
		t.assign(local, v)
	}
}

// destination returns the field by which the last operation writes a register, unless it may
// leave the block afterwards. Otherwise it is nil.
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
	// Any local may change.
	for local := register(headerSize); local < t.frame; local++ {
		t.spill(local, 0)
	}
	o.code = opStoreLocal
	o.c = t.operand(0)
	t.replace(1, o)
	clear(t.types[:t.frame])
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

// element returns an operation on the sum of an address and a natural: sum in general, and array
// if the address is a constant.
func (t *translator) element(sum, array opcode) operation {
	base := t.peek(1)
	if !base.isConstant() {
		return operation{code: sum, a: base.register, b: t.operand(0)}
	}
	start, end := base.constant.dataIndex(), t.areaEnds[base.constant.area()]
	return operation{code: array, b: t.operand(0), k: cell(start), limit: cell(end - start)}
}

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

// stackIndex translates PUSH-TEMP-STK-INDEX. Piton has no instruction to copy or swap values near
// the top, so it does that with an index that is used at once. Such a use costs no operation.
func (t *translator) stackIndex(count cell) {
	if count.boxed() {
		t.end(operation{code: opLeave})
		return
	}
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

// freeSize translates the push of a stack's free size. At run time the operation subtracts the depth
// or the frame pointer from the limit; unseen counts the cells in use that those leave out.
func (t *translator) freeSize(code opcode, limit *big.Int, unseen int) {
	if !limit.IsInt64() || !fitsPayload(limit.Int64()) {
		t.end(operation{code: opLeave})
		return
	}
	t.replace(0, operation{code: code, k: cell(limit.Int64() - int64(unseen))}, piton.Nat)
}
