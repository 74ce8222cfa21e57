package topiton

import (
	"piton-lsp/piton"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
)

// wrappingSum compiles wrapping+ or wrapping-. Piton's plain sums fail if they overflow, but those
// with a carry wrap round.
func (g *generator) wrappingSum(e *pure.Primitive) {
	g.add(piton.PushConstant, "(BOOL F)")
	g.value(e.Operands[0])
	g.value(e.Operands[1])
	g.emit(pick(e.Op == primitive.WrappingAdd, piton.AddIntWithCarry, piton.SubIntWithCarry))
	// The BOOL that tells of an overflow is left under the sum.
	g.store(intScratch)
	g.drop(1)
	g.load(intScratch)
}

// logicalShift compiles shift-left or logical-shift-right. One that [generator.logicalRightShift]
// recognises never comes here, because its result is worked out as a NAT.
func (g *generator) logicalShift(e *pure.Primitive) {
	count, isConstant := g.leftShiftCount(e)
	if !isConstant || count < 0 {
		g.callWith(pick(e.Op == primitive.LogicalShiftLeft, "LOGICAL-SHIFT-LEFT", "LOGICAL-SHIFT-RIGHT"), e, 1)
		return
	}
	g.value(e.Operands[0])
	g.pushNat(count)
	g.call("SHIFT-BITS-LEFT", 2, 1)
}

// logicalRightShift recognises a logical shift that goes to the right by a constant from 1 to 31.
func (g *generator) logicalRightShift(e *pure.Primitive) (x pure.Expr, count int64, ok bool) {
	if e.Op != primitive.LogicalShiftLeft && e.Op != primitive.LogicalShiftRight {
		return nil, 0, false
	}
	left, isConstant := g.leftShiftCount(e)
	return e.Operands[0], -left, isConstant && -32 < left && left < 0
}

// allBits pushes a NAT that has all 32 bits of a value.
func (g *generator) allBits(e pure.Expr) {
	if g.Of[e].Lo >= 0 {
		g.natural(e)
		return
	}
	g.value(e)
	g.call("ALL-BITS", 1, 1)
}
