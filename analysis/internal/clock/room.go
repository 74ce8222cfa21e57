package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// A need says that a bound must be at least cells throughout a region. If recursion is set, the
// bound at that call's arguments is needed on top of them.
type need struct {
	region    *linear.Solver
	cells     linear.Expr
	recursion *cfg.Call
}

// Room returns a bound on the cells that the routine has in use at once on a stack, which is
// cfg.Temp or cfg.Ctrl.
func (c Counter) Room(stack int) *Bound {
	g := c.Graph
	peak := 0
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		if edge.Feasible {
			peak = max(peak, edge.Peak[stack])
		}
	}
	// Each edge has a constant peak, so the bound is a constant unless a call is replaced by its
	// contract.
	if !slices.ContainsFunc(g.Calling, func(edge *cfg.Edge) bool { return edge.Feasible }) {
		return &Bound{Exact: c.alwaysReaches(stack, peak), graph: g, max: []linear.Expr{linear.Number(peak)}}
	}
	if most, found := c.constantRoom(stack); found && g.IsLarge {
		if most.Cmp(linear.N(peak)) < 0 {
			most = linear.N(peak)
		}
		return &Bound{graph: g, max: []linear.Expr{most.Expr()}}
	}
	for _, c.usesWordLimits = range []bool{false, true} {
		needs, areKnown := c.needsOfCalls(stack)
		if !areKnown {
			return nil
		}
		e, found := c.covering(append(needs, c.everywhere(peak)...))
		if found {
			return &Bound{FromWord: c.usesWordLimits, graph: g, max: []linear.Expr{e}}
		}
	}
	return nil
}

// alwaysReaches reports whether every run that returns has peak cells in use at some time. That is
// so if the edges with a lower peak do not connect the entry to the exit.
func (c Counter) alwaysReaches(stack, peak int) bool {
	out := feasibleEdges(c.Graph)
	isReachedBelowPeak := map[*cfg.Node]bool{}
	for open := []*cfg.Node{c.Graph.Entry}; len(open) > 0; open = open[1:] {
		for _, edge := range out[open[0].Index] {
			if edge.Peak[stack] < peak && !isReachedBelowPeak[edge.To] {
				isReachedBelowPeak[edge.To] = true
				open = append(open, edge.To)
			}
		}
	}
	return !isReachedBelowPeak[c.Graph.Exit]
}

// constantRoom returns the most cells that a call needs, if each callee's room is a constant.
func (c Counter) constantRoom(stack int) (most linear.Int, found bool) {
	for _, edge := range c.Graph.Calling {
		call := edge.Calls[len(edge.Calls)-1]
		if !edge.Feasible {
			continue
		}
		if call.Contract == c.Self {
			return most, false
		}
		bound := c.Callee(call.Contract)
		if bound == nil || len(bound.max) != 1 || !bound.max[0].IsConst() {
			return most, false
		}
		if cells := bound.max[0].Plus(call.Below[stack]).Const; cells.Cmp(most) > 0 {
			most = cells
		}
	}
	return most, true
}

// needsOfCalls returns what each call needs: the cells below it, and the callee's own room. It
// reports false if a callee has no bound.
func (c Counter) needsOfCalls(stack int) (needs []need, areKnown bool) {
	for _, edge := range c.Graph.Calling {
		region := c.regionOf(c.Graph.Facts(edge.From, edge.Guard))
		if !edge.Feasible || region == nil {
			continue
		}
		c.Budget.Fit(len(needs) * region.Bytes())
		call := edge.Calls[len(edge.Calls)-1]
		if call.Contract == c.Self {
			needs = append(needs, need{region, linear.Number(call.Below[stack]), &call})
			continue
		}
		bound := c.Callee(call.Contract)
		if bound == nil {
			return nil, false
		}
		for _, cells := range bound.at(c.Graph, call) {
			needs = append(needs, need{region: region, cells: cells.Plus(call.Below[stack])})
		}
	}
	return needs, true
}

// everywhere returns the need for a number of cells on all legal inputs.
func (c Counter) everywhere(cells int) (needs []need) {
	for _, legal := range c.Graph.Cases {
		if region := c.regionOf(c.factsOn(&cfg.Edge{From: c.Graph.Entry, Guard: legal})); region != nil {
			needs = append(needs, need{region: region, cells: linear.Number(cells)})
		}
	}
	return needs
}

// covering returns a linear expression in the inputs that meets all the needs, and is not negative
// on any legal input.
func (c Counter) covering(needs []need) (linear.Expr, bool) {
	f := fit{solver: linear.NewSolver(c.Budget), budget: c.Budget}
	cover := f.linearIn(c.nameable())
	for _, n := range slices.Concat(needs, c.everywhere(0)) {
		spare := cover.minus(template{known: n.cells})
		if n.recursion != nil {
			spare = spare.minus(c.atRecursion(cover, *n.recursion))
		}
		f.demand(n.region, spare, false)
	}
	input := c.typicalInput()
	if input == nil || !f.solve(cover.at(input)) {
		return linear.Expr{}, false
	}
	return c.rounded(cover, f.solver, atMost)
}
