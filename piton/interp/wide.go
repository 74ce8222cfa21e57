package interp

import (
	"math/bits"

	"piton-lsp/piton"
)

// raw is added to the type of a register that holds a number as 64 bare bits, with no tag and no
// box. Only opWide works on those, and they become cells again before anything else sees them.
const raw piton.Type = boxedBit

// A rawRegister is a register that holds a raw number of a type.
type rawRegister struct {
	register register
	kind     piton.Type
}

// A wideCode says what an opWide does. Its operands x and y, and the numbers that it gives, are raw.
type wideCode uint8

const (
	wideUnpack wideCode = iota // d = the cell a, if it has the wanted type and at most 64 bits
	widePack                   // d = x as a cell of the wanted type

	wideAdd // these four take a carry in c, if that is a register
	wideSub
	wideAddInt
	wideSubInt
	wideHalve // d, e = x / 2, x % 2
	wideAnd
	wideOr
	wideXor
	wideToNat

	// The rest give cells.
	wideSign // d = -1, 0 or 1, of the wanted type
	wideLess
	wideLessInt
	wideSame
	wideSameCells // d = a == b, for cells of one type and at most 64 bits
)

// operateWide executes an opWide and those that follow it. It returns the last that it tried, and
// whether that one succeeded.
func (m *Machine) operateWide(o *operation, r *window) (last *operation, done bool) {
	b, w := &m.boxes, &m.word
	for ; ; o = o.next {
		x, y := o.wideOperands(r)
		var result, carry uint64
		switch o.wide {
		case wideUnpack:
			n, fits := b.unpack(r[o.a])
			if !fits || o.failsCheck(r[o.a]) {
				return o, false
			}
			result = n
		case widePack:
			// Growing the boxes here would cost every other case its processor registers.
			if b.needSweep() || len(b.words) == cap(b.words) {
				return o, false
			}
			result = uint64(b.packInPlace(piton.Type(o.want), x))

		case wideAdd:
			result, carry = bits.Add64(x, y, o.carryIn(r))
			carry |= result &^ w.ones
			result &= w.ones
			goto wrap
		case wideSub:
			result, carry = bits.Sub64(x, y, o.carryIn(r))
			result &= w.ones
			goto wrap
		case wideAddInt:
			result = w.extendSign(x + y + o.carryIn(r))
			carry = (x ^ result) & (y ^ result) >> 63
			goto wrap
		case wideSubInt:
			result = w.extendSign(x - y - o.carryIn(r))
			carry = (x ^ y) & (x ^ result) >> 63
			goto wrap
		case wideHalve:
			result = x >> 1
			r[o.e] = small(piton.Nat, int64(x&1))
		case wideAnd:
			result = x & y
		case wideOr:
			result = x | y
		case wideXor:
			result = x ^ y
		case wideToNat:
			if int64(x) < 0 {
				return o, false
			}
			result = x

		case wideSign:
			sign := int64(min(x, 1))
			if piton.Type(o.want) == piton.Int && int64(x) < 0 {
				sign = -1
			}
			result = uint64(small(piton.Type(o.want), sign))
		case wideLess:
			result = uint64(boolean(x < y))
		case wideLessInt:
			result = uint64(boolean(int64(x) < int64(y)))
		case wideSame:
			result = uint64(boolean(x == y))
		case wideSameCells:
			first, firstFits := b.unpack(r[o.a])
			second, secondFits := b.unpack(r[o.b])
			if !firstFits || !secondFits || r[o.a].kind() != r[o.b].kind() {
				return o, false
			}
			result = uint64(boolean(first == second))
		}

	store:
		r[o.d] = cell(result)
		if o.next.code != opWide {
			return o, true
		}
		continue

	wrap:
		if carry != 0 && !o.wraps {
			return o, false
		}
		r[o.e] = boolean(carry != 0)
		goto store
	}
}

// wideOperands returns x, which is a or else k, and y, which is b or else constant.
func (o *operation) wideOperands(r *window) (x, y uint64) {
	x, y = uint64(o.k), uint64(o.constant)
	if o.a != 0 {
		x = uint64(r[o.a])
	}
	if o.b != 0 {
		y = uint64(r[o.b])
	}
	return x, y
}

func (o *operation) carryIn(r *window) uint64 {
	if o.c == 0 {
		return 0
	}
	return uint64(r[o.c].payload())
}
