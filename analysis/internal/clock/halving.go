package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// If some measure is at least 1 before each round of a loop, and each round halves it, there are at
// most LOG2(M) + 1 rounds, where M is its first value. So there are if a measure starts at 1 or more,
// doubles, and is at most M before each round. A logarithm is not linear, so like a product it is a
// variable of its own.

// Logarithmic returns a bound with LOG2 in it that is less, at a typical input, than the plain one
// from [Counter.AtMost]. If it finds none it returns plain, which may be nil.
func (c Counter) Logarithmic(measure int, plain *Bound) *Bound {
	c.usesLogarithms = true
	for _, c.usesWordLimits = range []bool{false, true} {
		if c.usesWordLimits && plain != nil && !plain.FromWord {
			break
		}
		arcs, _ := c.arcs(measure)
		isCostly := func(a arc) bool { return a.cost.Mentions(c.hasLogarithm) }
		if arcs == nil || !slices.ContainsFunc(arcs, isCostly) && !c.halvesSomewhere(arcs) {
			continue
		}
		e, found := c.polynomial(arcs)
		if found && (plain == nil || c.isBetter(e, plain)) {
			return &Bound{FromWord: c.usesWordLimits, Plain: plain, graph: c.Graph, max: []linear.Expr{e}}
		}
	}
	return plain
}

// isBetter reports whether a polynomial is less than a bound at a typical input. The bound may come
// from another graph of the routine, so it is read through its terms.
func (c Counter) isBetter(e linear.Expr, than *Bound) bool {
	isGreater := func(other linear.Expr) bool { return c.typicalValue(other).Cmp(c.typicalValue(e)) > 0 }
	return slices.ContainsFunc(below(c.Budget, c.Graph, than.Term()), isGreater)
}

// halvesSomewhere is a quick test that spares most routines the search. It looks for a variable that
// is counted twice, as in the guard 2q <= n of a division, or in the new value 2x.
func (c Counter) halvesSomewhere(arcs []arc) bool {
	isScaled := func(e linear.Expr) bool {
		return slices.ContainsFunc(e.Terms, func(t linear.Term) bool { return !t.Coeff.Abs().Is(1) })
	}
	return slices.ContainsFunc(arcs, func(a arc) bool {
		return slices.ContainsFunc(a.values, isScaled) || slices.ContainsFunc(a.facts, func(f linear.Constraint) bool { return isScaled(f.Expr) })
	})
}

func (c Counter) hasLogarithm(v linear.Var) bool {
	return slices.ContainsFunc(c.Graph.Factors(v), func(f linear.Var) bool { return c.Graph.Vars[f].LogOf != nil })
}

// logarithm returns LOG2 of a polynomial. It has a term if all the polynomial's variables do.
func logarithm(g *cfg.Graph, e linear.Expr) linear.Expr {
	if e.IsConst() {
		if e.Const.Sign() <= 0 {
			return linear.Number(0)
		}
		return linear.Number(e.Const.Big().BitLen() - 1)
	}
	if i := slices.IndexFunc(g.Vars, func(v cfg.Variable) bool { return v.LogOf != nil && v.LogOf.Equal(e) }); i >= 0 {
		return linear.Var(i).Expr()
	}
	v := cfg.Variable{LogOf: &e, Low: new(linear.Int)}
	if isNameable(g, e) {
		v.Term = &contract.Term{Op: contract.Log2, Args: []*contract.Term{(&Bound{graph: g}).polynomial(e)}}
	}
	return g.NewVar(v).Expr()
}

func isNameable(g *cfg.Graph, e linear.Expr) bool {
	return !e.Mentions(func(v linear.Var) bool {
		return slices.ContainsFunc(g.Factors(v), func(f linear.Var) bool { return g.Vars[f].Term == nil })
	})
}

// A halving is a loop or a recursion whose rounds are few. isRound marks the arcs that end one.
type halving struct {
	isRound func(a arc) bool
	rounds  linear.Expr
}

// byHalving bounds the runs as K times the rounds of each halving, plus a linear rest. It finds each
// K as an allowance: an amount that is added to the potential whenever a round ends.
func (c Counter) byHalving(arcs []arc) (linear.Expr, bool) {
	halvings := c.halvingLoops(arcs)
	if isRecursive(arcs) {
		halvings = c.halvingRecursion(arcs)
	}
	if halvings == nil {
		return linear.Expr{}, false
	}
	e, found := c.withAllowances(arcs, halvings, nil)
	if found || isRecursive(arcs) {
		return e, found
	}
	// A round may have a loop in it, and then its cost depends on the inputs.
	return c.withAllowances(arcs, halvings, c.nameable())
}

// withAllowances is byHalving with allowances that are linear in some inputs.
func (c Counter) withAllowances(arcs []arc, halvings []halving, inputs []linear.Var) (linear.Expr, bool) {
	p, input := c.newPotentials(atMost), c.typicalInput()
	if input == nil {
		return linear.Expr{}, false
	}
	entry := p.of(c.Graph.Entry)
	goals := []linear.Expr{entry.at(input)}
	var allowances []template
	for range halvings {
		allowance := p.linearIn(inputs)
		allowances = append(allowances, allowance)
		// An allowance is paid more than once, so it weighs more than the rest.
		goals = append(goals, allowance.at(input).Scale(linear.N(2)))
	}
	for _, legal := range c.everywhere(0) {
		for _, f := range append([]template{entry}, allowances...) {
			p.demand(legal.region, f, false)
		}
	}
	for _, a := range arcs {
		before := p.of(a.from)
		for i, h := range halvings {
			if h.isRound(a) {
				before = before.minus(allowances[i].mapped(linear.Expr.Neg))
			}
		}
		p.pay(a, before)
	}
	if !p.solve(goals...) {
		return linear.Expr{}, false
	}
	sum, _ := c.rounded(entry, p.solver, atMost)
	for i, h := range halvings {
		each, _ := c.rounded(allowances[i], p.solver, atMost)
		// An allowance need not be whole, so its constant may not be rounded down.
		if _, scale := allowances[i].instantiate(p.solver.Value); !scale.Is(1) {
			each = each.Plus(1)
		}
		sum = sum.Add(c.Graph.Mul(each, h.rounds))
	}
	return sum, true
}

// halvingLoops returns the outermost loops that halve or double a measure.
func (c Counter) halvingLoops(arcs []arc) (found []halving) {
	component := c.components(arcs)
	for _, which := range slices.Compact(slices.Sorted(slices.Values(component))) {
		if which < 0 {
			continue
		}
		head := c.outermost(component, which)
		isInside := func(node *cfg.Node) bool { return node != nil && component[node.Index] == which }
		isRound := func(a arc) bool {
			return isInside(a.from) && isInside(a.to) && a.to.At == head.At && a.to.Context == head.Context
		}
		for _, doubles := range []bool{false, true} {
			if rounds, isFew := c.roundsOf(arcs, isInside, isRound, doubles); isFew {
				found = append(found, halving{isRound, rounds})
				break
			}
		}
	}
	return found
}

var unit = template{known: linear.Number(1)}

func (f template) twice() template {
	return f.mapped(func(e linear.Expr) linear.Expr { return e.Add(e) })
}

// roundsOf looks for a measure at each node of a loop, and for the limit M on it.
func (c Counter) roundsOf(arcs []arc, isInside func(*cfg.Node) bool, isRound func(arc) bool, doubles bool) (linear.Expr, bool) {
	p := c.newPotentials(atMost)
	limit := p.of(c.Graph.Entry)
	for _, a := range arcs {
		if !isInside(a.to) {
			continue
		}
		atMost := func(small, large template) { p.demand(a.region, large.minus(small), false) }
		before := p.of(a.from)
		after := p.of(a.to).mapped(func(e linear.Expr) linear.Expr { return c.Graph.Substitute(e, a.to.Vars, a.values) })
		switch {
		case !isInside(a.from) && doubles:
			atMost(unit, after)
		case !isInside(a.from):
			atMost(after, limit)
		case isRound(a) && doubles:
			atMost(before, limit)
			atMost(before.twice(), after)
		case isRound(a):
			atMost(unit, before)
			atMost(after.twice(), before)
		case doubles:
			atMost(before, after)
		default:
			atMost(after, before)
		}
	}
	return p.roundsWithin(limit)
}

// halvingRecursion returns the recursion if each call makes at most one more, on half the measure.
func (c Counter) halvingRecursion(arcs []arc) []halving {
	calls := slices.Clone(arcs)
	p := c.newPotentials(atMost)
	measure := p.of(c.Graph.Entry)
	for i, a := range arcs {
		calls[i].cost, calls[i].recursions = linear.Number(len(a.recursions)), nil
		for _, call := range a.recursions {
			p.demand(a.region, measure.minus(unit), false)
			p.demand(a.region, measure.minus(c.atRecursion(measure, call).twice()), false)
		}
	}
	most, found := c.potential(calls, atMost)
	if !found || !most.Equal(linear.Number(1)) {
		return nil
	}
	rounds, found := p.roundsWithin(measure)
	if !found {
		return nil
	}
	return []halving{{func(a arc) bool { return a.recursions != nil }, rounds}}
}

// roundsWithin solves for the least limit M, and returns LOG2(M) + 1.
func (p *potentials) roundsWithin(limit template) (linear.Expr, bool) {
	input := p.typicalInput()
	if input == nil || !p.solve(limit.at(input)) {
		return linear.Expr{}, false
	}
	// For M = N/2, LOG2(N) is one less than rounding M up would give.
	if e, scale := limit.instantiate(p.solver.Value); scale.Is(2) {
		return logarithm(p.Graph, e), true
	}
	e, _ := p.rounded(limit, p.solver, atMost)
	return logarithm(p.Graph, e).Plus(1), true
}
