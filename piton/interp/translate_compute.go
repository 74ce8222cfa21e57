package interp

import "piton-lsp/piton"

const (
	// payloadOne is a payload of 1 with no tag. Adding it to a cell adds 1 to the number.
	payloadOne = cell(1) << tagBits
	// leastCell is the smallest cell when cells are compared as signed numbers.
	leastCell = cell(1) << 63
	// areaBits are the bits of an address that name its area.
	areaBits = ^(payloadOne<<indexBits - 1)
)

// compute translates an instruction that only looks at its operands, which have been checked.
func (t *translator) compute(op piton.Op) {
	switch op {
	case piton.AddNat, piton.AddInt:
		t.add(op.Info().Pushes[0].Type)
	case piton.SubNat, piton.SubInt:
		t.subtract(op.Info().Pushes[0].Type)
	case piton.Add1Nat, piton.Add1Int:
		t.addConstant(1, t.operand(0), +1)
	case piton.Sub1Nat, piton.Sub1Int:
		t.addConstant(1, t.operand(0), -1)
	case piton.Mult2Nat:
		t.replace(1, operation{code: opAddNat, a: t.operand(0), b: t.operand(0), span: t.word.maxNatCell}, piton.Nat)
	case piton.IntToNat:
		// Adding the difference of the tags changes the type, and the range rules out a negative
		// operand.
		zero := unboxed(piton.Int, 0)
		t.replace(1, operation{code: opAddK, a: t.operand(0), constant: unboxed(piton.Nat, 0) - zero, least: zero, span: cell(t.word.maxInt) * payloadOne}, piton.Nat)
	case piton.NegInt:
		// This is 0 - x, with the 0 in a spare register.
		o := t.withRange(opSubInt, piton.Int)
		o.a = t.frameEnd
		o.b = t.operand(0)
		t.assign(o.a, value{constant: unboxed(piton.Int, 0)})
		t.replace(1, o, piton.Int)
	case piton.SubAddr:
		t.moveAddress(opSubAddr, -1)
	case piton.AddNatWithCarry, piton.AddIntWithCarry:
		t.withCarry(opAddCarry, op)
	case piton.SubNatWithCarry, piton.SubIntWithCarry:
		t.withCarry(opSubCarry, op)
	case piton.Mult2NatWithCarryOut, piton.LshBitv:
		t.withCarry(opDouble, op)
	case piton.Div2Nat:
		t.replace(1, operation{code: opHalve, a: t.operand(0)}, piton.Nat)
		t.last.e = t.pushScratch(piton.Nat)
	case piton.RshBitv:
		// The bit that falls out is not wanted, so it goes to a spare register.
		t.replace(1, operation{code: opHalve, a: t.operand(0), e: t.frameEnd}, piton.Bitv)
	case piton.AndBitv, piton.AndBool:
		t.bitwise(op, opAnd)
	case piton.OrBitv, piton.OrBool:
		t.bitwise(op, opOr)
	case piton.XorBitv:
		t.bitwise(op, opXor)
	case piton.NotBool:
		t.replace(1, operation{code: opMask, a: t.operand(0), k: ^cell(0), limit: payloadOne}, piton.Bool)
	case piton.NotBitv:
		t.replace(1, operation{code: opMask, a: t.operand(0), k: ^cell(0), limit: t.word.maxNatCell.untagged()}, piton.Bitv)
	case piton.Eq:
		t.finishComparison(t.equality())
	case piton.LtAddr:
		t.finishComparison(operation{code: opLess, a: t.operand(1), b: t.operand(0), k: areaBits})
	case piton.LtNat, piton.LtInt:
		t.finishComparison(t.order())
	}
}

// withRange returns an operation whose range is the numbers of a type that fit both the word and an
// unboxed cell. The range is of payloads, not of cells.
func (t *translator) withRange(code opcode, kind piton.Type) operation {
	if kind == piton.Int {
		return operation{code: code, k: cell(^t.word.maxInt), limit: cell(2*t.word.maxInt + 1)}
	}
	return operation{code: code, limit: cell(t.word.maxNat)}
}

// binary replaces the top two values with the result of an operation on them.
func (t *translator) binary(o operation, result piton.Type) {
	o.a = t.operand(1)
	o.b = t.operand(0)
	t.replace(2, o, result)
}

// moveAddress translates ADD-ADDR, with direction +1, or SUB-ADDR, with -1. code is the operation for
// a distance that is not a constant.
func (t *translator) moveAddress(code opcode, direction int64) {
	v := t.peek(0)
	if v.isConstant() {
		t.replace(2, operation{code: opAddAddrK, a: t.operand(1), constant: cell(direction * v.constant.payload())}, piton.Addr)
	} else {
		t.binary(operation{code: code}, piton.Addr)
	}
}

// eitherConstant is for instructions whose two operands may be swapped. If one is a constant, it
// returns that, and the register of the other.
func (t *translator) eitherConstant() (other register, constant cell, ok bool) {
	for depth := range 2 {
		v := t.peek(depth)
		if v.isConstant() {
			return t.operand(1 - depth), v.constant, true
		}
	}
	return 0, 0, false
}

func (t *translator) add(kind piton.Type) {
	other, constant, ok := t.eitherConstant()
	if ok {
		t.addConstant(2, other, constant.payload())
	} else if kind == piton.Nat {
		t.binary(operation{code: opAddNat, span: t.word.maxNatCell}, kind)
	} else {
		t.binary(t.withRange(opAddInt, kind), kind)
	}
}

func (t *translator) subtract(kind piton.Type) {
	v := t.peek(0)
	if v.isConstant() {
		t.addConstant(2, t.operand(1), -v.constant.payload())
	} else if kind == piton.Nat {
		t.binary(operation{code: opSubNat}, kind)
	} else {
		t.binary(t.withRange(opSubInt, kind), kind)
	}
}

// addConstant replaces an instruction's operands, whose number is given, with r + amount.
func (t *translator) addConstant(operands int, r register, amount int64) {
	kind := t.types[r]
	payloads := t.withRange(opAddK, kind)
	o := operation{code: opAddK, a: r, least: unboxed(kind, int64(payloads.k)), span: payloads.limit * payloadOne}
	t.addDistance(operands, o, cell(max(amount, -amount))*payloadOne, amount < 0, kind)
}

// addDistance finishes and emits an opAddK that adds a distance, or subtracts it if down is set. o
// comes with the range of legal results in least and span. That is narrowed to the operands whose
// result is legal, so that one test before the addition is enough. With naturals up to 255, x+10 needs
// x in 0..245, and x-10 needs x in 10..255. If there is no such operand, the instruction is left to
// Step.
func (t *translator) addDistance(operands int, o operation, distance cell, down bool, result piton.Type) {
	if distance > o.span {
		t.end(operation{code: opLeave})
		return
	}
	o.constant = distance
	o.span -= distance
	if down {
		o.constant = -distance
		o.least += distance
	}
	t.replace(operands, o, result)
}

// withCarry translates an instruction that wraps round. A carry that it drops goes to a spare register.
func (t *translator) withCarry(code opcode, op piton.Op) {
	info := op.Info()
	kind := info.Pushes[len(info.Pushes)-1].Type
	o := t.withRange(code, kind)
	o.e = t.frameEnd
	if code == opDouble {
		o.a = t.operand(0)
	} else {
		o.c = t.operand(2)
		o.a = t.operand(1)
		o.b = t.operand(0)
	}
	t.replace(len(info.Pops), o)
	if len(info.Pushes) == 2 {
		t.last.e = t.pushScratch(piton.Bool)
	}
	t.last.d = t.pushScratch(kind)
}

// bitwise translates an instruction that combines bits, and whose operation on two registers is code.
func (t *translator) bitwise(op piton.Op, code opcode) {
	kind := t.typeOf(t.peek(0))
	other, constant, ok := t.eitherConstant()
	switch {
	case !ok:
		// opXor cancels the two equal tags, and k puts the tag back.
		t.binary(operation{code: code, k: cell(kind)}, kind)
	case op == piton.AndBitv && t.nextIs(piton.TestBitvAndJump):
		t.branchOn(2, operation{code: opIfAnyBit, a: other, k: constant.untagged()}, t.take())
	default:
		keep, flip := bitMasks(op, constant, cell(kind))
		t.replace(2, operation{code: opMask, a: other, k: keep, limit: flip}, kind)
	}
}

// bitMasks puts a bitwise instruction with a constant c in the form x&keep ^ flip, so that opMask
// serves for all three:
//
//	x AND c = x&c ^ 0
//	x OR c  = x&^c ^ c
//	x XOR c = x&allOnes ^ c
//
// The masks leave the tag of x as it is. tag is that of the constant, or 0 if the constant is raw.
func bitMasks(op piton.Op, constant, tag cell) (keep, flip cell) {
	bits := constant &^ tag
	switch op {
	case piton.AndBitv, piton.AndBool:
		return constant, 0
	case piton.OrBitv, piton.OrBool:
		return ^bits, bits
	}
	return ^cell(0), bits
}

// equality returns the comparison for EQ, after making sure that both operands are unboxed and of one
// type. Then they are equal exactly when their cells are.
func (t *translator) equality() operation {
	first := t.typeOf(t.peek(1))
	last := t.typeOf(t.peek(0))
	if first != piton.Any {
		t.require(0, first)
	} else if last != piton.Any {
		t.require(1, last)
	} else {
		t.emit(operation{code: opCheckAlike, a: t.operand(1), b: t.operand(0)})
	}
	other, constant, ok := t.eitherConstant()
	if ok {
		return operation{code: opWithin, a: other, k: constant}
	}
	return operation{code: opSame, a: t.operand(1), b: t.operand(0)}
}

// order returns the comparison for LT-NAT or LT-INT. It compares whole cells as signed numbers, which
// is right because their tags are equal and lie below the payloads.
func (t *translator) order() operation {
	right := t.peek(0)
	if right.isConstant() {
		return lessThan(t.operand(1), right.constant)
	}
	left := t.peek(1)
	if left.isConstant() {
		// c < x is the opposite of x < c+1.
		o := lessThan(t.operand(0), left.constant+1)
		o.negate()
		return o
	}
	return operation{code: opLess, a: t.operand(1), b: t.operand(0)}
}

// lessThan returns the signed comparison r < bound, as a test of the range from leastCell to bound-1.
func lessThan(r register, bound cell) operation {
	return operation{code: opWithin, a: r, k: leastCell, limit: bound - 1 - leastCell}
}

// finishComparison emits a comparison of the top two values. It absorbs a NOT-BOOL and a
// TEST-BOOL-AND-JUMP that follow, so that the usual compare-and-jump is one branch and makes no
// Boolean.
func (t *translator) finishComparison(o operation) {
	if t.nextIs(piton.NotBool) {
		t.take()
		o.negate()
	}
	if t.nextIs(piton.TestBoolAndJump) {
		test := t.take()
		o.code += opIfLess - opLess
		t.branchOn(2, o, test)
	} else {
		t.replace(2, o, piton.Bool)
	}
}
