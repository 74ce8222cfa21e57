package interp

import "piton-lsp/piton"

// wideCodes gives the instructions that have a form for boxed numbers.
var wideCodes = map[piton.Op]wideCode{
	piton.AddNat: wideAdd, piton.Add1Nat: wideAdd, piton.AddNatWithCarry: wideAdd,
	piton.Mult2Nat: wideAdd, piton.Mult2NatWithCarryOut: wideAdd, piton.LshBitv: wideAdd,
	piton.SubNat: wideSub, piton.Sub1Nat: wideSub, piton.SubNatWithCarry: wideSub, piton.NotBitv: wideSub,
	piton.AddInt: wideAddInt, piton.Add1Int: wideAddInt, piton.AddIntWithCarry: wideAddInt,
	piton.SubInt: wideSubInt, piton.Sub1Int: wideSubInt, piton.SubIntWithCarry: wideSubInt, piton.NegInt: wideSubInt,
	piton.Div2Nat: wideHalve, piton.RshBitv: wideHalve,
	piton.AndBitv: wideAnd, piton.OrBitv: wideOr, piton.XorBitv: wideXor,
	piton.IntToNat: wideToNat, piton.LtNat: wideLess, piton.LtInt: wideLessInt, piton.Eq: wideSame,
	piton.TestNatAndJump: wideSign, piton.TestIntAndJump: wideSign, piton.TestBitvAndJump: wideSign,
}

func hasWideForm(op piton.Op) bool {
	_, ok := wideCodes[op]
	return ok
}

// computeWide translates an instruction that has met a boxed number. The operation checks the
// types of its numbers itself, and a number that it gives is of no known type, since it may be boxed.
func (t *translator) computeWide(ins *instruction) {
	o, ok := t.wideOperation(ins.Op)
	if !ok {
		t.end(operation{code: opLeave})
		return
	}
	info := ins.Op.Info()
	t.replace(len(info.Pops), o)
	switch added := t.last; {
	case o.wide == wideSign:
		added.d = t.pushScratch(piton.Type(o.want))
		t.test(ins)
	case o.wide >= wideLess:
		added.d = t.pushScratch(piton.Bool)
	case ins.Op == piton.Div2Nat:
		added.d = t.pushScratch(piton.Any)
		added.e = t.pushScratch(piton.Nat)
	case len(info.Pushes) == 2:
		added.e = t.pushScratch(piton.Bool)
		added.d = t.pushScratch(piton.Any)
	default:
		added.d = t.pushScratch(piton.Any)
	}
}

// wideOperation returns the operation for an instruction, without its results. It fails if only Step
// can do the instruction.
func (t *translator) wideOperation(op piton.Op) (o operation, ok bool) {
	pops := op.Info().Pops
	o = operation{code: opWide, wide: wideCodes[op], e: t.frame}
	o.wraps = op == piton.LshBitv || op != piton.Div2Nat && len(op.Info().Pushes) == 2
	if len(pops) == 3 {
		t.require(2, piton.Bool)
		o.c = t.operand(2)
	}
	// With one operand, x and y are the same.
	x := t.peek(min(len(pops), 2) - 1)
	y := t.peek(0)
	kind := pops[len(pops)-1].Type
	for _, v := range []value{x, y} {
		if kind == piton.Any && v.isConstant() {
			kind = v.constant.kind()
		}
	}
	if kind != piton.Any {
		o.mask, o.want = typeMask, uint8(kind)
	}
	xBits, xFits := t.wideConstant(x, kind)
	yBits, yFits := t.wideConstant(y, kind)
	o.a, o.k = x.register, xBits
	o.b, o.constant = y.register, yBits

	switch op {
	case piton.Add1Nat, piton.Sub1Nat, piton.Add1Int, piton.Sub1Int:
		o.b, o.constant = 0, 1
	case piton.NegInt:
		o.a, o.k = 0, 0
	case piton.NotBitv:
		o.a, o.k = 0, cell(t.word.ones)
		return o, yFits && t.word.bits <= 64
	case piton.Div2Nat, piton.RshBitv, piton.IntToNat, piton.TestNatAndJump, piton.TestIntAndJump, piton.TestBitvAndJump:
		o.b = 0
	}
	return o, xFits && yFits
}

// wideConstant returns the 64 bits of a value that is a constant. It fails for one that has more, or
// is of another type.
func (t *translator) wideConstant(v value, kind piton.Type) (n cell, ok bool) {
	if !v.isConstant() {
		return 0, true
	}
	unpacked, fits := t.constants.unpack(v.constant)
	return cell(unpacked), fits && v.constant.kind() == kind
}
