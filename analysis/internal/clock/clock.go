// Package clock finds how long a proved routine takes, and how much room it needs on the stacks:
// the third stage of the prover. A clock is a formula in the routine's inputs for the number of
// steps that it takes, such as 5N + 2.
//
// It uses the potential method of amortised analysis. Each node of the routine's graph gets a
// potential, a linear expression for the cost still to come. Each edge must lower the potential by
// at least its own cost, so the potential at the entry bounds the whole run. If every edge lowers
// it by exactly its cost, the clock is exact. A potential is also a ranking function: finding one
// shows that the routine ends. For a loop that counts I up to N in rounds of 5 steps, and then
// takes 2 to return, the potential at its head is 5(N - I) + 2.
//
// potential.go states these conditions on templates, which are expressions with unknown
// coefficients, and fit.go finds the coefficients by linear programming. Nested loops usually have
// no linear potential, so nest.go multiplies the number of rounds by the cost of one. halving.go
// finds logarithms, within.go compares a bound with :steps, and room.go bounds the stacks. longest.go gives code without loops a clock by adding up its dearest path.
//
// Start with [Counter].
package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// A Counter finds the bounds of one graph, whose invariants have been found and whose checks are
// all discharged. Its methods return nil if they find no bound.
type Counter struct {
	Budget *linear.Budget
	Graph  *cfg.Graph
	// Self is the graph's own contract, by which recursive calls are recognised. Callee returns
	// another routine's bound on whatever is being counted, or nil if it has none.
	Self   *contract.Contract
	Callee func(*contract.Contract) *Bound

	// usesWordLimits lets a bound rest on the limits of the word size. That is tried last, since "N
	// rounds" says more than "at most 2^32 rounds".
	usesWordLimits bool
	// usesLogarithms is set during [Counter.Logarithmic].
	usesLogarithms bool
}

// calleeBound returns a callee's bound, with logarithms only if they are wanted or there is no other.
func (c Counter) calleeBound(callee *contract.Contract) *Bound {
	bound := c.Callee(callee)
	if bound != nil && bound.Plain != nil && !c.usesLogarithms {
		return bound.Plain
	}
	return bound
}

// An arc is an edge prepared for counting. Its cost includes the bounds of the routines that it
// calls.
type arc struct {
	// to is nil if nothing is counted after the arc.
	from, to *cfg.Node
	values   []linear.Expr
	facts    []linear.Constraint
	// region is a solver that holds facts: the values with which a run can take the arc.
	region *linear.Solver
	cost   linear.Expr
	// recursions are the calls of the routine itself, whose cost comes on top.
	recursions []cfg.Call
	// isPartial marks an arc from Graph.Calling, which stops at a call. Other arcs repeat its path
	// and go on from the return, so it need not use up the whole potential.
	isPartial bool
}

// Exact returns the exact count of cfg.Steps or cfg.Instructions.
func (c Counter) Exact(measure int) *Bound {
	arcs, isExact := c.arcs(measure)
	if arcs == nil || !isExact {
		return nil
	}
	if e, found := c.potential(arcs, exactly); found {
		return &Bound{Exact: true, graph: c.Graph, max: []linear.Expr{e}}
	}
	if cases := c.byCases(arcs, exactly); cases != nil {
		return &Bound{Exact: true, graph: c.Graph, max: cases}
	}
	return nil
}

// AtMost returns an upper bound on cfg.Steps or cfg.Instructions.
func (c Counter) AtMost(measure int) *Bound {
	for _, c.usesWordLimits = range []bool{false, true} {
		arcs, _ := c.arcs(measure)
		if arcs == nil {
			return nil
		}
		if e, found := c.polynomial(arcs); found {
			return &Bound{FromWord: c.usesWordLimits, graph: c.Graph, max: []linear.Expr{e}}
		}
		if cases := c.byCases(arcs, atMost); cases != nil {
			return &Bound{FromWord: c.usesWordLimits, graph: c.Graph, max: cases}
		}
	}
	return nil
}

// regionOf returns a solver for some facts, or nil if they contradict each other.
func (c Counter) regionOf(facts []linear.Constraint) *linear.Solver {
	if !c.usesWordLimits {
		facts = invariant.WithoutWord(facts)
	}
	c.Budget.Spend(10 * len(facts))
	region := linear.NewSolver(c.Budget)
	region.Add(facts...)
	if !region.Feasible() {
		return nil
	}
	return region
}

// maxCalleeCases bounds the arcs that one edge becomes. Each call whose clock is a MAX of several
// terms multiplies their number.
const maxCalleeCases = 16

// arcs returns the arcs of the feasible edges, and whether the bounds of all callees are exact. It
// returns nil if a callee has no bound, or if an edge splits into too many cases.
func (c Counter) arcs(measure int) (arcs []arc, isExact bool) {
	g := c.Graph
	isExact = true
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		if !edge.Feasible {
			continue
		}
		whole := arc{from: edge.From, to: edge.To, values: edge.Values, cost: linear.Number(edge.Cost[measure]), isPartial: edge.To == nil}
		whole.facts = c.factsOn(edge)
		if edge.To == g.Exit {
			whole.to = nil
		}
		cases := []arc{whole}
		var recursions []cfg.Call
		for _, call := range edge.Calls {
			if call.Contract == c.Self {
				recursions = append(recursions, call)
				continue
			}
			bound := c.calleeBound(call.Contract)
			if bound == nil || len(cases)*len(bound.max) > maxCalleeCases {
				return nil, false
			}
			isExact = isExact && bound.Exact
			cases = plusGreatest(cases, bound.at(g, call))
		}
		for _, a := range cases {
			a.recursions = recursions
			a.region = c.regionOf(a.facts)
			// A callee with a bound returns, so the whole edge covers a partial arc. Only a
			// recursive call is not yet known to return.
			if a.region != nil && (!a.isPartial || recursions != nil) {
				arcs = append(arcs, a)
				c.Budget.Fit(2 * len(arcs) * a.region.Bytes())
			}
		}
	}
	return arcs, isExact
}

// factsOn returns what is known on an edge of the variables that a potential may have.
func (c Counter) factsOn(edge *cfg.Edge) []linear.Constraint {
	g := c.Graph
	more := slices.Clone(g.Carried(edge))
	for _, v := range g.Live(edge.From) {
		more = append(more, v.Expr())
	}
	return g.FactsNear(edge.From, edge.Guard, more...)
}

// plusGreatest adds the greatest of some costs to each arc. A maximum is not linear, so the arc is
// split: adding MAX(a, b) gives one arc that assumes a >= b and adds a, and one that assumes b >= a
// and adds b.
func plusGreatest(arcs []arc, costs []linear.Expr) (cases []arc) {
	for _, a := range arcs {
		for _, cost := range costs {
			b := a
			b.cost = a.cost.Add(cost)
			b.facts = slices.Clone(a.facts)
			for _, other := range costs {
				b.facts = append(b.facts, linear.AtMost(other, cost))
			}
			cases = append(cases, b)
		}
	}
	return cases
}

// nameable returns the inputs that a bound may mention.
func (c Counter) nameable() []linear.Var {
	return slices.DeleteFunc(slices.Clone(c.Graph.Live(c.Graph.Entry)), func(v linear.Var) bool { return c.Graph.Vars[v].Term == nil })
}

// typicalSize is about how large the inputs are at which bounds are compared. Of two valid bounds,
// such as 2N + 50 and 3N, neither need be less everywhere, so the search takes the one that is less
// at a typical input. The size is large enough that a coefficient usually outweighs a constant.
const typicalSize = 100

// typical returns a point well inside a region. It fixes one input at a time, at typicalSize from
// the lower end of its range, or else from the upper end, or in the middle of a short range.
func (c Counter) typical(region *linear.Solver) func(linear.Var) linear.Rat {
	region = region.Clone()
	size := linear.N(typicalSize).Rat()
	for _, v := range c.nameable() {
		region.Feasible()
		hasLow := region.Minimize(v.Expr()) == nil
		low := region.Value(v)
		hasHigh := region.Minimize(v.Expr().Neg()) == nil
		high := region.Value(v)
		value := size
		switch middle := low.Add(high).Quo(linear.N(2).Rat()); {
		case hasLow && hasHigh && middle.Cmp(low.Add(size)) < 0:
			value = middle
		case hasLow:
			value = low.Add(size)
		case hasHigh:
			value = high.Sub(size)
		}
		region.Add(linear.Same(v.Expr().Scale(value.Den()), value.Num().Expr()))
	}
	region.Feasible()
	return region.Value
}

// typicalInput returns typical inputs for the last case of the precondition that can be met, or nil
// if none can.
func (c Counter) typicalInput() func(linear.Var) linear.Rat {
	for _, legal := range slices.Backward(c.Graph.Cases) {
		if region := c.regionOf(c.factsOn(&cfg.Edge{From: c.Graph.Entry, Guard: legal})); region != nil {
			return c.typical(region)
		}
	}
	return nil
}
