package logic

import (
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// maxTabled bounds the size, in bits, of the constant powers that are listed in facts. It allows for
// the product of two words.
const maxTabled = 130

func (p *Problem) expt(base, exponent Number) Number {
	if exponent.IsConst() && exponent.Const.Sign() <= 0 {
		return one
	}
	if exponent.IsConst() && exponent.Const.Cmp(linear.N(maxTabled)) <= 0 && (base.IsConst() || exponent.Const.Cmp(linear.N(MaxUnrolled)) <= 0) {
		power := one
		for range exponent.Const.Big().Int64() {
			p.budget.Spend(power.Const.BitLen())
			power = p.Multiply(power, base)
		}
		return power
	}
	return p.apply(p.power, base, exponent)
}

func (p *Problem) powerFacts(a application) Formula {
	base, exponent := a.args[0], a.args[1]
	facts := []Formula{
		p.Implies(p.Or(p.AtMost(exponent, zero), p.Same(base, one)), p.Same(a.value, one)),
		p.Implies(p.Same(exponent, one), p.Same(a.value, base)),
		p.Implies(p.AtMost(zero, base), p.AtMost(zero, a.value)),
		p.Implies(p.AtMost(one, base), p.AtMost(one, a.value)),
		p.Implies(p.And(p.Same(base, zero), p.Less(zero, exponent)), p.Same(a.value, zero)),
	}
	// For a constant base, the facts list its powers. A bound on the exponent then shows that the power
	// fits in a word.
	isTabled := base.IsConst() && base.Const.Cmp(linear.N(2)) >= 0 && p.effort > Quick
	last := 1
	if isTabled {
		last = maxTabled / base.Const.BitLen()
		for k := 1; k <= last; k++ {
			at := linear.Number(k)
			power := p.expt(base, at)
			facts = append(facts,
				p.Implies(p.AtMost(exponent, at), p.AtMost(a.value, power)),
				p.Implies(p.AtMost(at, exponent), p.AtMost(power, a.value)))
		}
	}
	if p.effort == Unrolled {
		for k := last + 1; k <= MaxUnrolled; k++ {
			facts = append(facts, p.Implies(p.Same(exponent, linear.Number(k)), p.Same(a.value, p.expt(base, linear.Number(k)))))
		}
		facts = append(facts, p.AtMost(exponent, linear.Number(max(last, MaxUnrolled))))
	}
	return p.And(facts...)
}

// relatePowers gives the facts about two powers, and about two logarithms.
func (p *Problem) relatePowers() {
	const most = 16
	powers := firstOf(p.power.uses, most)
	for _, a := range powers {
		p.boundByBase(a)
		for _, b := range powers {
			if !a.value.Equal(b.value) {
				p.comparePowers(a, b)
			}
		}
	}
	logarithms := firstOf(p.logarithm.uses, most)
	for _, a := range logarithms {
		for _, b := range logarithms {
			small, large := a.args[0], b.args[0]
			isHalf := p.And(p.AtMost(one, small), p.Within(large.Sub(small).Sub(small), zero, linear.Number(2)))
			p.give(
				p.Implies(p.AtMost(small, large), p.AtMost(a.value, b.value)),
				p.Implies(isHalf, p.Same(b.value, a.value.Plus(1))))
		}
	}
}

// boundByBase bounds a power whose base is not a constant. If the problem compares the base B with a
// small constant such as 9, it gives the fact that 0 <= B <= 9 implies B^N <= 9^N. The powers of 9 are
// listed, so a bound on N then shows that B^N fits in a word.
func (p *Problem) boundByBase(a application) {
	const longestBase = 16
	base := a.args[0]
	if p.effort == Quick || base.IsConst() {
		return
	}
	for _, f := range p.comparisons {
		// The comparison is base >= limit + 1, whose opposite bounds the base.
		limit := base.Sub(p.clause(f).comparison.Expr).Plus(-1)
		if limit.IsConst() && limit.Const.Cmp(linear.N(2)) >= 0 && limit.Const.BitLen() <= longestBase {
			p.give(p.Implies(p.Within(base, zero, limit.Plus(1)), p.AtMost(a.value, p.expt(limit, a.args[1]))))
		}
	}
}

func (p *Problem) comparePowers(a, b application) {
	base, exponent := a.args[0], a.args[1]
	isComparable := p.And(p.Same(base, b.args[0]), p.AtMost(zero, exponent))
	next := p.Multiply(base, a.value)
	p.give(p.Implies(p.And(isComparable, p.Same(b.args[1], exponent.Plus(1))), p.Same(b.value, next)))
	if p.effort == Quick {
		return
	}
	p.give(p.Implies(p.And(isComparable, p.AtMost(one, base), p.Less(exponent, b.args[1])), p.AtMost(next, b.value)))
	if base.IsConst() && b.args[0].IsConst() {
		return
	}
	// These are for a power that is computed by repeated squaring.
	isSquare := p.And(p.Same(b.args[0], p.Multiply(base, base)), p.AtMost(zero, b.args[1]))
	odd := exponent.Sub(b.args[1]).Sub(b.args[1])
	p.give(
		p.Implies(p.And(isSquare, p.Same(odd, zero)), p.Same(a.value, b.value)),
		p.Implies(p.And(isSquare, p.Same(odd, one)), p.Same(a.value, p.Multiply(base, b.value))))
}

func (p *Problem) log2(n Number) Number {
	if n.IsConst() {
		return linear.FromBig(terms.Compute(contract.Log2, n.Const.Big())).Expr()
	}
	return p.apply(p.logarithm, n)
}

func (p *Problem) logarithmFacts(a application) Formula {
	n, two := a.args[0], linear.Number(2)
	power := p.expt(two, a.value)
	return p.And(
		p.either(p.Less(n, two), p.Same(a.value, zero), p.Within(a.value, one, n)),
		p.Implies(p.AtMost(one, n), p.Within(n, power, power.Add(power))))
}
