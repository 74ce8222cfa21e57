package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/graph"
	"piton-lsp/internal/shared/linear"
)

// A mode says what a potential counts.
type mode uint8

const (
	// atMost bounds the cost of a run from above, and exactly gives the cost itself.
	atMost mode = iota
	exactly
	// perCall bounds the cost of any one call in a recursion, without the calls that it makes.
	perCall
)

// potentials is a search for a potential at each node.
type potentials struct {
	Counter
	fit
	mode      mode
	templates map[*cfg.Node]template
	// loops is Graph.Loops, and slopes has the unknowns that inBody has made. Both are nil unless the
	// graph is large.
	loops  []int
	slopes map[slope]linear.Var
}

// A slope identifies the coefficient of a variable throughout a loop.
type slope struct {
	loop int
	of   linear.Var
}

// newPotentials starts a search. The entry's potential is the result, so it may use only the inputs
// that the contract can name.
func (c Counter) newPotentials(m mode) *potentials {
	p := &potentials{Counter: c, fit: fit{solver: linear.NewSolver(c.Budget), budget: c.Budget}, mode: m, templates: map[*cfg.Node]template{}}
	if c.Graph.IsLarge {
		p.isLarge = true
		p.loops = c.Graph.Loops()
		p.slopes = map[slope]linear.Var{}
	}
	p.templates[c.Graph.Entry] = p.linearIn(c.nameable())
	return p
}

// of returns the template for a node's potential, which it makes on first use.
func (p *potentials) of(node *cfg.Node) template {
	_, known := p.templates[node]
	switch {
	case known:
	case p.loops != nil && p.loops[node.Index] >= 0 && !node.IsHead:
		p.templates[node] = p.inBody(node)
	default:
		p.templates[node] = p.linearIn(p.Graph.Live(node))
	}
	return p.templates[node]
}

// inBody returns the template for a node in the body of a large loop. Such nodes are many, so their
// potentials may differ only by a constant. That spares most of the unknowns.
func (p *potentials) inBody(node *cfg.Node) template {
	result := p.linearIn(nil)
	for _, v := range p.Graph.Live(node) {
		key := slope{p.loops[node.Index], v}
		if _, known := p.slopes[key]; !known {
			p.slopes[key] = linear.Var(p.unknowns)
			p.unknowns++
		}
		result.summands = append(result.summands, summand{p.slopes[key], v.Expr()})
	}
	return result
}

// atRecursion puts the arguments of a recursive call in place of the inputs in a template.
func (c Counter) atRecursion(f template, call cfg.Call) template {
	return f.mapped(func(e linear.Expr) linear.Expr { return atCall(c.Graph, e, c.Graph, call) })
}

// pay adds the demands for one arc, given the potential before it. Throughout the arc's region:
//
//	before - cost >= after
//	before - cost >= 0
//
// The second keeps the potential from falling for ever, and so shows that a run ends. A recursive
// call costs the entry's potential at its arguments, which must not be negative.
func (p *potentials) pay(a arc, before template) {
	entry := p.of(p.Graph.Entry)
	p.Budget.Spend(len(before.summands) * (20 + len(a.values)/8))
	p.Budget.Fit(len(p.demands) * len(before.summands) * 4 * linear.ConstraintBytes)
	left := before.minus(template{known: a.cost})
	for _, call := range a.recursions {
		inner := p.atRecursion(entry, call)
		p.demand(a.region, inner, false)
		if p.mode == perCall {
			// The bound for the outermost call must be good for the inner ones too.
			p.demand(a.region, entry.minus(inner), false)
		} else {
			left = left.minus(inner)
		}
	}
	// In an upper bound a negative potential counts as 0, so an arc that costs nothing is spared
	// the second demand, unless it leaves the entry. At the end of an exact count, nothing may be
	// left over.
	if isFree := a.cost.Equal(linear.Expr{}) && a.recursions == nil; !isFree || a.from == p.Graph.Entry || p.mode == exactly {
		p.demand(a.region, left, p.mode == exactly && a.to == nil && !a.isPartial)
	}
	if a.to != nil {
		after := p.of(a.to).mapped(func(e linear.Expr) linear.Expr { return p.Graph.Substitute(e, a.to.Vars, a.values) })
		p.demand(a.region, left.minus(after), p.mode == exactly)
	}
}

// potential returns a linear expression in the inputs that bounds the cost of every run, or with
// the mode exactly equals it. It reports false if it finds none.
func (c Counter) potential(arcs []arc, m mode) (linear.Expr, bool) {
	p := c.newPotentials(m)
	for _, a := range arcs {
		p.pay(a, p.of(a.from))
	}
	entry, input := p.of(c.Graph.Entry), c.typicalInput()
	if input == nil || !p.solve(entry.at(input)) {
		return linear.Expr{}, false
	}
	return c.rounded(entry, p.solver, m)
}

// rounded returns a solved template with whole coefficients, since a contract's terms have no
// fractions. An upper bound has its coefficients rounded up, and its constant down, which is safe
// because a count is whole: N/2 + 3/2 becomes N + 1. An exact count cannot be rounded, so with
// fractions it reports false.
func (c Counter) rounded(f template, solved *linear.Solver, m mode) (linear.Expr, bool) {
	e, scale := f.instantiate(solved.Value)
	if scale.Is(1) || m == exactly {
		return e, scale.Is(1)
	}
	result := e.Const.Div(scale).Expr()
	for _, t := range e.Terms {
		coefficient := t.Coeff.Rat().Quo(scale.Rat())
		// Rounding up would lower the bound where the variable is negative. The scaled expression
		// is a multiple of a bound that is never negative, so it is a bound too.
		if !coefficient.IsWhole() && c.Graph.MayBeNegative(t.Var) {
			return e, true
		}
		result = result.AddScaled(coefficient.Ceil(), t.Var.Expr())
	}
	return result, true
}

// maxStarts is the most cases that byCases gives a bound each. Every case adds unknowns to the
// search, and may add a term to the clock.
const maxStarts = 12

// byCases finds a clock like MAX(3, 5N - 2), for a routine that no single linear expression fits.
// Each path from the entry to a loop or to the return, called a start, gets a linear bound of its
// own. It returns the terms of the MAX, or nil.
func (c Counter) byCases(arcs []arc, m mode) []linear.Expr {
	if isRecursive(arcs) {
		return nil
	}
	starts, rest := c.unfoldEntry(arcs)
	if len(starts) < 2 || len(starts) > maxStarts {
		return nil
	}
	p := c.newPotentials(m)
	for _, a := range rest {
		p.pay(a, p.of(a.from))
	}
	templates, goals := make([]template, len(starts)), make([]linear.Expr, len(starts))
	for i, a := range starts {
		templates[i] = p.linearIn(c.nameable())
		goals[i] = templates[i].at(c.typical(a.region))
		p.pay(a, templates[i])
	}
	// For the MAX to be exact, each start's own bound must be the greatest wherever that start is
	// taken.
	for i, a := range starts {
		for j := range starts {
			if m == exactly && i != j {
				p.demand(a.region, templates[i].minus(templates[j]), false)
			}
		}
	}
	if !p.solve(goals...) {
		return nil
	}
	bounds := make([]linear.Expr, len(starts))
	for i := range starts {
		bound, isWhole := c.rounded(templates[i], p.solver, m)
		if !isWhole {
			return nil
		}
		bounds[i] = bound
	}
	return withoutCovered(starts, bounds)
}

// withoutCovered drops the terms that a MAX does not need. A term can go if, in each start's
// region, one of the remaining terms is at least that start's bound. The longest are tried first.
func withoutCovered(starts []arc, bounds []linear.Expr) []linear.Expr {
	kept := slices.Clone(bounds)
	slices.SortStableFunc(kept, func(a, b linear.Expr) int { return len(a.Terms) - len(b.Terms) })
	for i := len(kept) - 1; i >= 0; i-- {
		others := slices.Delete(slices.Clone(kept), i, i+1)
		areEnough := true
		for j, a := range starts {
			covers := func(other linear.Expr) bool { return a.region.Implies(linear.AtMost(bounds[j], other)) }
			areEnough = areEnough && slices.ContainsFunc(others, covers)
		}
		if areEnough {
			kept = others
		}
	}
	return kept
}

func isRecursive(arcs []arc) bool {
	return slices.ContainsFunc(arcs, func(a arc) bool { return a.recursions != nil })
}

func (c Counter) components(arcs []arc) []int {
	return graph.Cycles(len(c.Graph.Nodes), func(link func(from, to int)) {
		for _, a := range arcs {
			if a.to != nil {
				link(a.from.Index, a.to.Index)
			}
		}
	})
}

// unfoldEntry returns the starts for byCases, and the arcs that can follow them. A start is an arc
// from the entry, joined with its successors until it gets to a loop or the return. The joining
// stops early once there are more than maxStarts.
func (c Counter) unfoldEntry(arcs []arc) (starts, rest []arc) {
	component := c.components(arcs)
	leaving := func(node *cfg.Node) []arc {
		return slices.DeleteFunc(slices.Clone(arcs), func(a arc) bool { return a.from != node })
	}
	starts = leaving(c.Graph.Entry)
	for len(starts) <= maxStarts {
		i := slices.IndexFunc(starts, func(a arc) bool { return a.to != nil && component[a.to.Index] < 0 })
		if i < 0 {
			break
		}
		first := starts[i]
		starts = slices.Delete(starts, i, i+1)
		for _, second := range leaving(first.to) {
			if both := c.composed(first, second); both.region != nil {
				starts = append(starts, both)
			}
		}
	}
	isVisited := map[*cfg.Node]bool{nil: true}
	for open := slices.Clone(starts); len(open) > 0; open = open[1:] {
		if to := open[0].to; !isVisited[to] {
			isVisited[to] = true
			rest = append(rest, leaving(to)...)
			open = append(open, leaving(to)...)
		}
	}
	return starts, rest
}

// composed returns the arc that takes first and then second. They leave different nodes, so they
// have no havoc variable in common, and nothing needs renaming.
func (c Counter) composed(first, second arc) arc {
	earlier := func(e linear.Expr) linear.Expr { return c.Graph.Substitute(e, first.to.Vars, first.values) }
	both := arc{from: first.from, to: second.to, facts: slices.Clone(first.facts), cost: first.cost.Add(earlier(second.cost))}
	for _, value := range second.values {
		both.values = append(both.values, earlier(value))
	}
	for _, fact := range second.facts {
		fact.Expr = earlier(fact.Expr)
		both.facts = append(both.facts, fact.Tightened())
	}
	both.region = c.regionOf(both.facts)
	return both
}
