package logic

import (
	"slices"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// Z3's reasoning about products is slow, and differs between releases. So products are multiplied out
// here, until each factor is an atom. Below the effort Nonlinear, Z3 sees a product of two atoms only
// as an unknown function of them. That is enough to prove an addition of numbers of many words, which
// needs only that (a + b + carry) * weight is the sum of three products.

// builtIn has the functions for the operators that are not linear.
type builtIn struct{ product, quotientOf, power, logarithm *function }

func (p *Problem) declareBuiltIn() {
	declare := func(arity int, facts func(application) Formula) *function {
		f := p.newFunction(arity)
		f.facts = facts
		return f
	}
	p.product = declare(2, p.productFacts)
	p.quotientOf = declare(2, p.quotientFacts)
	p.power = declare(2, p.powerFacts)
	p.logarithm = declare(1, p.logarithmFacts)
}

// Multiply returns a*b.
func (p *Problem) Multiply(a, b Number) Number {
	product := b.Scale(a.Const)
	for _, x := range a.Terms {
		product = product.AddScaled(x.Coeff.Mul(b.Const), x.Var.Expr())
		for _, y := range b.Terms {
			product = product.AddScaled(x.Coeff.Mul(y.Coeff), p.multiplyAtoms(x.Var, y.Var))
		}
	}
	return product
}

// multiplyAtoms goes inside choices, and sorts the factors, so that equal products look alike.
func (p *Problem) multiplyAtoms(x, y linear.Var) Number {
	for _, pair := range [][2]linear.Var{{x, y}, {y, x}} {
		if a, other := p.atoms[pair[0]], pair[1].Expr(); a.function == nil {
			return p.Choose(a.condition, p.Multiply(a.args[0], other), p.Multiply(a.args[1], other))
		}
	}
	factors := slices.Concat(p.factorsOf(x), p.factorsOf(y))
	slices.Sort(factors)
	product := factors[0].Expr()
	for _, factor := range factors[1:] {
		product = p.apply(p.product, product, factor.Expr())
	}
	return product
}

func (p *Problem) factorsOf(v linear.Var) []linear.Var {
	if a := p.atoms[v]; a.function == p.product {
		return slices.Concat(p.factorsOf(a.args[0].Terms[0].Var), p.factorsOf(a.args[1].Terms[0].Var))
	}
	return []linear.Var{v}
}

func (p *Problem) productFacts(a application) Formula {
	if p.effort >= Nonlinear {
		return True
	}
	x, y := a.args[0], a.args[1]
	// multiplyAtoms sorts the factors, but two that are equal may be different atoms, and so sort
	// differently. So Z3 also needs the fact that x*y = y*x.
	return p.And(
		p.Same(a.value, p.apply(p.product, y, x)),
		p.Implies(p.Same(x, zero), p.Same(a.value, zero)),
		p.Implies(p.Same(x, one), p.Same(a.value, y)),
		p.Implies(p.And(p.AtMost(one, x), p.AtMost(zero, y)), p.AtMost(y, a.value)))
}

// relateProducts gives the facts about two multiples of one number. They show, for one, that a
// division has only one quotient.
func (p *Problem) relateProducts() {
	if p.effort != Thorough {
		return
	}
	const most = 40
	uses := firstOf(p.product.uses, most)
	for _, a := range uses {
		for _, b := range uses {
			factor := a.args[0]
			if !factor.Equal(b.args[0]) || a.value.Equal(b.value) {
				continue
			}
			step, gain := b.args[1].Sub(a.args[1]), b.value.Sub(a.value)
			p.give(
				p.Implies(p.Same(step, one), p.Same(gain, factor)),
				p.Implies(p.And(p.Less(one, step), p.AtMost(zero, factor)), p.AtMost(factor.Add(factor), gain)))
		}
	}
}

// multiplyEqualities multiplies out what is known of each factor. From R = S*N and a product R*F, it
// gives R*F = S*N*F. A loop that builds a factorial from the top down needs that.
func (p *Problem) multiplyEqualities() {
	if p.effort != Thorough {
		return
	}
	const mostProducts, mostEach = 16, 8
	for _, use := range firstOf(p.product.uses, mostProducts) {
		factor, given := use.args[0].Terms[0].Var, 0
		for _, f := range p.comparisons {
			if c := p.clause(f).comparison; c.Equality && !c.Expr.Coeff(factor).IsZero() && len(c.Expr.Terms) > 1 && given < mostEach {
				p.give(p.Implies(f, p.Same(p.Multiply(c.Expr, use.args[1]), zero)))
				given++
			}
		}
		p.budget.Spend(len(p.comparisons))
	}
}

// HasProducts reports whether the effort Nonlinear could do better. It is known once Query has been called.
func (p *Problem) HasProducts() bool { return len(p.product.uses) > 0 }

func (p *Problem) quotient(a, b Number) Number {
	if a.IsConst() && b.IsConst() {
		return linear.FromBig(terms.Compute(contract.Quotient, a.Const.Big(), b.Const.Big())).Expr()
	}
	return p.apply(p.quotientOf, a, b)
}

func (p *Problem) quotientFacts(a application) Formula {
	dividend, divisor := a.args[0], a.args[1]
	remainder := dividend.Sub(p.Multiply(divisor, a.value))
	isPositive := p.Less(zero, divisor)
	return p.And(
		p.Implies(isPositive, p.Within(remainder, zero, divisor)),
		p.Implies(p.Less(divisor, zero), p.Within(remainder.Neg(), zero, divisor.Neg())),
		p.Implies(p.Or(p.Same(divisor, zero), p.Within(dividend, zero, divisor)), p.Same(a.value, zero)),
		p.Implies(p.And(isPositive, p.AtMost(zero, dividend)), p.Within(a.value, zero, dividend.Plus(1))))
}
