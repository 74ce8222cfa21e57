package clock

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
	"piton-lsp/internal/shared/graph"
)

// A mode says what a potential counts.
type mode uint8

const (
	atMost mode = iota
	exactly
	// perCall bounds the cost of any one call in a recursion, without the calls that it makes.
	perCall
)

// potentials is a search for a potential at each node.
type potentials struct {
	Counter
	fit
	mode  mode
	forms map[*cfg.Node]form
}

func (c Counter) newPotentials(m mode) *potentials {
	p := &potentials{Counter: c, fit: fit{solver: linear.NewSolver(c.Budget)}, mode: m, forms: map[*cfg.Node]form{}}
	p.forms[c.Graph.Entry] = p.linearIn(c.nameable())
	return p
}

func (p *potentials) of(node *cfg.Node) form {
	if _, known := p.forms[node]; !known {
		p.forms[node] = p.linearIn(slices.Concat(p.Graph.Inputs, node.Vars))
	}
	return p.forms[node]
}

// atRecursion returns a form over the inputs as it is for a call of the routine itself.
func (c Counter) atRecursion(f form, call cfg.Call) form {
	return f.mapped(func(e linear.Expr) linear.Expr { return atCall(c.Graph, e, c.Graph, call) })
}

// pay demands that the potential before an arc covers the arc, and what comes after. A negative
// potential counts as 0, so it must also cover the arc alone: that is what shows that a run ends.
func (p *potentials) pay(a arc, before form) {
	entry := p.of(p.Graph.Entry)
	left := before.minus(form{known: a.cost})
	for _, call := range a.recursions {
		inner := p.atRecursion(entry, call)
		p.demand(a.region, inner, false)
		if p.mode == perCall {
			p.demand(a.region, entry.minus(inner), false)
		} else {
			left = left.minus(inner)
		}
	}
	if isFree := a.cost.Equal(linear.Expr{}) && a.recursions == nil; !isFree || a.from == p.Graph.Entry || p.mode == exactly {
		p.demand(a.region, left, p.mode == exactly && a.to == nil && !a.isPartial)
	}
	if a.to != nil {
		after := p.of(a.to).mapped(func(e linear.Expr) linear.Expr { return p.Graph.Substitute(e, a.to.Vars, a.values) })
		p.demand(a.region, left.minus(after), p.mode == exactly)
	}
}

// potential returns a linear bound on the cost of every walk from the entry.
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

// rounded returns a solved form over the inputs with whole coefficients. It still bounds every
// count that the form bounds, but an exact one cannot be rounded.
func (c Counter) rounded(f form, solved *linear.Solver, m mode) (linear.Expr, bool) {
	e, scale := f.under(solved.Value)
	if scale.Is(1) || m == exactly {
		return e, scale.Is(1)
	}
	result := e.Const.Div(scale).Expr()
	for _, t := range e.Terms {
		coefficient := t.Coeff.Rat().Quo(scale.Rat())
		if !coefficient.IsWhole() && c.Graph.MayBeNegative(t.Var) {
			return e, true
		}
		result = result.AddScaled(coefficient.Ceil(), t.Var.Expr())
	}
	return result, true
}

// maxStarts bounds the cases that get a bound of their own.
const maxStarts = 12

// byCases gives each way into the routine's loops its own linear bound, of which the greatest counts.
func (c Counter) byCases(arcs []arc, m mode) []linear.Expr {
	if isRecursive(arcs) {
		return nil
	}
	starts, rest := c.unfolded(arcs)
	if len(starts) < 2 || len(starts) > maxStarts {
		return nil
	}
	p := c.newPotentials(m)
	for _, a := range rest {
		p.pay(a, p.of(a.from))
	}
	forms, goals := make([]form, len(starts)), make([]linear.Expr, len(starts))
	for i, a := range starts {
		forms[i] = p.linearIn(c.nameable())
		goals[i] = forms[i].at(c.typical(a.region))
		p.pay(a, forms[i])
	}
	for i, a := range starts {
		for j := range starts {
			if m == exactly && i != j {
				p.demand(a.region, forms[i].minus(forms[j]), false)
			}
		}
	}
	if !p.solve(goals...) {
		return nil
	}
	bounds := make([]linear.Expr, len(starts))
	for i := range starts {
		bound, isWhole := c.rounded(forms[i], p.solver, m)
		if !isWhole {
			return nil
		}
		bounds[i] = bound
	}
	return needed(starts, bounds)
}

// needed drops the bounds that others cover, the longest first.
func needed(starts []arc, bounds []linear.Expr) []linear.Expr {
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

// unfolded returns the arcs from the entry, each extended as far as a node on a cycle, and the
// arcs that can follow them. It gives up extending once they are more than maxStarts.
func (c Counter) unfolded(arcs []arc) (starts, rest []arc) {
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

// composed joins two arcs. They share no havoc, since they leave different nodes.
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
