package linear

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
	"strconv"
)

// An Int is an immutable integer of any size. Nearly all of the prover's numbers fit in 64 bits,
// and those are computed without allocating.
type Int struct {
	// small is never math.MinInt64, so that it can be negated. It is 0 if wide is set.
	small int64
	// wide is set exactly when the value does not fit in small.
	wide *big.Int
}

// N returns an Int.
func N(n int) Int { return fromInt64(int64(n)) }

func fromInt64(n int64) Int {
	if n == math.MinInt64 {
		return Int{wide: big.NewInt(n)}
	}
	return Int{small: n}
}

// FromBig returns an Int. The caller must not modify n afterwards.
func FromBig(n *big.Int) Int {
	if n.IsInt64() {
		return fromInt64(n.Int64())
	}
	return Int{wide: n}
}

// Big returns the value, which the caller must not modify.
func (a Int) Big() *big.Int {
	if a.wide != nil {
		return a.wide
	}
	return big.NewInt(a.small)
}

func (a Int) String() string {
	if a.wide != nil {
		return a.wide.String()
	}
	return strconv.FormatInt(a.small, 10)
}

// Sign returns -1, 0 or 1.
func (a Int) Sign() int {
	if a.wide != nil {
		return a.wide.Sign()
	}
	return cmp.Compare(a.small, 0)
}

// IsZero reports whether a is 0.
func (a Int) IsZero() bool { return a.small == 0 && a.wide == nil }

// Is reports whether a is n.
func (a Int) Is(n int) bool { return a.small == int64(n) && a.wide == nil }

// BitLen returns the number of bits in a's magnitude.
func (a Int) BitLen() int {
	if a.wide != nil {
		return a.wide.BitLen()
	}
	return bits.Len64(magnitude(a.small))
}

func magnitude(n int64) uint64 { return uint64(max(n, -n)) }

// Cmp orders two integers.
func (a Int) Cmp(b Int) int {
	if a.wide == nil && b.wide == nil {
		return cmp.Compare(a.small, b.small)
	}
	return a.Big().Cmp(b.Big())
}

// Neg returns -a.
func (a Int) Neg() Int {
	if a.wide != nil {
		return Int{wide: new(big.Int).Neg(a.wide)}
	}
	return Int{small: -a.small}
}

// Abs returns a's magnitude.
func (a Int) Abs() Int {
	if a.Sign() < 0 {
		return a.Neg()
	}
	return a
}

// Add returns a+b.
func (a Int) Add(b Int) Int {
	// The sum has overflowed unless it grew exactly when b is positive.
	if sum := a.small + b.small; a.wide == nil && b.wide == nil && (sum > a.small) == (b.small > 0) {
		return fromInt64(sum)
	}
	return FromBig(new(big.Int).Add(a.Big(), b.Big()))
}

// Sub returns a-b.
func (a Int) Sub(b Int) Int { return a.Add(b.Neg()) }

// Mul returns a*b.
func (a Int) Mul(b Int) Int {
	if a.wide == nil && b.wide == nil {
		if high, low := bits.Mul64(magnitude(a.small), magnitude(b.small)); high == 0 && low <= math.MaxInt64 {
			return Int{small: a.small * b.small}
		}
	}
	return FromBig(new(big.Int).Mul(a.Big(), b.Big()))
}

// Div returns a/b rounded down. The divisor must be positive.
func (a Int) Div(b Int) Int {
	if a.wide != nil || b.wide != nil {
		return FromBig(new(big.Int).Div(a.Big(), b.Big()))
	}
	quotient := a.small / b.small
	if a.small%b.small < 0 {
		quotient--
	}
	return Int{small: quotient}
}

// GCD returns the greatest common divisor, which is not negative.
func (a Int) GCD(b Int) Int {
	if a.wide != nil || b.wide != nil {
		return FromBig(new(big.Int).GCD(nil, nil, a.Big(), b.Big()))
	}
	x, y := magnitude(a.small), magnitude(b.small)
	for y != 0 {
		x, y = y, x%y
	}
	return Int{small: int64(x)}
}

// A Rat is an immutable fraction in lowest terms. Its zero value is 0.
type Rat struct {
	num Int
	// den is 0 for a whole number, so that the zero value is valid and whole numbers are quick to
	// spot.
	den Int
}

// Rat returns a as a fraction.
func (a Int) Rat() Rat { return Rat{num: a} }

// fraction returns num/den in lowest terms.
func fraction(num, den Int) Rat {
	if den.Sign() < 0 {
		num, den = num.Neg(), den.Neg()
	}
	if divisor := num.GCD(den); !divisor.Is(1) {
		num, den = num.Div(divisor), den.Div(divisor)
	}
	if den.Is(1) {
		return Rat{num: num}
	}
	return Rat{num, den}
}

// Num returns the numerator.
func (a Rat) Num() Int { return a.num }

// Den returns the denominator, which is positive.
func (a Rat) Den() Int {
	if a.IsWhole() {
		return Int{small: 1}
	}
	return a.den
}

// IsWhole reports whether a is an integer.
func (a Rat) IsWhole() bool { return a.den.IsZero() }

// IsZero reports whether a is 0.
func (a Rat) IsZero() bool { return a.num.IsZero() }

// Sign returns -1, 0 or 1.
func (a Rat) Sign() int { return a.num.Sign() }

// Neg returns -a.
func (a Rat) Neg() Rat { return Rat{a.num.Neg(), a.den} }

// Add returns a+b.
func (a Rat) Add(b Rat) Rat {
	switch {
	case a.IsWhole() && b.IsWhole():
		return Rat{num: a.num.Add(b.num)}
	case a.IsZero():
		return b
	}
	return fraction(a.num.Mul(b.Den()).Add(b.num.Mul(a.Den())), a.Den().Mul(b.Den()))
}

// Sub returns a-b.
func (a Rat) Sub(b Rat) Rat { return a.Add(b.Neg()) }

// Mul returns a*b.
func (a Rat) Mul(b Rat) Rat {
	if a.IsWhole() && b.IsWhole() {
		return Rat{num: a.num.Mul(b.num)}
	}
	return fraction(a.num.Mul(b.num), a.Den().Mul(b.Den()))
}

// Quo returns a/b.
func (a Rat) Quo(b Rat) Rat { return fraction(a.num.Mul(b.Den()), a.Den().Mul(b.num)) }

// Cmp orders two fractions.
func (a Rat) Cmp(b Rat) int { return a.num.Mul(b.Den()).Cmp(b.num.Mul(a.Den())) }

// Floor rounds down.
func (a Rat) Floor() Int { return a.num.Div(a.Den()) }

// Ceil rounds up.
func (a Rat) Ceil() Int { return a.Neg().Floor().Neg() }

// Whole clears denominators: it multiplies fractions by the least common multiple of theirs, which
// it returns as scale. 1/2 and 2/3 give 3 and 4, with the scale 6.
func Whole(fractions []Rat) (numbers []Int, scale Int) {
	scale = N(1)
	for _, f := range fractions {
		scale = scale.Mul(f.Den().Div(scale.GCD(f.Den())))
	}
	numbers = make([]Int, len(fractions))
	for i, f := range fractions {
		numbers[i] = f.num.Mul(scale.Div(f.Den()))
	}
	return numbers, scale
}
