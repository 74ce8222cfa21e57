package logic

import (
	"fmt"
	"slices"

	"piton-lsp/internal/shared/linear"
)

// A Formula is a truth value. It is the index of a clause, and its negation is the negative.
type Formula int32

// The constant formulas.
const (
	True  Formula = 1
	False Formula = -1
)

// Not returns the opposite of a formula.
func Not(f Formula) Formula { return -f }

// A clause is a conjunction of parts, a comparison, or else a Boolean that Z3 knows only through facts.
type clause struct {
	parts      []Formula
	comparison *linear.Constraint
	// ifTrue and ifFalse give what follows from each value of such a Boolean. Only the one that could
	// matter is called: a formula that is only ever assumed needs no facts about its being false.
	ifTrue, ifFalse func() Formula
	// universal is set if the Boolean is a FORALL.
	universal *universal
	free      levels
}

func (p *Problem) clause(f Formula) *clause { return &p.clauses[max(f, -f)] }

func (p *Problem) internClause(key string, c clause) Formula {
	p.budget.Spend(len(key))
	index, known := p.interned[key]
	if !known {
		index = len(p.clauses)
		p.clauses = append(p.clauses, c)
		p.interned[key] = index
	}
	return Formula(index)
}

// And returns the conjunction of some formulas.
func (p *Problem) And(formulas ...Formula) Formula {
	var and clause
	for _, f := range formulas {
		p.budget.Spend(len(and.parts))
		switch {
		case f == False || slices.Contains(and.parts, Not(f)):
			return False
		case f != True && !slices.Contains(and.parts, f):
			and.parts = append(and.parts, f)
			and.free |= p.clause(f).free
		}
	}
	switch len(and.parts) {
	case 0:
		return True
	case 1:
		return and.parts[0]
	}
	return p.internClause(fmt.Sprint("and", and.parts), and)
}

// Or returns the disjunction of some formulas.
func (p *Problem) Or(formulas ...Formula) Formula {
	opposites := make([]Formula, len(formulas))
	for i, f := range formulas {
		opposites[i] = Not(f)
	}
	return Not(p.And(opposites...))
}

// Implies returns the formula that the conclusions hold if the premise does.
func (p *Problem) Implies(premise Formula, conclusions ...Formula) Formula {
	return p.Or(Not(premise), p.And(conclusions...))
}

func (p *Problem) either(condition, ifTrue, ifFalse Formula) Formula {
	return p.And(p.Implies(condition, ifTrue), p.Implies(Not(condition), ifFalse))
}

// AtMost returns a <= b.
func (p *Problem) AtMost(a, b Number) Formula { return p.Holds(linear.AtMost(a, b)) }

// Less returns a < b.
func (p *Problem) Less(a, b Number) Formula { return p.Holds(linear.Less(a, b)) }

// Same returns a = b.
func (p *Problem) Same(a, b Number) Formula { return p.Holds(linear.Same(a, b)) }

// Within returns low <= n < high. A range of one or two numbers is written as equalities, because the
// search for indices to try looks for equalities: see pattern.singled.
func (p *Problem) Within(n, low, high Number) Formula {
	switch {
	case high.Equal(low.Plus(1)):
		return p.Same(n, low)
	case high.Equal(low.Plus(2)):
		return p.Or(p.Same(n, low), p.Same(n, low.Plus(1)))
	}
	return p.And(p.AtMost(low, n), p.Less(n, high))
}

// Holds returns the formula for a constraint over numbers. It makes the first coefficient positive,
// so that a comparison and its opposite share a clause.
func (p *Problem) Holds(c linear.Constraint) Formula {
	c = c.Tightened()
	decided, holds := c.Decided()
	switch {
	case decided && holds:
		return True
	case decided:
		return False
	case c.Expr.Terms[0].Coeff.Sign() < 0 && c.Equality:
		c.Expr = c.Expr.Neg()
	case c.Expr.Terms[0].Coeff.Sign() < 0:
		return Not(p.Holds(c.Opposites()[0]))
	}
	return p.internClause("is "+c.String(), clause{comparison: &c, free: p.freeIn(c.Expr)})
}

// oneIf returns 1 if a formula holds, and otherwise 0.
func (p *Problem) oneIf(f Formula) Number { return p.Choose(f, one, zero) }

// isNotZero returns n != 0. If n came from oneIf, as the value of a FORALL in a LET does, it returns
// the original formula. We can then still tell whether that FORALL is assumed or denied, and give facts
// for that case alone.
func (p *Problem) isNotZero(n Number) Formula {
	if len(n.Terms) == 1 && n.Terms[0].Coeff.Is(1) && n.Const.IsZero() {
		if a := p.atoms[n.Terms[0].Var]; a.function == nil && a.args[0].IsConst() && a.args[1].IsConst() {
			return p.either(a.condition, p.isNotZero(a.args[0]), p.isNotZero(a.args[1]))
		}
	}
	return Not(p.Same(n, zero))
}
