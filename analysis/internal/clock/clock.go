// Package clock finds how long a proved routine takes, and how much room it needs on the stacks.
//
// A clock is a ghost counter that runs down. Each node of the routine's graph gets a potential, a
// linear expression for the cost still to come, and each edge must lower it by at least its own
// cost. If each lowers it by exactly that, the clock is exact. The coefficients are found by linear
// programming (potential.go, fit.go). Nested loops have no linear potential: their bound is the
// number of rounds times the cost of one (nest.go).
//
// Start with [Counter].
package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/analysis/internal/linear"
	"piton-lsp/piton/contract"
)

// A Counter counts on a graph whose invariants are found and whose checks cannot be reached.
// Its methods return nil if they find no bound.
type Counter struct {
	Budget *linear.Budget
	Graph  *cfg.Graph
	// Self is the graph's own contract. Callee gives the same count for any other, or nil.
	Self   *contract.Contract
	Callee func(*contract.Contract) *Bound

	usesWord bool
}

// An arc is an edge with what it costs.
type arc struct {
	// to is nil if nothing is counted after the arc.
	from, to *cfg.Node
	values   []linear.Expr
	facts    []linear.Constraint
	region   *linear.Solver
	cost     linear.Expr
	// recursions are the calls of the routine itself, whose cost comes on top.
	recursions []cfg.Call
	// isPartial marks a path as far as a call, which is also the start of other arcs.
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
	for _, c.usesWord = range []bool{false, true} {
		arcs, _ := c.arcs(measure)
		if arcs == nil {
			return nil
		}
		if e, found := c.polynomial(arcs); found {
			return &Bound{FromWord: c.usesWord, graph: c.Graph, max: []linear.Expr{e}}
		}
		if cases := c.byCases(arcs, atMost); cases != nil {
			return &Bound{FromWord: c.usesWord, graph: c.Graph, max: cases}
		}
	}
	return nil
}

// regionOf returns a solver for some facts, or nil if they contradict each other.
func (c Counter) regionOf(facts []linear.Constraint) *linear.Solver {
	if !c.usesWord {
		facts = invariant.WithoutWord(facts)
	}
	region := linear.NewSolver(c.Budget)
	region.Add(facts...)
	if !region.Feasible() {
		return nil
	}
	return region
}

// maxAlternatives bounds the arcs into which the MAX terms of its callees split an edge.
const maxAlternatives = 16

// arcs returns nil if some callee has no bound, and reports whether all theirs are exact.
func (c Counter) arcs(measure int) (arcs []arc, isExact bool) {
	g := c.Graph
	isExact = true
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		if !edge.Feasible {
			continue
		}
		whole := arc{from: edge.From, to: edge.To, values: edge.Values, cost: linear.Number(edge.Cost[measure]), isPartial: edge.To == nil}
		whole.facts = g.Facts(edge.From, edge.Guard, edge.Values...)
		if edge.To == g.Exit {
			whole.to = nil
		}
		alternatives := []arc{whole}
		var recursions []cfg.Call
		for _, call := range edge.Calls {
			if call.Contract == c.Self {
				recursions = append(recursions, call)
				continue
			}
			bound := c.Callee(call.Contract)
			if bound == nil || len(alternatives)*len(bound.max) > maxAlternatives {
				return nil, false
			}
			isExact = isExact && bound.Exact
			alternatives = plusGreatest(alternatives, bound.at(g, call))
		}
		for _, a := range alternatives {
			a.recursions = recursions
			a.region = c.regionOf(a.facts)
			// A partial arc adds nothing unless the call might not return.
			if a.region != nil && (!a.isPartial || recursions != nil) {
				arcs = append(arcs, a)
			}
		}
	}
	return arcs, isExact
}

// plusGreatest adds the greatest of some costs to each arc, with a case for each.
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
	return slices.DeleteFunc(slices.Clone(c.Graph.Inputs), func(v linear.Var) bool { return c.Graph.Vars[v].Term == nil })
}

// typicalSize is about how large the inputs are at which a bound is made as small as can be.
const typicalSize = 100

// typical returns inputs of a moderate size, well inside a region.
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

// typicalInput returns typical legal inputs, or nil.
func (c Counter) typicalInput() func(linear.Var) linear.Rat {
	for _, legal := range slices.Backward(c.Graph.Cases) {
		if region := c.regionOf(c.Graph.Facts(c.Graph.Entry, legal)); region != nil {
			return c.typical(region)
		}
	}
	return nil
}
