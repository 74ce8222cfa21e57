package interp

import (
	"cmp"
	"math"
	"math/big"

	"piton-lsp/piton"
)

// A word knows which numbers fit in the word size.
type word struct {
	bits int
	// narrow is set when every legal number fits in a cell, so that nothing is ever boxed.
	narrow bool
	// The naturals that fit both the word and an unboxed cell run from 0 to maxNat, and the integers
	// from ^maxInt, which is -maxInt-1, to maxInt.
	maxNat, maxInt int64
	// maxNatCell is the cell of maxNat.
	maxNatCell cell
	// ones is a mask of the word's bits, or of all 64 if the word is wider.
	ones uint64
	// unusedBits counts the bits of a uint64 that are not in that mask.
	unusedBits uint
	// modulus is 2^bits, and half is half of it.
	modulus, half *big.Int
}

func newWord(bits int) word {
	w := word{bits: bits, narrow: bits < payloadBits}
	w.maxNat = 1<<min(bits, payloadBits-1) - 1
	w.maxInt = 1<<min(bits-1, payloadBits-1) - 1
	w.maxNatCell = unboxed(piton.Nat, w.maxNat)
	w.unusedBits = uint(max(0, 64-bits))
	w.ones = math.MaxUint64 >> w.unusedBits
	w.half = new(big.Int).Lsh(big.NewInt(1), uint(bits-1))
	w.modulus = new(big.Int).Lsh(w.half, 1)
	return w
}

// sum computes a + sign*(b + carry), with the type of a. It returns the result modulo the word size,
// and whether the exact result was in range. All of Piton's additions and subtractions are cases of
// it: the plain ones fail if it was not, and those with a carry push that fact as the carry.
func (m *Machine) sum(a cell, sign int64, b cell, carry int64) (result cell, fits bool) {
	t, w := a.kind(), &m.word
	if !a.boxed() && !b.boxed() {
		least, most := int64(0), w.maxNat
		if t == piton.Int {
			least, most = ^w.maxInt, w.maxInt
		}
		switch exact := a.payload() + sign*(b.payload()+carry); {
		case least <= exact && exact <= most:
			return unboxed(t, exact), true
		case w.narrow:
			// In a narrow word, maxNat is 2^bits-1, so the mask takes the remainder.
			return unboxed(t, (exact-least)&w.maxNat+least), false
		}
	}
	// An operand is boxed, or the result may have to be.
	exact := new(big.Int).Add(m.boxes.big(b), big.NewInt(carry))
	if sign < 0 {
		exact.Neg(exact)
	}
	exact.Add(exact, m.boxes.big(a))
	switch {
	case t == piton.Int && exact.Cmp(w.half) >= 0, t != piton.Int && exact.Cmp(w.modulus) >= 0:
		exact.Sub(exact, w.modulus)
	case exact.Sign() < 0 && (t != piton.Int || exact.CmpAbs(w.half) > 0):
		exact.Add(exact, w.modulus)
	default:
		fits = true
	}
	return m.boxes.number(t, exact), fits
}

// compare orders two numbers, or two other objects of one type.
func (m *Machine) compare(a, b cell) int {
	if a.boxed() || b.boxed() {
		return m.boxes.big(a).Cmp(m.boxes.big(b))
	}
	return cmp.Compare(a.payload(), b.payload())
}

func (m *Machine) sign(c cell) int {
	if c.boxed() {
		return m.boxes.big(c).Sign()
	}
	return cmp.Compare(c.payload(), 0)
}

// toNat returns an integer as a natural, unless it is negative.
func (m *Machine) toNat(c cell) (natural cell, fits bool) {
	switch {
	case m.sign(c) < 0:
		return 0, false
	case c.boxed():
		return m.boxes.number(piton.Nat, m.boxes.big(c)), true
	}
	return unboxed(piton.Nat, c.payload()), true
}

// halve shifts a natural or a bit vector right, and returns the bit that fell out.
func (m *Machine) halve(c cell) (half cell, bit int64) {
	if c.boxed() {
		return m.boxes.number(c.kind(), new(big.Int).Rsh(m.boxes.big(c), 1)), int64(m.boxes.big(c).Bit(0))
	}
	return unboxed(c.kind(), c.payload()>>1), c.payload() & 1
}

// bitwise combines two bit vectors or two Booleans.
func (m *Machine) bitwise(op piton.Op, a, b cell) cell {
	narrow, wide := a&b, (*big.Int).And
	switch op {
	case piton.OrBitv, piton.OrBool:
		narrow, wide = a|b, (*big.Int).Or
	case piton.XorBitv:
		// The two equal tags cancel, so the tag is put back.
		narrow, wide = a^b|cell(piton.Bitv), (*big.Int).Xor
	}
	if a.boxed() || b.boxed() {
		return m.boxes.number(a.kind(), wide(new(big.Int), m.boxes.big(a), m.boxes.big(b)))
	}
	return narrow
}

// freeCells returns the number of cells that a stack has left.
func (m *Machine) freeCells(limit *big.Int, used int) cell {
	if limit.IsInt64() && fitsPayload(limit.Int64()) {
		return unboxed(piton.Nat, limit.Int64()-int64(used))
	}
	return m.boxes.number(piton.Nat, new(big.Int).Sub(limit, big.NewInt(int64(used))))
}
