package facts

import (
	"math"
	"math/bits"

	"piton-lsp/scheme/prescheme/primitive"
)

// arithmeticFacts gives the range of a primitive's result from those of its operands.
func arithmeticFacts(op primitive.Op, a, b Facts) Facts {
	switch op {
	case primitive.Add, primitive.AddrAdd:
		return between(a.Lo+b.Lo, a.Hi+b.Hi).withZeros(min(a.Zeros, b.Zeros))
	case primitive.Subtract, primitive.AddrSubtract:
		return between(a.Lo-b.Hi, a.Hi-b.Lo).withZeros(min(a.Zeros, b.Zeros))
	case primitive.Multiply:
		return productFacts(a, b)
	case primitive.Abs:
		return between(max(a.Lo, -a.Hi, 0), max(-a.Lo, a.Hi))
	case primitive.Complement:
		return between(^a.Hi, ^a.Lo)
	case primitive.Quotient:
		return quotientFacts(a, b)
	case primitive.Remainder:
		if a.Exact() && b.Exact() && b.Lo != 0 {
			return exactly(a.Lo % b.Lo)
		}
		most := max(-b.Lo, b.Hi) - 1
		return between(max(min(a.Lo, 0), -most), min(max(a.Hi, 0), most))
	case primitive.ShiftLeft:
		return shiftFacts(a, b.Lo, b.Hi)
	case primitive.ShiftRight:
		return shiftFacts(a, -b.Hi, -b.Lo)
	case primitive.LowBits:
		mask := int64(1)<<min(max(b.Hi, 0), 31) - 1
		if a.Exact() && b.Exact() {
			return exactly(a.Lo & mask)
		}
		return between(0, mask)
	case primitive.And, primitive.Or, primitive.Xor:
		return bitwiseFacts(op, a, b)
	case primitive.WrappingAdd:
		return wrapped(a.Lo+b.Lo, a.Hi+b.Hi).withZeros(min(a.Zeros, b.Zeros))
	case primitive.WrappingSubtract:
		return wrapped(a.Lo-b.Hi, a.Hi-b.Lo).withZeros(min(a.Zeros, b.Zeros))
	case primitive.WrappingMultiply:
		return wrapped(productRange(a, b)).withZeros(a.Zeros + b.Zeros)
	case primitive.LogicalShiftLeft:
		return logicalShiftFacts(a, b.Lo, b.Hi)
	case primitive.LogicalShiftRight:
		return logicalShiftFacts(a, -b.Hi, -b.Lo)
	}
	return anything
}

func (f Facts) withZeros(zeros int) Facts {
	f.Zeros = min(max(f.Zeros, zeros), 32)
	return f
}

// wrapped gives the range of the low 32 bits of a number from lo to hi. It cannot cut the range short as
// between does, because a number that does not fit is no failure here: it comes back at the other end.
func wrapped(lo, hi int64) Facts {
	first, last := int64(int32(lo)), int64(int32(hi))
	if last-first != hi-lo {
		return anything
	}
	return between(first, last)
}

func productRange(a, b Facts) (lo, hi int64) {
	p, q, r, s := a.Lo*b.Lo, a.Lo*b.Hi, a.Hi*b.Lo, a.Hi*b.Hi
	return min(p, q, r, s), max(p, q, r, s)
}

func productFacts(a, b Facts) Facts {
	return between(productRange(a, b)).withZeros(a.Zeros + b.Zeros)
}

func quotientFacts(a, b Facts) Facts {
	if b.Lo <= 0 && 0 <= b.Hi {
		return anything
	}
	p, q, r, s := a.Lo/b.Lo, a.Lo/b.Hi, a.Hi/b.Lo, a.Hi/b.Hi
	return between(min(p, q, r, s), max(p, q, r, s))
}

// shiftFacts is for a shift to the left by a count from least to most.
func shiftFacts(a Facts, least, most int64) Facts {
	switch {
	case least == most && least < 0:
		divisor := int64(1) << min(-least, 32)
		return between(a.Lo/divisor, a.Hi/divisor)
	case least == most && least < 32:
		return productFacts(a, Facts{Lo: 1 << least, Hi: 1 << least, Zeros: int(least)})
	case a.Lo >= 0:
		return between(0, math.MaxInt32)
	}
	return anything
}

// logicalShiftFacts is for a shift of the bits to the left by a count from least to most.
func logicalShiftFacts(a Facts, least, most int64) Facts {
	// Taken without a sign, the bits are a number from lo to hi.
	lo, hi := int64(uint32(a.Lo)), int64(uint32(a.Hi))
	if a.Lo < 0 && a.Hi >= 0 {
		lo, hi = 0, math.MaxUint32
	}
	switch {
	case least >= 32:
		return exactly(0)
	case most <= 0:
		return wrapped(lo>>-least, hi>>-most)
	case least == most:
		return wrapped(a.Lo<<least, a.Hi<<least).withZeros(a.Zeros + int(least))
	}
	return anything
}

func bitwiseFacts(op primitive.Op, a, b Facts) Facts {
	exact := a.Exact() && b.Exact()
	switch {
	case exact && op == primitive.And:
		return exactly(a.Lo & b.Lo)
	case exact && op == primitive.Or:
		return exactly(a.Lo | b.Lo)
	case exact:
		return exactly(a.Lo ^ b.Lo)
	case op == primitive.And && a.Lo >= 0 && b.Lo >= 0:
		return between(0, min(a.Hi, b.Hi))
	case op == primitive.And && a.Lo >= 0:
		return between(0, a.Hi)
	case op == primitive.And && b.Lo >= 0:
		return between(0, b.Hi)
	case op == primitive.And:
		return anything.withZeros(max(a.Zeros, b.Zeros))
	case a.Lo >= 0 && b.Lo >= 0:
		return between(0, 1<<bits.Len64(uint64(a.Hi|b.Hi))-1).withZeros(min(a.Zeros, b.Zeros))
	}
	return anything.withZeros(min(a.Zeros, b.Zeros))
}

// Disjoint reports whether two values are sure to have no bit in common.
func Disjoint(a, b Facts) bool {
	return a.Lo >= 0 && a.Hi < 1<<b.Zeros || b.Lo >= 0 && b.Hi < 1<<a.Zeros
}
