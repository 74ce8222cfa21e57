package topiton

import (
	"math"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

const (
	// largestByte is the last number that INTEGERS may hold from the start.
	largestByte = 255
	// inlineShift is the longest shift that is written out in line.
	inlineShift = 8
)

// leftShiftCount returns how far a shift by a constant goes to the left.
func (g *generator) leftShiftCount(e *pure.Primitive) (int64, bool) {
	count, ok := g.constant(e.Operands[1])
	return pick(e.Op == primitive.ShiftLeft || e.Op == primitive.LogicalShiftLeft, count, -count), ok
}

// rightShift recognises a division by a constant power of two.
func (g *generator) rightShift(e pure.Expr) (x pure.Expr, count int64, ok bool) {
	p, isPrimitive := g.resolve(e).(*pure.Primitive)
	if !isPrimitive {
		return nil, 0, false
	}
	switch p.Op {
	case primitive.ShiftLeft, primitive.ShiftRight:
		count, ok = g.leftShiftCount(p)
		return p.Operands[0], -count, ok && -32 < count && count < 0
	case primitive.Quotient:
		divisor, isConstant := g.constant(p.Operands[1])
		count, ok = powerOfTwo(divisor)
		return p.Operands[0], count, ok && isConstant && count > 0
	}
	return nil, 0, false
}

// lowBits recognises the taking of a constant number of low bits.
func (g *generator) lowBits(e *pure.Primitive) (x pure.Expr, count int64, ok bool) {
	switch e.Op {
	case primitive.LowBits:
		count, ok = g.constant(e.Operands[1])
		return e.Operands[0], count, ok && 0 <= count && count < 32
	case primitive.And:
		x, mask, isConstant := g.withConstant(e)
		count, ok = powerOfTwo(mask + 1)
		return x, count, ok && isConstant
	case primitive.Remainder:
		divisor, isConstant := g.constant(e.Operands[1])
		count, ok = powerOfTwo(divisor)
		return e.Operands[0], count, ok && isConstant && g.Of[e.Operands[0]].Lo >= 0
	}
	return nil, 0, false
}

// isNatural reports whether an expression is never negative, and cheaper as a NAT than as an INT.
func (g *generator) isNatural(e pure.Expr) bool {
	p, ok := g.resolve(e).(*pure.Primitive)
	if !ok {
		return false
	}
	if x, _, ok := g.rightShift(p); ok {
		return g.Of[x].Lo >= 0
	}
	_, _, isLowBits := g.lowBits(p)
	_, _, isShifted := g.logicalRightShift(p)
	return isLowBits || isShifted || p.Op == primitive.ByteRef
}

// natural pushes a value as a NAT. A run in which it is negative has a failure.
func (g *generator) natural(e pure.Expr) {
	defer g.within(e)()
	if g.Of[e].Hi < 0 {
		g.effect(e)
		g.fail(Failed)
		return
	}
	if n, ok := g.constant(e); ok {
		g.pushNat(n)
		g.describe(e)
		return
	}
	if p, ok := g.resolve(e).(*pure.Primitive); ok {
		if x, count, ok := g.lowBits(p); ok {
			g.unsigned(x)
			g.keepLowBits(count)
			return
		}
		if x, count, ok := g.logicalRightShift(p); ok {
			g.allBits(x)
			g.halve(count)
			return
		}
		if p.Op == primitive.ByteRef {
			g.byteAddress(p.Operands[0], p.Operands[1])
			g.call("BYTE-REF", 1, 1)
			return
		}
	}
	rest, offset := g.splitOffset(e)
	g.naturalSum(rest, offset)
}

// naturalSum pushes x + offset as a NAT.
func (g *generator) naturalSum(x pure.Expr, offset int64) {
	addToNat := func() {
		if offset != 0 {
			g.pushNat(max(offset, -offset))
			g.emit(pick(offset > 0, piton.AddNat, piton.SubNat))
		}
	}
	addToInt := func() {
		g.addConstant(offset)
		g.emit(piton.IntToNat)
	}
	if shifted, count, ok := g.rightShift(x); ok {
		g.shifted(shifted, count, addToNat, addToInt)
	} else if g.isNatural(x) {
		g.natural(x)
		addToNat()
	} else {
		g.value(x)
		addToInt()
	}
}

// unsigned pushes a NAT that has a value's low 31 bits.
func (g *generator) unsigned(e pure.Expr) {
	if g.Of[e].Lo >= 0 {
		g.natural(e)
	} else if x, count, ok := g.rightShift(e); ok {
		g.shifted(x, count, func() {}, g.dropSign)
	} else {
		g.value(e)
		g.dropSign()
	}
}

// jumpUnlessNegative tests the INT on top, and leaves it there.
func (g *generator) jumpUnlessNegative(to *label) {
	g.duplicate(intScratch)
	g.add(piton.TestIntAndJump, "NOT-NEG", to)
}

// dropSign turns the INT on top into the NAT of its low 31 bits.
func (g *generator) dropSign() {
	done := g.newLabel("unsigned")
	g.jumpUnlessNegative(done)
	g.pushInt(math.MinInt32)
	g.emit(piton.SubInt)
	g.place(done)
	g.emit(piton.IntToNat)
}

// bySign pushes a value, and goes on with onNat if it can be a NAT, and otherwise with onInt.
func (g *generator) bySign(e pure.Expr, onNat, onInt func()) {
	if g.Of[e].Lo >= 0 {
		g.natural(e)
		onNat()
		return
	}
	positive, done := g.newLabel("positive"), g.newLabel("join")
	g.value(e)
	g.jumpUnlessNegative(positive)
	onInt()
	g.jump(done)
	g.place(positive)
	g.emit(piton.IntToNat)
	onNat()
	g.place(done)
}

// shifted is bySign for x shifted to the right.
func (g *generator) shifted(x pure.Expr, count int64, onNat, onInt func()) {
	g.bySign(x, func() {
		g.halve(count)
		onNat()
	}, func() {
		g.pushNat(count)
		g.call("SHIFT-RIGHT", 2, 1)
		onInt()
	})
}

// halve shifts the NAT on top to the right.
func (g *generator) halve(count int64) {
	if count > inlineShift {
		g.pushNat(count)
		g.call("HALVE", 2, 1)
		return
	}
	for range count {
		g.emit(piton.Div2Nat, piton.Pop)
	}
}

func (g *generator) double(count int64) {
	for range count {
		g.emit(piton.Mult2Nat)
	}
}

// keepLowBits cuts the NAT on top, which is below 2^31, to its low bits.
func (g *generator) keepLowBits(count int64) {
	switch {
	case count >= 31:
	case count > inlineShift:
		small := g.newLabel("small")
		g.duplicate(natScratch)
		g.pushNat(1 << count)
		g.emit(piton.LtNat)
		g.jumpOnBool(true, small)
		g.pushNat(count)
		g.call("KEEP-LOW-BITS", 2, 1)
		g.place(small)
	default:
		g.duplicate(natScratch)
		g.halve(count)
		g.double(count)
		g.emit(piton.SubNat)
	}
}

// fromNatural pushes as an INT the value of an expression that is worked out as a NAT.
func (g *generator) fromNatural(e pure.Expr) {
	if most := g.Of[e].Hi; most <= largestByte {
		g.pushIntegers(most)
		g.natural(e)
		g.emit(piton.AddAddr, piton.Fetch)
	} else {
		g.natural(e)
		g.toInt(most)
	}
}

// toInt turns the NAT on top, which is at most most, into an INT.
func (g *generator) toInt(most int64) {
	if most > largestByte {
		g.call("NAT-TO-INT", 1, 1)
		return
	}
	g.store(natScratch)
	g.pushIntegers(most)
	g.load(natScratch)
	g.emit(piton.AddAddr, piton.Fetch)
}

func (g *generator) pushIntegers(most int64) {
	g.largestLookup = max(g.largestLookup, most)
	g.pushAddress(integersArea, 0)
}
