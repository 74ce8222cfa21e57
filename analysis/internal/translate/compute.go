package translate

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// compute executes an instruction that only looks at its operands.
func (t *translator) compute(p *path, op piton.Op, operands []value) []*path {
	first, last := operands[0], operands[len(operands)-1]
	switch op {
	case piton.AddNat, piton.AddInt, piton.Mult2Nat:
		return t.add(p, first, last)
	case piton.Add1Nat, piton.Add1Int:
		return t.add(p, first, natural(1))
	case piton.SubNat, piton.SubInt:
		return t.subtract(p, first, last)
	case piton.Sub1Nat, piton.Sub1Int:
		return t.subtract(p, first, natural(1))
	case piton.NegInt:
		return t.subtract(p, value{tag: piton.Int, text: "0"}, first)
	case piton.IntToNat:
		t.require(p, linear.AtMost(linear.Number(0), first.n), "%s must not be negative", first.text)
		return p.next(value{tag: piton.Nat, n: first.n, text: first.text})
	case piton.AddNatWithCarry, piton.AddIntWithCarry:
		return t.withCarry(p, value{tag: last.tag, n: operands[1].n.Add(last.n).Add(first.n), text: "the sum"})
	case piton.SubNatWithCarry, piton.SubIntWithCarry:
		return t.withCarry(p, value{tag: last.tag, n: operands[1].n.Sub(last.n).Sub(first.n), text: "the difference"})
	case piton.Mult2NatWithCarryOut, piton.LshBitv:
		return t.double(p, first)
	case piton.Div2Nat, piton.RshBitv:
		return t.halve(p, first)
	case piton.LtNat, piton.LtInt:
		return t.decide(p, linear.Less(first.n, last.n))
	case piton.Eq:
		return t.equal(p, first, last)
	case piton.NotBool, piton.NotBitv:
		return p.next(value{tag: first.tag, n: t.greatest(first.tag).Sub(first.n), text: brief("not " + first.text)})
	case piton.AndBool:
		return t.decide(p, linear.AtMost(linear.Number(2), first.n.Add(last.n)))
	case piton.OrBool:
		return t.decide(p, linear.AtMost(linear.Number(1), first.n.Add(last.n)))
	case piton.AndBitv, piton.OrBitv, piton.XorBitv:
		return p.next(t.bitwise(p, op, first, last))
	case piton.AddAddr:
		moved := first.named(spell(first, "+", last))
		t.require(p, linear.Less(last.n, first.n), "%s must be inside the area of %s", moved.text, first.text)
		moved.n = first.n.Sub(last.n)
		return p.next(moved)
	case piton.SubAddr:
		moved := first.named(spell(first, "-", last))
		t.require(p, linear.AtMost(last.n, first.offset()), "%s must be inside the area of %s", moved.text, first.text)
		moved.n = first.n.Add(last.n)
		return p.next(moved)
	case piton.LtAddr:
		if !t.shareArea(first, last) {
			return t.stop(p, "%s and %s must be in the same area", first.text, last.text)
		}
		// The earlier address is the one with more room.
		return t.decide(p, linear.Less(last.n, first.n))
	}
	return t.stop(p, "the prover does not know %s", op)
}

func (t *translator) add(p *path, a, b value) []*path {
	return t.pushIfFits(p, value{tag: a.tag, n: a.n.Add(b.n), text: spell(a, "+", b)})
}

func (t *translator) subtract(p *path, a, b value) []*path {
	difference := value{tag: a.tag, n: a.n.Sub(b.n), text: spell(a, "-", b)}
	if a.tag == piton.Int {
		return t.pushIfFits(p, difference)
	}
	t.require(p, linear.AtMost(b.n, a.n), "%s must be at least %s", a.text, b.text)
	return p.next(difference)
}

// pushIfFits pushes a result, with a check that it fits in a word. A NAT here is a sum, so it needs
// no check against 0.
func (t *translator) pushIfFits(p *path, v value) []*path {
	limits := []linear.Constraint{linear.AtMost(v.n, t.greatest(v.tag))}
	if v.tag == piton.Int {
		limits = append(limits, linear.AtMost(t.least(v.tag), v.n))
	}
	for _, limit := range limits {
		t.require(p, limit.OfWord(), "%s must fit in a word: %s", v.text, piton.Range(v.tag, t.state.WordSize))
	}
	return p.next(v)
}

// wrap reduces an exact result modulo 2^w, for the word size w. The result must be less than 2^w
// outside its type's range, so there are three cases: it fits, or 2^w is added, or 2^w is
// subtracted. Each is linear, and wrap calls then for each that is possible.
func (t *translator) wrap(p *path, exact value, then func(q *path, wrapped bool, v value) []*path) (paths []*path) {
	least, greatest := t.least(exact.tag), t.greatest(exact.tag)
	span := greatest.Sub(least).Plus(1)
	for _, turns := range []int{0, 1, -1} {
		v := exact
		v.n = exact.n.AddScaled(linear.N(turns), span)
		if q := t.when(p, linear.AtMost(least, v.n).OfWord(), linear.AtMost(v.n, greatest).OfWord()); q != nil {
			paths = append(paths, then(q, turns != 0, v)...)
		}
	}
	return paths
}

func (t *translator) withCarry(p *path, exact value) []*path {
	return t.wrap(p, exact, func(q *path, wrapped bool, v value) []*path { return q.next(boolean(wrapped), v) })
}

// shiftsToZero returns a number of shifts in a direction after which v is sure to be 0. Unless v
// has a counter already, that is the word size, or for a right shift the length in bits of v's
// greatest value, if that is less.
func (t *translator) shiftsToZero(p *path, v value, direction int) linear.Expr {
	if v.shifts[direction] != nil {
		return *v.shifts[direction]
	}
	count := t.state.WordSize
	if direction == right && p.solver.Feasible() {
		if negated, bounded := p.solver.Least(v.n.Neg()); bounded {
			count = min(count, negated.BitLen())
		}
	}
	return linear.Number(count)
}

// shift does what doubling and halving have in common. It forks on whether v is 0, and lowers the
// counter of shifts where it is not. It passes each side's result to then, which fills in n.
func (t *translator) shift(p *path, v value, direction int, text string, then func(q *path, isZero bool, result value) []*path) (paths []*path) {
	count := t.shiftsToZero(p, v, direction)
	result := value{tag: v.tag, text: brief(text + v.text)}
	if q := t.when(p, linear.Same(v.n, linear.Number(0))); q != nil {
		result.shifts[direction] = &count
		paths = then(q, true, result)
	}
	if q := t.when(p, linear.AtMost(linear.Number(1), v.n), linear.AtMost(linear.Number(1), count)); q != nil {
		result.shifts[direction] = new(count.Plus(-1))
		paths = append(paths, then(q, false, result)...)
	}
	return paths
}

func (t *translator) double(p *path, v value) []*path {
	return t.shift(p, v, left, "twice ", func(q *path, _ bool, result value) []*path {
		result.n = v.n.Add(v.n)
		if v.tag == piton.Nat {
			return t.withCarry(q, result)
		}
		return t.wrap(q, result, func(q *path, _ bool, wrapped value) []*path { return q.next(wrapped) })
	})
}

func (t *translator) halve(p *path, v value) []*path {
	return t.shift(p, v, right, "half of ", func(q *path, isZero bool, half value) []*path {
		remainder := value{tag: piton.Nat, text: "the remainder"}
		switch {
		case isZero:
		case v.n.IsConst():
			half.n = v.n.Const.Div(linear.N(2)).Expr()
			remainder.n = v.n.Sub(half.n).Sub(half.n)
		default:
			parts := t.halvingOf(q, v)
			half.n, remainder.n = parts.half, parts.remainder
			// For integers this follows from v = 2*half + remainder and v >= 1. The polyhedra are
			// over the rationals, where half can be as close as 1/2 to v, so they must be told.
			q.assume(linear.Less(half.n, v.n))
		}
		if v.tag == piton.Bitv {
			return q.next(half)
		}
		return q.next(half, remainder)
	})
}

// A halving is a number's half and its lowest bit.
type halving struct{ whole, half, remainder linear.Expr }

// halvingOf splits a number once on each path, so that a test of its lowest bit and a later shift agree.
func (t *translator) halvingOf(p *path, v value) halving {
	for _, known := range p.halvings {
		if known.whole.Equal(v.n) {
			return known
		}
	}
	parts := halving{whole: v.n, half: t.havoc(p, t.variable(v.tag)), remainder: t.havoc(p, t.variable(piton.Bool))}
	p.assume(linear.Same(v.n, parts.half.Add(parts.half).Add(parts.remainder)))
	p.halvings = append(p.halvings, parts)
	return parts
}

// decide forks on whether a constraint holds, and pushes T or F.
func (t *translator) decide(p *path, c linear.Constraint) []*path {
	paths := t.when(p, c).next(boolean(true))
	for _, opposite := range c.Opposites() {
		paths = append(paths, t.when(p, opposite).next(boolean(false))...)
	}
	return paths
}

func (t *translator) equal(p *path, a, b value) []*path {
	// Where equality cannot be decided, both answers are allowed.
	either := func(ifEqual ...linear.Constraint) []*path {
		return slices.Concat(t.when(p, ifEqual...).next(boolean(true)), p.clone().next(boolean(false)))
	}
	switch {
	case a.tag != b.tag || a.tag == piton.Any:
		return t.stop(p, "%s and %s must have one type, but the first is %s and the second %s", a.text, b.text, describe(a.tag), describe(b.tag))
	case a.code != nil && b.code != nil:
		return p.next(boolean(a.code.Equal(*b.code)))
	case a.tag == piton.PC || a.tag == piton.Subr:
		return either()
	case a.tag != piton.Addr || t.shareArea(a, b):
		return t.decide(p, linear.Same(a.n, b.n))
	case t.mayAlias(p, a.region, b.region):
		return either(linear.Same(a.n, b.n), linear.Same(a.length, b.length))
	}
	return p.next(boolean(false))
}

// bitwise returns the result of AND, OR or XOR on bit vectors. These are not linear, so unless both
// operands are constants, the result is arbitrary but for bounds like a AND b <= a.
func (t *translator) bitwise(p *path, op piton.Op, a, b value) value {
	const text = "the bit vector"
	if a.n.IsConst() && b.n.IsConst() {
		combine := map[piton.Op]func(z, x, y *big.Int) *big.Int{piton.AndBitv: (*big.Int).And, piton.OrBitv: (*big.Int).Or, piton.XorBitv: (*big.Int).Xor}[op]
		return value{tag: piton.Bitv, n: linear.FromBig(combine(new(big.Int), a.n.Const.Big(), b.n.Const.Big())).Expr(), text: text}
	}
	result := t.arbitrary(p, contract.Type{Tag: piton.Bitv}, text)
	switch op {
	case piton.AndBitv:
		p.assume(linear.AtMost(result.n, a.n), linear.AtMost(result.n, b.n))
	case piton.OrBitv:
		p.assume(linear.AtMost(a.n, result.n), linear.AtMost(b.n, result.n), linear.AtMost(result.n, a.n.Add(b.n)))
	default:
		p.assume(linear.AtMost(result.n, a.n.Add(b.n)))
	}
	return result
}
