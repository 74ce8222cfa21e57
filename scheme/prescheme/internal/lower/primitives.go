package lower

import (
	"math"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// builtIn returns the primitive that a variable names, or None.
func builtIn(binding *scheme.Binding) primitive.Op {
	if binding.Kind != scheme.Global || len(binding.Definitions) > 0 {
		return primitive.None
	}
	return primitive.Named(binding.Name)
}

// identities has what each operator of arithmetic starts from when it has fewer than two operands.
var identities = map[primitive.Op]int32{primitive.Multiply: 1, primitive.WrappingMultiply: 1, primitive.And: -1}

// primitive converts a call of a primitive to ones that have a fixed number of operands.
func (c *converter) primitive(node pure.Node, op primitive.Op, operands []pure.Expr) pure.Expr {
	switch info := op.Info(); {
	case !info.Variadic && len(operands) < len(info.Parameters):
		port := primitive.CurrentOutput
		if op == primitive.ReadChar || op == primitive.PeekChar {
			port = primitive.CurrentInput
		}
		return c.apply(node, op, append(operands, c.apply(added(node.Site, portType), port))...)
	case !info.Variadic || len(operands) == 2:
		return c.apply(node, op, operands...)
	case len(operands) == 0:
		return &pure.Const{Node: node, Value: identities[op]}
	case len(operands) == 1:
		return c.apply(node, op, integer(node.Site, identities[op]), operands[0])
	case info.Result == types.Bool:
		return c.compareAll(node, op, operands)
	}
	return c.combineAll(node, op, operands)
}

// holdAll evaluates operands into locals, and returns their leaves.
func (c *converter) holdAll(held *locals, node pure.Node, operands []pure.Expr) []pure.Expr {
	leaves := make([]pure.Expr, len(operands))
	for i, operand := range operands {
		leaves[i] = c.hold(held, node.Site, nil, operand)
	}
	return leaves
}

// compareAll evaluates three operands or more, and then compares each with the next.
func (c *converter) compareAll(node pure.Node, op primitive.Op, operands []pure.Expr) pure.Expr {
	inner := added(node.Site, node.Type)
	var held locals
	leaves := c.holdAll(&held, inner, operands)
	tests := make([]pure.Expr, len(leaves)-1)
	for i := range tests {
		tests[i] = c.apply(inner, op, c.copy(leaves[i]), c.copy(leaves[i+1]))
	}
	return c.bind(held, c.logical(node, true, tests))
}

// combineAll applies an operator of arithmetic to three operands or more, from the left.
func (c *converter) combineAll(node pure.Node, op primitive.Op, operands []pure.Expr) pure.Expr {
	const deepest = 16
	inner := added(node.Site, node.Type)
	var held locals
	// What a later operand does must be done before an overflow among the first ones ends the run.
	if len(operands) > deepest || slices.ContainsFunc(operands[2:], func(e pure.Expr) bool { return !isLeaf(e) }) {
		for i, leaf := range c.holdAll(&held, inner, operands) {
			operands[i] = c.copy(leaf)
		}
	}
	last := len(operands) - 1
	total := operands[0]
	for i := 1; i < last; i++ {
		total = c.apply(inner, op, total, operands[i])
		if i%deepest == 0 {
			total = c.copy(c.hold(&held, inner.Site, nil, total))
		}
	}
	return c.bind(held, c.apply(node, op, total, operands[last]))
}

// apply makes a Primitive, or its value if that is known and no failure.
func (c *converter) apply(node pure.Node, op primitive.Op, operands ...pure.Expr) pure.Expr {
	unfolded := &pure.Primitive{Node: node, Op: op, Operands: operands}
	var values [2]int64
	for i, operand := range operands {
		known := c.folds(operand)
		if known == nil || i >= len(values) {
			return unfolded
		}
		values[i] = int64(known.Value)
	}
	value := fold(op, values[0], values[1])
	if value < math.MinInt32 || value > math.MaxInt32 {
		return unfolded
	}
	return &pure.Const{Node: node, Value: int32(value)}
}

// unknown is what fold gives for a failure, or for a primitive that is left to the run. It is no Int.
const unknown = math.MaxInt64

// fold returns a primitive's value for one operand or two. It may be too large for an Int.
func fold(op primitive.Op, a, b int64) int64 {
	switch op {
	case primitive.Add:
		return a + b
	case primitive.Subtract:
		return a - b
	case primitive.Multiply:
		return a * b
	case primitive.Abs:
		return max(a, -a)
	case primitive.Quotient:
		if b != 0 {
			return a / b
		}
	case primitive.Remainder:
		if b != 0 {
			return a % b
		}
	case primitive.Less, primitive.CharLess:
		return bit(a < b)
	case primitive.LessOrEqual:
		return bit(a <= b)
	case primitive.Equal, primitive.CharEqual:
		return bit(a == b)
	case primitive.GreaterOrEqual:
		return bit(a >= b)
	case primitive.Greater:
		return bit(a > b)
	case primitive.IsZero, primitive.Not:
		return bit(a == 0)
	case primitive.IsPositive:
		return bit(a > 0)
	case primitive.IsNegative:
		return bit(a < 0)
	case primitive.ShiftLeft:
		return shift(a, b)
	case primitive.ShiftRight:
		return shift(a, -b)
	case primitive.LowBits:
		if b >= 0 {
			return a & (1<<min(b, 32) - 1)
		}
	case primitive.And:
		return a & b
	case primitive.Or:
		return a | b
	case primitive.Xor:
		return a ^ b
	case primitive.Complement:
		return ^a
	case primitive.WrappingAdd:
		return int64(int32(a + b))
	case primitive.WrappingSubtract:
		return int64(int32(a - b))
	case primitive.WrappingMultiply:
		return int64(int32(a * b))
	case primitive.LogicalShiftLeft:
		return shiftBits(a, b)
	case primitive.LogicalShiftRight:
		return shiftBits(a, -b)
	case primitive.CharToInt, primitive.IntToChar:
		if 0 <= a && a <= math.MaxUint8 {
			return a
		}
	}
	return unknown
}

// shift multiplies an Int by 2^k, rounding toward 0. Past 32 places the outcome is the same as at 32.
func shift(n, k int64) int64 {
	if k < 0 {
		return n / (1 << min(-k, 32))
	}
	return n << min(k, 32)
}

// shiftBits moves an Int's bits k places to the left, or to the right if k is negative, and fills with zeros.
func shiftBits(n, k int64) int64 {
	if k < 0 {
		return int64(uint32(n) >> -k)
	}
	return int64(int32(n) << k)
}
