package interp

import (
	"math/bits"

	"piton-lsp/piton"
)

// A wideCode says what an opWide does. Its operands x and y are numbers of up to 64 bits, boxed or not.
type wideCode uint8

const (
	wideAdd wideCode = iota // these four take a carry in c, if that is a register
	wideSub
	wideAddInt
	wideSubInt
	wideHalve // d, e = x / 2, x % 2
	wideAnd
	wideOr
	wideXor
	wideToNat
	wideSign // d = -1, 0 or 1, of the type of x
	wideLess
	wideLessInt
	wideSame
)

// operateWide executes an opWide and those that follow it. It returns the last that it tried, and
// whether that one succeeded.
func (m *Machine) operateWide(o *operation, r *window) (last *operation, done bool) {
	b, w := &m.boxes, &m.word
	if b.needSweep() {
		return o, false
	}
	for ; ; o = o.next {
		x, y, ok := uint64(o.k), uint64(o.constant), true
		if o.a != 0 {
			x, ok = b.unpack(r[o.a])
			if !ok || o.failsCheck(r[o.a]) {
				return o, false
			}
		}
		if o.b != 0 {
			y, ok = b.unpack(r[o.b])
			if !ok || o.failsCheck(r[o.b]) {
				return o, false
			}
		}
		var carry uint64
		if o.c != 0 {
			carry = uint64(r[o.c].payload())
		}

		kind := piton.Type(o.want)
		var result uint64
		var overflow bool
		switch o.wide {
		case wideAdd:
			result, carry = bits.Add64(x, y, carry)
			overflow = carry|result&^w.ones != 0
			result &= w.ones
		case wideSub:
			result, carry = bits.Sub64(x, y, carry)
			overflow = carry != 0
			result &= w.ones
		case wideAddInt:
			result = w.extendSign(x + y + carry)
			overflow = int64((x^result)&(y^result)) < 0
		case wideSubInt:
			result = w.extendSign(x - y - carry)
			overflow = int64((x^y)&(x^result)) < 0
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
			kind, result = piton.Nat, x
			overflow = int64(x) < 0
		case wideSign:
			result = min(x, 1)
			if kind == piton.Int && int64(x) < 0 {
				result = ^uint64(0)
			}
		case wideLess:
			kind, result = piton.Bool, uint64(boolean(x < y).payload())
		case wideLessInt:
			kind, result = piton.Bool, uint64(boolean(int64(x) < int64(y)).payload())
		case wideSame:
			if kind == piton.Any && r[o.a].kind() != r[o.b].kind() {
				return o, false
			}
			kind, result = piton.Bool, uint64(boolean(x == y).payload())
		}

		// In a word of more than 64 bits, a result that overflows here may be legal, or wrap elsewhere.
		if overflow && (!o.wraps || w.bits > 64) {
			return o, false
		}
		if o.wraps {
			r[o.e] = boolean(overflow)
		}
		r[o.d] = b.pack(kind, result)
		if o.next.code != opWide {
			return o, true
		}
	}
}
