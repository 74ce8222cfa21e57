package interp

import (
	"cmp"
	"math"

	"piton-lsp/piton"
)

// hasWideForm reports whether an instruction can be translated for boxed numbers.
func hasWideForm(op piton.Op) bool {
	switch op {
	case piton.AddNat, piton.Add1Nat, piton.AddNatWithCarry, piton.SubNat, piton.Sub1Nat, piton.SubNatWithCarry,
		piton.AddInt, piton.Add1Int, piton.AddIntWithCarry, piton.SubInt, piton.Sub1Int, piton.SubIntWithCarry,
		piton.Mult2Nat, piton.Mult2NatWithCarryOut, piton.Div2Nat, piton.NegInt, piton.IntToNat,
		piton.AndBitv, piton.OrBitv, piton.XorBitv, piton.NotBitv, piton.LshBitv, piton.RshBitv,
		piton.Eq, piton.LtNat, piton.LtInt, piton.TestNatAndJump, piton.TestIntAndJump, piton.TestBitvAndJump:
		return true
	}
	return false
}

// computeWide translates an instruction that has met a boxed number. Its operands are made raw, and
// its result stays raw, in locals and from block to block, until something needs a cell. A number of
// more than 64 bits has no raw form, and is left to Step.
func (t *translator) computeWide(ins *instruction) {
	op, pops := ins.Op, ins.Op.Info().Pops
	kind := pops[len(pops)-1].Type
	if op == piton.Eq {
		kind = cmp.Or(t.kindAt(0), t.kindAt(1))
	}
	if kind == piton.Any {
		// This is an EQ of two values whose types are unknown, so neither can be made raw.
		t.binary(operation{code: opSameBoxed}, piton.Bool)
		return
	}
	if len(pops) == 3 {
		// The third operand is the carry.
		t.require(2, piton.Bool)
	}
	x, y, ok := t.rawOperands(len(pops), kind)
	if !ok || op == piton.NotBitv && t.word.bits > 64 {
		t.end(operation{code: opLeave})
		return
	}
	if len(pops) == 1 {
		x = value{register: t.inRegister(x, t.frameEnd)}
		y = x
	}
	switch op {
	case piton.AddNat, piton.AddInt, piton.AddNatWithCarry, piton.AddIntWithCarry,
		piton.Mult2Nat, piton.Mult2NatWithCarryOut, piton.LshBitv:
		t.sumWide(op, kind, x, +1, y)
	case piton.SubNat, piton.SubInt, piton.SubNatWithCarry, piton.SubIntWithCarry:
		t.sumWide(op, kind, x, -1, y)
	case piton.Add1Nat, piton.Add1Int:
		t.sumWide(op, kind, x, +1, value{constant: 1})
	case piton.Sub1Nat, piton.Sub1Int:
		t.sumWide(op, kind, x, -1, value{constant: 1})
	case piton.NegInt:
		t.sumWide(op, kind, value{}, -1, y)
	case piton.IntToNat:
		// Adding 0 copies the bits, and the range rules out a negative operand.
		t.replace(1, operation{code: opAddK, a: x.register, span: math.MaxInt64}, piton.Nat|raw)
	case piton.Div2Nat:
		t.replace(1, operation{code: opHalveRaw, a: x.register}, kind|raw)
		t.last.e = t.pushScratch(piton.Nat)
	case piton.RshBitv:
		t.replace(1, operation{code: opHalveRaw, a: x.register, e: t.frameEnd}, kind|raw)
	case piton.NotBitv:
		t.replace(1, operation{code: opMask, a: x.register, k: ^cell(0), limit: cell(t.word.ones)}, kind|raw)
	case piton.AndBitv:
		t.bitwiseWide(op, opAnd, x, y)
	case piton.OrBitv:
		t.bitwiseWide(op, opOr, x, y)
	case piton.XorBitv:
		t.bitwiseWide(op, opXor, x, y)
	case piton.Eq:
		t.finishComparison(t.equalityWide(x, y))
	case piton.LtNat:
		t.finishComparison(t.orderWide(opBelow, 0, x, y))
	case piton.LtInt:
		t.finishComparison(t.orderWide(opLess, leastCell, x, y))
	default:
		t.test(ins, x.register, 0)
	}
}

// constantLast swaps the operands of a commutative instruction if the first is a constant.
func constantLast(x, y value) (value, value) {
	if x.isConstant() {
		return y, x
	}
	return x, y
}

// sumWide translates x + sign*y, with any carries that the instruction has.
func (t *translator) sumWide(op piton.Op, kind piton.Type, x value, sign int, y value) {
	pops, pushes := len(op.Info().Pops), len(op.Info().Pushes)
	if sign > 0 {
		x, y = constantLast(x, y)
	}
	if pushes == 1 && y.isConstant() && !x.isConstant() {
		t.offsetWide(pops, kind, x.register, sign, y.constant)
		return
	}
	var carryIn register
	if pops == 3 {
		carryIn = t.operand(2)
	}
	code := opAddRaw
	switch {
	case kind == piton.Int && sign > 0:
		code = opAddRawInt
	case kind == piton.Int:
		code = opSubRawInt
	case sign < 0:
		code = opSubRaw
	}
	o := t.onRaw(code, x, y)
	o.c = carryIn
	o.k, o.limit = cell(t.word.unusedBits), cell(t.word.ones)
	// Only LSH-BITV and the instructions that push a carry may wrap round. In a word of more than 64
	// bits, an overflow of 64 bits is not one of the word, so Step must work out the result.
	o.wraps = t.word.bits <= 64 && (op == piton.LshBitv || pushes == 2)
	t.replace(pops, o)
	if pushes == 2 {
		t.last.e = t.pushScratch(piton.Bool)
	}
	t.last.d = t.pushScratch(kind | raw)
}

// offsetWide replaces some operands with a raw register plus or minus a raw constant.
func (t *translator) offsetWide(operands int, kind piton.Type, r register, sign int, constant cell) {
	o := operation{code: opAddK, a: r, span: cell(t.word.ones)}
	if kind == piton.Int {
		// The integers start at -2^(bits-1), and there are as many of them as of naturals.
		o.least = ^(o.span >> 1)
		if int64(constant) < 0 {
			sign, constant = -sign, -constant
		}
	}
	t.addDistance(operands, o, constant, sign < 0, kind|raw)
}

// bitwiseWide is bitwise for raw bit vectors.
func (t *translator) bitwiseWide(op piton.Op, code opcode, x, y value) {
	x, y = constantLast(x, y)
	switch {
	case x.isConstant() || !y.isConstant():
		t.replace(2, t.onRaw(code, x, y), piton.Bitv|raw)
	case op == piton.AndBitv && t.nextIs(piton.TestBitvAndJump):
		t.branchOn(2, operation{code: opIfAnyBit, a: x.register, k: y.constant}, t.take())
	default:
		keep, flip := bitMasks(op, y.constant, 0)
		t.replace(2, operation{code: opMask, a: x.register, k: keep, limit: flip}, piton.Bitv|raw)
	}
}

func (t *translator) equalityWide(x, y value) operation {
	x, y = constantLast(x, y)
	if x.isConstant() || !y.isConstant() {
		return t.onRaw(opSame, x, y)
	}
	return operation{code: opWithin, a: x.register, k: y.constant}
}

// orderWide returns the comparison x < y of raw numbers. code is the signed or the unsigned
// comparison, and least is the smallest number in that order.
func (t *translator) orderWide(code opcode, least cell, x, y value) operation {
	// A constant bound makes it a range test. But nothing is below least, and a range cannot be empty.
	if !x.isConstant() && y.isConstant() && y.constant != least {
		return operation{code: opWithin, a: x.register, k: least, limit: y.constant - 1 - least}
	}
	return t.onRaw(code, x, y)
}
