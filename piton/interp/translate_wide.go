package interp

import (
	"cmp"
	"slices"

	"piton-lsp/piton"
)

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

// computeWide translates an instruction that has met a boxed number. Its numbers are made raw, and
// stay so, in locals and from block to block, until something needs a cell.
func (t *translator) computeWide(ins *instruction) {
	info := ins.Op.Info()
	kind := info.Pops[len(info.Pops)-1].Type
	if ins.Op == piton.Eq {
		kind = cmp.Or(t.kindAt(0), t.kindAt(1))
	}
	if kind == piton.Any {
		t.binary(operation{code: opWide, wide: wideSameCells}, piton.Bool)
		return
	}
	t.hasRaw = true
	o, ok := t.wideOperation(ins.Op, kind)
	if !ok {
		t.end(operation{code: opLeave})
		return
	}
	t.replace(len(info.Pops), o)
	switch added := t.last; {
	case o.wide == wideSign:
		added.d = t.pushScratch(kind)
		t.test(ins)
	case o.wide > wideSign:
		added.d = t.pushScratch(piton.Bool)
	case ins.Op == piton.Div2Nat:
		added.d = t.pushScratch(kind | raw)
		added.e = t.pushScratch(piton.Nat)
	case len(info.Pushes) == 2:
		added.e = t.pushScratch(piton.Bool)
		added.d = t.pushScratch(kind | raw)
	default:
		added.d = t.pushScratch(info.Pushes[0].Type | raw)
	}
}

// kindAt returns the type of the value at a depth, in whatever form, or Any if it is not known.
func (t *translator) kindAt(depth int) piton.Type {
	v := t.peekRaw(depth)
	if v.isConstant() {
		return v.constant.kind()
	}
	return t.types[v.register] &^ raw
}

// wideOperation returns the operation for an instruction on numbers of a type, without its results.
// It fails if only Step can do the instruction.
func (t *translator) wideOperation(op piton.Op, kind piton.Type) (o operation, ok bool) {
	pops, pushes := len(op.Info().Pops), len(op.Info().Pushes)
	o = operation{code: opWide, wide: wideCodes[op], want: uint8(kind), e: t.frame}
	// In a word of more than 64 bits, a result that overflows 64 may be legal, or wrap elsewhere.
	o.wraps = t.word.bits <= 64 && (op == piton.LshBitv || pushes == 2)
	t.peekRaw(pops - 1)
	if pops == 3 {
		t.require(2, piton.Bool)
		o.c = t.operand(2)
	}
	y, ok := t.rawOperand(0, kind, t.frame)
	// With one operand, x and y are the same.
	x := y
	if ok && pops > 1 {
		x, ok = t.rawOperand(1, kind, t.frame+1)
	}
	switch op {
	case piton.Add1Nat, piton.Sub1Nat, piton.Add1Int, piton.Sub1Int:
		y = value{constant: 1}
	case piton.NegInt:
		x = value{}
	case piton.NotBitv:
		x = value{constant: cell(t.word.ones)}
		ok = ok && t.word.bits <= 64
	}
	o.a, o.k = x.register, x.constant
	o.b, o.constant = y.register, y.constant
	return o, ok
}

// rawOperand returns the value at a depth in raw form. It fails for one that is known to be of
// another type, or to have more than 64 bits.
func (t *translator) rawOperand(depth int, kind piton.Type, spare register) (v value, ok bool) {
	v = t.peekRaw(depth)
	if known := t.kindAt(depth); known != piton.Any && known != kind {
		return v, false
	}
	if v.isConstant() {
		n, fits := t.constants.unpack(v.constant)
		return value{constant: cell(n)}, fits
	}
	unpack := operation{code: opWide, wide: wideUnpack, a: v.register, d: v.register, mask: typeMask, want: uint8(kind)}
	switch t.types[v.register] {
	case piton.Any:
		t.emit(unpack)
		t.types[v.register] = kind | raw
	case kind:
		// A number that is known to be small, such as a loop's counter, is more use as it is.
		unpack.d = spare
		t.emit(unpack)
		v.register = spare
	}
	return v, true
}

// pack turns a register into a cell, if it is raw.
func (t *translator) pack(r register) {
	if kind := t.types[r]; isRaw(kind) {
		t.emit(operation{code: opWide, wide: widePack, a: r, d: r, want: uint8(kind &^ raw)})
		t.types[r] = piton.Any
	}
}

// packAll leaves no local or pending value raw.
func (t *translator) packAll() {
	for _, r := range rawRegisters(t.types[:], t.frame, t.pending) {
		t.pack(r.register)
	}
}

func isRaw(kind piton.Type) bool { return kind&raw != 0 }

// rawRegisters lists, once each, the raw registers that are below frame or hold a pending value.
func rawRegisters(types []piton.Type, frame register, pending []value) []rawRegister {
	var found []rawRegister
	for r, kind := range types {
		if isRaw(kind) && (r < int(frame) || slices.Contains(pending, value{register: register(r)})) {
			found = append(found, rawRegister{register(r), kind &^ raw})
		}
	}
	return found
}
