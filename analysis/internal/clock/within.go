package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// IsWithin reports whether linear arithmetic shows that the bound is at most a term of its contract,
// on every legal call. It knows of a logarithm only that it grows with its argument.
func (b *Bound) IsWithin(budget *linear.Budget, term *contract.Term) bool {
	g := b.graph
	limits := below(budget, g, term)
	var logarithms []linear.Expr
	for v, variable := range g.Vars {
		if variable.LogOf != nil && variable.Term != nil {
			logarithms = append(logarithms, linear.Var(v).Expr())
		}
	}
	for _, legal := range g.Cases {
		region := linear.NewSolver(budget)
		region.Add(g.Facts(g.Entry, legal, slices.Concat(limits, b.max, logarithms)...)...)
		for _, x := range logarithms {
			for _, y := range logarithms {
				if region.Implies(linear.AtMost(*g.Vars[x.Terms[0].Var].LogOf, *g.Vars[y.Terms[0].Var].LogOf)) {
					region.Add(linear.AtMost(x, y))
				}
			}
		}
		for _, e := range b.max {
			if !slices.ContainsFunc(limits, func(limit linear.Expr) bool { return region.Implies(linear.AtMost(e, limit)) }) {
				return false
			}
		}
	}
	return true
}

// below returns polynomials that are each at most a term. A MAX gives several.
func below(budget *linear.Budget, g *cfg.Graph, term *contract.Term) (found []linear.Expr) {
	switch term.Op {
	case contract.Max:
		for _, arg := range term.Args {
			found = append(found, below(budget, g, arg)...)
		}
	case contract.Add:
		found = []linear.Expr{{}}
		for _, arg := range term.Args {
			var sums []linear.Expr
			for _, addend := range below(budget, g, arg) {
				budget.Spend(linear.ConstraintBytes * len(found))
				for _, e := range found {
					sums = append(sums, e.Add(addend))
				}
			}
			found = sums
		}
	default:
		if e, isPolynomial := polynomialOf(budget, g, term); isPolynomial {
			found = append(found, e)
		}
	}
	return found
}

// polynomialOf is the converse of [Bound.Term].
func polynomialOf(budget *linear.Budget, g *cfg.Graph, term *contract.Term) (e linear.Expr, ok bool) {
	switch term.Op {
	case contract.Number:
		return linear.FromBig(term.Value).Expr(), true
	case contract.Log2:
		e, ok = polynomialOf(budget, g, term.Args[0])
		return logarithm(g, e), ok
	case contract.Add, contract.Subtract, contract.Multiply:
		for i, arg := range term.Args {
			operand, isPolynomial := polynomialOf(budget, g, arg)
			budget.Spend(10 * linear.ConstraintBytes * (len(e.Terms) + 1) * (len(operand.Terms) + 1))
			switch {
			case !isPolynomial:
				return e, false
			case term.Op == contract.Subtract && (i > 0 || len(term.Args) == 1):
				e = e.Sub(operand)
			case term.Op == contract.Multiply && i > 0:
				e = g.Mul(e, operand)
			default:
				e = e.Add(operand)
			}
		}
		return e, true
	}
	for _, v := range g.Inputs {
		if input := g.Vars[v].Term; input != nil && input.Op == term.Op && input.String() == term.String() {
			return v.Expr(), true
		}
	}
	return e, false
}
