package topiton

import (
	"math"
	"math/bits"

	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

// inlineFactorBits is the length of the longest factor that is multiplied out in line.
const inlineFactorBits = 10

func (g *generator) arithmetic(e *pure.Primitive) {
	if g.isNatural(e) {
		g.fromNatural(e)
		return
	}
	if x, count, ok := g.rightShift(e); ok {
		most := g.Of[e].Hi
		g.shifted(x, count, func() { g.toInt(most) }, func() {})
		return
	}
	switch e.Op {
	case primitive.Add, primitive.AddrAdd:
		g.sum(e)
	case primitive.Subtract, primitive.AddrSubtract:
		g.difference(e.Operands[0], e.Operands[1])
	case primitive.Multiply:
		if x, factor, ok := g.withConstant(e); ok {
			g.value(x)
			g.multiplyBy(factor)
		} else {
			g.callWith("MULTIPLY", e, 1)
		}
	case primitive.Abs:
		done := g.newLabel("positive")
		g.value(e.Operands[0])
		g.jumpUnlessNegative(done)
		g.emit(piton.NegInt)
		g.place(done)
	case primitive.Complement:
		g.pushInt(-1)
		g.value(e.Operands[0])
		g.emit(piton.SubInt)
	case primitive.Quotient, primitive.Remainder:
		g.divide(e)
	case primitive.ShiftLeft, primitive.ShiftRight:
		if count, ok := g.leftShiftCount(e); ok && 0 <= count && count < 31 {
			g.value(e.Operands[0])
			g.multiplyBy(1 << count)
		} else {
			g.callWith(pick(e.Op == primitive.ShiftLeft, "ASHL", "ASHR"), e, 1)
		}
	case primitive.LowBits:
		g.callWith("LOW-BITS", e, 1)
	case primitive.WrappingAdd, primitive.WrappingSubtract:
		g.wrappingSum(e)
	case primitive.WrappingMultiply:
		g.callWith("WRAPPING-MULTIPLY", e, 1)
	case primitive.LogicalShiftLeft, primitive.LogicalShiftRight:
		g.logicalShift(e)
	default:
		g.bitwise(e)
	}
}

// withConstant takes apart a commutative operation of which one operand is a constant.
func (g *generator) withConstant(e *pure.Primitive) (other pure.Expr, n int64, ok bool) {
	if n, ok := g.constant(e.Operands[1]); ok {
		return e.Operands[0], n, true
	}
	n, ok = g.constant(e.Operands[0])
	return e.Operands[1], n, ok
}

func (g *generator) sum(e *pure.Primitive) {
	if x, n, ok := g.withConstant(e); ok {
		g.value(x)
		g.addConstant(n)
		return
	}
	g.value(e.Operands[0])
	g.value(e.Operands[1])
	g.emit(piton.AddInt)
}

func (g *generator) addConstant(n int64) {
	switch n {
	case 0:
	case 1:
		g.emit(piton.Add1Int)
	case -1:
		g.emit(piton.Sub1Int)
	default:
		g.pushInt(n)
		g.emit(piton.AddInt)
	}
}

func (g *generator) difference(a, b pure.Expr) {
	if n, ok := g.constant(a); ok && n == 0 {
		g.value(b)
		g.emit(piton.NegInt)
		return
	}
	g.value(a)
	if n, ok := g.constant(b); ok && -1 <= n && n <= 1 {
		g.addConstant(-n)
		return
	}
	g.value(b)
	g.emit(piton.SubInt)
}

// multiplyBy multiplies the INT on top by doubling and adding. No partial product is larger than the whole.
func (g *generator) multiplyBy(factor int64) {
	size := uint64(max(factor, -factor))
	if factor == 0 || bits.Len64(size) > inlineFactorBits {
		if count, ok := powerOfTwo(factor); ok {
			g.pushNat(count)
			g.call("SHIFT-LEFT", 2, 1)
		} else {
			g.pushInt(factor)
			g.call("MULTIPLY", 2, 1)
		}
		return
	}
	if factor < 0 {
		g.emit(piton.NegInt)
	}
	if bits.OnesCount64(size) > 1 {
		g.keep(operandScratch)
	}
	for bit := bits.Len64(size) - 2; bit >= 0; bit-- {
		g.duplicate(intScratch)
		g.emit(piton.AddInt)
		if size>>bit&1 == 1 {
			g.load(operandScratch)
			g.emit(piton.AddInt)
		}
	}
}

func powerOfTwo(n int64) (exponent int64, ok bool) {
	return int64(bits.TrailingZeros64(uint64(n))), n > 0 && n <= math.MaxInt32+1 && n&(n-1) == 0
}

func (g *generator) divide(e *pure.Primitive) {
	divisor, isConstant := g.constant(e.Operands[1])
	if count, ok := powerOfTwo(divisor); ok && isConstant && e.Op == primitive.Remainder {
		g.bySign(e.Operands[0], func() {
			g.keepLowBits(count)
			g.toInt(divisor - 1)
		}, func() {
			g.pushInt(divisor)
			g.call("REMAINDER", 2, 1)
		})
		return
	}
	g.callWith(pick(e.Op == primitive.Quotient, "QUOTIENT", "REMAINDER"), e, 1)
	if f := g.Of[e.Operands[1]]; f.Lo <= 0 && 0 <= f.Hi {
		g.checkStatus()
	}
}

func (g *generator) bitwise(e *pure.Primitive) {
	x, mask, isConstant := g.withConstant(e)
	switch {
	case e.Op != primitive.And && facts.Disjoint(g.Of[e.Operands[0]], g.Of[e.Operands[1]]):
		g.sum(e)
	case !isConstant || !isField(mask) && !(e.Op == primitive.And && isField(^mask)):
		g.callWith(legalName(e.Op.String()), e, 1)
	case e.Op == primitive.And && isField(mask):
		g.value(x)
		g.maskField(mask)
	default:
		// Each of the rest starts by taking the field's bits out of x.
		g.value(x)
		g.duplicate(intScratch)
		g.maskField(pick(mask < 0, ^mask, mask))
		if e.Op == primitive.Xor {
			g.keep(intScratch)
		}
		g.emit(piton.SubInt)
		if e.Op != primitive.And {
			g.addConstant(mask)
		}
		if e.Op == primitive.Xor {
			g.load(intScratch)
			g.emit(piton.SubInt)
		}
	}
}

// isField reports whether a mask is one run of ones, short of the sign.
func isField(mask int64) bool {
	_, ok := powerOfTwo(mask>>bits.TrailingZeros64(uint64(mask)) + 1)
	return mask > 0 && ok
}

// maskField keeps the bits of the INT on top that a field has.
func (g *generator) maskField(mask int64) {
	start := int64(bits.TrailingZeros64(uint64(mask)))
	g.dropSign()
	g.halve(start)
	g.keepLowBits(int64(bits.OnesCount64(uint64(mask))))
	if mask <= largestByte {
		g.double(start)
		g.toInt(mask)
	} else {
		g.toInt(mask >> start)
		g.multiplyBy(1 << start)
	}
}
