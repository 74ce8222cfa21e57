package topiton

import (
	"math"
	"math/bits"

	"piton-lsp/scheme/prescheme/primitive"
)

// arithmeticFacts gives the range of a primitive's result from those of its operands.
func arithmeticFacts(op primitive.Op, a, b facts) facts {
	switch op {
	case primitive.Add, primitive.AddrAdd:
		return between(a.lo+b.lo, a.hi+b.hi).withZeros(min(a.zeros, b.zeros))
	case primitive.Subtract, primitive.AddrSubtract:
		return between(a.lo-b.hi, a.hi-b.lo).withZeros(min(a.zeros, b.zeros))
	case primitive.Multiply:
		return productFacts(a, b)
	case primitive.Abs:
		return between(max(a.lo, -a.hi, 0), max(-a.lo, a.hi))
	case primitive.Complement:
		return between(^a.hi, ^a.lo)
	case primitive.Quotient:
		return quotientFacts(a, b)
	case primitive.Remainder:
		if a.exact() && b.exact() && b.lo != 0 {
			return exactly(a.lo % b.lo)
		}
		most := max(-b.lo, b.hi) - 1
		return between(max(min(a.lo, 0), -most), min(max(a.hi, 0), most))
	case primitive.ShiftLeft:
		return shiftFacts(a, b.lo, b.hi)
	case primitive.ShiftRight:
		return shiftFacts(a, -b.hi, -b.lo)
	case primitive.LowBits:
		mask := int64(1)<<min(max(b.hi, 0), 31) - 1
		if a.exact() && b.exact() {
			return exactly(a.lo & mask)
		}
		return between(0, mask)
	case primitive.And, primitive.Or, primitive.Xor:
		return bitwiseFacts(op, a, b)
	}
	return anything
}

func (f facts) withZeros(zeros int) facts {
	f.zeros = min(max(f.zeros, zeros), 32)
	return f
}

func productFacts(a, b facts) facts {
	p, q, r, s := a.lo*b.lo, a.lo*b.hi, a.hi*b.lo, a.hi*b.hi
	return between(min(p, q, r, s), max(p, q, r, s)).withZeros(a.zeros + b.zeros)
}

func quotientFacts(a, b facts) facts {
	if b.lo <= 0 && 0 <= b.hi {
		return anything
	}
	p, q, r, s := a.lo/b.lo, a.lo/b.hi, a.hi/b.lo, a.hi/b.hi
	return between(min(p, q, r, s), max(p, q, r, s))
}

// shiftFacts is for a shift to the left by a count from least to most.
func shiftFacts(a facts, least, most int64) facts {
	switch {
	case least == most && least < 0:
		divisor := int64(1) << min(-least, 32)
		return between(a.lo/divisor, a.hi/divisor)
	case least == most && least < 32:
		return productFacts(a, facts{lo: 1 << least, hi: 1 << least, zeros: int(least)})
	case a.lo >= 0:
		return between(0, math.MaxInt32)
	}
	return anything
}

func bitwiseFacts(op primitive.Op, a, b facts) facts {
	exact := a.exact() && b.exact()
	switch {
	case exact && op == primitive.And:
		return exactly(a.lo & b.lo)
	case exact && op == primitive.Or:
		return exactly(a.lo | b.lo)
	case exact:
		return exactly(a.lo ^ b.lo)
	case op == primitive.And && a.lo >= 0 && b.lo >= 0:
		return between(0, min(a.hi, b.hi))
	case op == primitive.And && a.lo >= 0:
		return between(0, a.hi)
	case op == primitive.And && b.lo >= 0:
		return between(0, b.hi)
	case op == primitive.And:
		return anything.withZeros(max(a.zeros, b.zeros))
	case a.lo >= 0 && b.lo >= 0:
		return between(0, 1<<bits.Len64(uint64(a.hi|b.hi))-1).withZeros(min(a.zeros, b.zeros))
	}
	return anything.withZeros(min(a.zeros, b.zeros))
}

// disjoint reports whether two values are sure to have no bit in common.
func disjoint(a, b facts) bool {
	return a.lo >= 0 && a.hi < 1<<b.zeros || b.lo >= 0 && b.hi < 1<<a.zeros
}
