package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// Every bound in this file is at least 0 on all legal inputs, so that bounds can be multiplied.

// polynomial returns an upper bound on the cost of every run. It looks for a linear bound, a product
// and perhaps a logarithm, and takes the one that is least at a typical input.
func (c Counter) polynomial(arcs []arc) (linear.Expr, bool) {
	isCostly := func(a arc) bool { return a.cost.Mentions(c.Graph.IsProduct) || a.cost.Mentions(c.hasLogarithm) }
	if i := slices.IndexFunc(arcs, isCostly); i >= 0 {
		return c.withCostlyArc(arcs, i)
	}
	e, found := c.flatOrNested(arcs)
	if !c.usesLogarithms {
		return e, found
	}
	halved, isHalved := c.byHalving(arcs)
	if isHalved && (!found || c.typicalValue(halved).Cmp(c.typicalValue(e)) < 0) {
		return halved, true
	}
	return e, found
}

// flatOrNested is polynomial for arcs whose costs are linear.
func (c Counter) flatOrNested(arcs []arc) (linear.Expr, bool) {
	flat, isFlat := c.potential(arcs, atMost)
	var nested linear.Expr
	var isNested bool
	switch {
	case !isRecursive(arcs):
		nested, isNested = c.byRounds(arcs, isFlat)
	case !isFlat:
		nested, isNested = c.byCalls(arcs)
	}
	if isFlat && (!isNested || c.typicalValue(flat).Cmp(c.typicalValue(nested)) <= 0) {
		return flat, true
	}
	return nested, isNested
}

// typicalValue returns the value of a polynomial at a typical input.
func (c Counter) typicalValue(e linear.Expr) linear.Rat {
	input := c.typicalInput()
	return e.At(func(v linear.Var) linear.Rat {
		product := linear.N(1).Rat()
		for _, factor := range c.Graph.Factors(v) {
			if argument := c.Graph.Vars[factor].LogOf; argument != nil {
				product = product.Mul(logarithm(c.Graph, c.typicalValue(*argument).Ceil().Expr()).Const.Rat())
			} else {
				product = product.Mul(input(factor))
			}
		}
		return product
	})
}

// counting returns the arcs with a cost of 1 for those chosen, and 0 for the others. A bound on
// that cost is a bound on how often a run takes the chosen arcs.
func counting(arcs []arc, isChosen func(i int) bool) []arc {
	counted := slices.Clone(arcs)
	for i := range counted {
		counted[i].cost = linear.Number(0)
		if isChosen(i) {
			counted[i].cost = linear.Number(1)
		}
	}
	return counted
}

// byRounds bounds nested loops. It cuts the arcs that lead back to the head of an outermost loop. A
// run that takes them R times falls into R + 1 pieces, so its cost is at most R + 1 times that of
// the dearest piece. The pieces have one level of loops fewer, and polynomial bounds them in turn.
//
// With onlyIfNested, it reports false if there is no inner loop. The caller has a linear bound
// then.
func (c Counter) byRounds(arcs []arc, onlyIfNested bool) (linear.Expr, bool) {
	g := c.Graph
	component := c.components(arcs)
	endsRound := func(i int) bool {
		a := arcs[i]
		if a.to == nil || component[a.to.Index] < 0 || component[a.to.Index] != component[a.from.Index] {
			return false
		}
		head := c.outermost(component, component[a.to.Index])
		return a.to.At == head.At && a.to.Context == head.Context
	}
	pieces := slices.Clone(arcs)
	var heads []*cfg.Node
	for i, a := range arcs {
		if endsRound(i) {
			pieces[i].to = nil
			if !slices.Contains(heads, a.to) {
				heads = append(heads, a.to)
			}
		}
	}
	if heads == nil || onlyIfNested && slices.Max(c.components(pieces)) < 0 {
		return linear.Expr{}, false
	}
	rounds, found := c.potential(counting(arcs, endsRound), atMost)
	if !found {
		return linear.Expr{}, false
	}
	// A piece may begin at a head, with any values that the invariant allows. A free arc from the
	// entry says so.
	for _, head := range heads {
		start := arc{from: g.Entry, to: head, facts: g.Facts(head, nil)}
		for _, v := range head.Vars {
			start.values = append(start.values, v.Expr())
		}
		start.region = c.regionOf(start.facts)
		if start.region != nil {
			pieces = append(pieces, start)
		}
	}
	each, found := c.polynomial(pieces)
	return g.Mul(rounds.Plus(1), each), found
}

// outermost returns the head of the outermost loop in a strongly connected component. It prefers
// the head with the shortest context, as inside the fewest inlined calls, and then the first in the
// text.
func (c Counter) outermost(component []int, which int) *cfg.Node {
	head := c.Graph.Nodes[which]
	for i, node := range c.Graph.Nodes {
		isEarlier := node.Context == head.Context && node.At.Offset < head.At.Offset
		if component[i] == which && node.IsHead && (!head.IsHead || isEarlier || len(node.Context) < len(head.Context)) {
			head = node
		}
	}
	return head
}

// byCalls multiplies the number of calls in a recursion by the most that one can cost.
func (c Counter) byCalls(arcs []arc) (linear.Expr, bool) {
	calls, found := c.potential(counting(arcs, func(i int) bool { return arcs[i].from == c.Graph.Entry }), atMost)
	if !found {
		return linear.Expr{}, false
	}
	each, found := c.potential(arcs, perCall)
	return c.Graph.Mul(calls, each), found
}

// withCostlyArc bounds the runs when one arc's cost is not linear, because it calls a routine with
// a clock like N*N. The bound is the number of times that the arc is taken, times the most that it
// can cost, plus the cost of all the other arcs.
func (c Counter) withCostlyArc(arcs []arc, index int) (linear.Expr, bool) {
	if isRecursive(arcs) {
		return linear.Expr{}, false
	}
	times, found := c.polynomial(counting(arcs, func(i int) bool { return i == index }))
	if !found {
		return linear.Expr{}, false
	}
	each, found := c.greatest(arcs[index].cost, arcs[index].region)
	if !found {
		return linear.Expr{}, false
	}
	others := slices.Clone(arcs)
	others[index].cost = linear.Number(0)
	rest, found := c.polynomial(others)
	return rest.Add(c.Graph.Mul(times, each)), found
}

// greatest returns a polynomial in the inputs that is at least e throughout a region. It bounds the
// magnitude of each factor separately: where 0 <= I <= N, I*I - I gives N*N.
func (c Counter) greatest(e linear.Expr, region *linear.Solver) (sum linear.Expr, found bool) {
	g := c.Graph
	sum = e.Const.Abs().Expr()
	for _, t := range e.Terms {
		// A term that is never positive can be left out of an upper bound.
		if t.Coeff.Sign() < 0 && !g.MayBeNegative(t.Var) {
			continue
		}
		product := t.Coeff.Abs().Expr()
		for _, v := range g.Factors(t.Var) {
			size, found := c.magnitude(v, region)
			if !found {
				return linear.Expr{}, false
			}
			product = g.Mul(product, size)
		}
		sum = sum.Add(product)
	}
	return sum, true
}

// magnitude returns an expression in the inputs that is at least v and -v throughout a region.
func (c Counter) magnitude(v linear.Var, region *linear.Solver) (linear.Expr, bool) {
	g := c.Graph
	argument := g.Vars[v].LogOf
	switch {
	case argument == nil:
		return c.covering([]need{{region: region, cells: v.Expr()}, {region: region, cells: v.Expr().Neg()}})
	case g.Vars[v].Term != nil:
		return v.Expr(), true
	}
	most, found := c.covering([]need{{region: region, cells: *argument}})
	return logarithm(g, most), found
}
