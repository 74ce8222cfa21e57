package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/polyhedra"
	"piton-lsp/internal/shared/linear"
)

// hulls is abstract interpretation with convex polyhedra. For each node it keeps a polyhedron, here
// called its set, around the values that have been seen to arrive, and it grows the sets until the
// edges add nothing.
type hulls struct {
	*finder
	sets    guesses
	reached []bool
	// seen collects the constraints that the sets have had along the way. Widening may drop one
	// that is in fact invariant, so they are worth trying as guesses. Ragged ones (see isRagged)
	// are slow to check, and are left out.
	seen guesses
	// space gives the variables of a node's set, and facts what is used of an edge's guard.
	space func(*cfg.Node) []linear.Var
	facts func(*cfg.Edge) []linear.Constraint
	// innerFirst lets an inner loop's set stop growing before the outer one's is joined with it.
	innerFirst bool
}

func (f *finder) newHulls(seen guesses) *hulls {
	g := f.graph
	h := &hulls{finder: f, sets: make(guesses, len(g.Nodes)), reached: make([]bool, len(g.Nodes)), seen: seen, space: f.scope}
	h.reached[g.Entry.Index] = true
	// The limits of the word size are left out. They would put the set in a box, which has 2^n
	// vertices for n variables.
	h.facts = func(edge *cfg.Edge) []linear.Constraint {
		return slices.DeleteFunc(g.FactsNear(edge.From, edge.Guard, g.Carried(edge)...), func(c linear.Constraint) bool {
			return c.Word || c.Expr.Mentions(g.IsProduct)
		})
	}
	return h
}

// after returns the values with which runs from the set at an edge's start arrive at its end.
func (h *hulls) after(edge *cfg.Edge) polyhedra.Polyhedron {
	if !h.reached[edge.From.Index] || !edge.Feasible {
		return polyhedra.Polyhedron{}
	}
	constraints := slices.Concat(h.sets[edge.From.Index], h.facts(edge))
	space := h.space(edge.To)
	h.budget.Spend(factWork*(len(constraints)+len(space)) + len(space)*len(edge.Values)/8)
	values := make([]linear.Expr, len(space))
	for i, v := range space {
		values[i] = h.graph.After(edge, v.Expr())
	}
	return polyhedra.New(h.budget, variablesOf(constraints, values), constraints).Image(h.budget, space, values)
}

func variablesOf(constraints []linear.Constraint, more []linear.Expr) (vars []linear.Var) {
	more = slices.Clone(more)
	for _, c := range constraints {
		more = append(more, c.Expr)
	}
	for _, e := range more {
		for _, t := range e.Terms {
			vars = append(vars, t.Var)
		}
	}
	slices.Sort(vars)
	return slices.Compact(vars)
}

// ascend is the iteration to a fixed point: it grows the sets until every edge stays inside them.
// The function grow returns a node's next set, given the hull of all that arrives there. The result
// is what arrives by each edge.
func (h *hulls) ascend(grow func(node int, arriving polyhedra.Polyhedron) []linear.Constraint) map[*cfg.Edge]polyhedra.Polyhedron {
	g := h.graph
	images := map[*cfg.Edge]polyhedra.Polyhedron{}
	bytes := 0
	isStale := make([]bool, len(g.Nodes))
	for i := g.Entry.Index; i >= 0; i = h.nextStale(isStale, i) {
		isStale[i] = false
		if node := g.Nodes[i]; node != g.Entry {
			arriving := h.arriving(node, images)
			escapes := func(c linear.Constraint) bool { return !arriving.Meets(h.budget, c) }
			if arriving.IsEmpty() || h.reached[i] && !slices.ContainsFunc(h.sets[i], escapes) {
				continue
			}
			h.sets[i] = grow(i, arriving)
			h.reached[i] = true
		}
		for _, edge := range h.out[i] {
			if edge.To != g.Exit {
				bytes -= images[edge].Bytes()
				images[edge] = h.after(edge)
				bytes += images[edge].Bytes()
				h.budget.Fit(bytes)
				isStale[edge.To.Index] = true
			}
		}
	}
	return images
}

// nextStale returns the next node to visit, or -1 if none is stale. It normally sweeps on from the
// last one, and wraps round. With innerFirst it takes the highest-numbered, since an inner loop's
// node is made after the outer one's.
func (h *hulls) nextStale(isStale []bool, last int) int {
	if h.innerFirst {
		for i := range slices.Backward(isStale) {
			if isStale[i] {
				return i
			}
		}
	}
	if ahead := slices.Index(isStale[last+1:], true); ahead >= 0 {
		return last + 1 + ahead
	}
	return slices.Index(isStale, true)
}

func (h *hulls) arriving(node *cfg.Node, images map[*cfg.Edge]polyhedra.Polyhedron) (joined polyhedra.Polyhedron) {
	for _, edge := range h.in[node.Index] {
		joined = joined.Join(images[edge])
	}
	return joined
}

func countEqualities(constraints []linear.Constraint) (count int) {
	for _, c := range constraints {
		if c.Equality {
			count++
		}
	}
	return count
}

const (
	// exactRounds delays widening. It is how often a set may grow, without losing an equality,
	// before it is widened. A set has only so many equalities to lose, so the rounds that lose one
	// are not counted.
	exactRounds = 1
	// maxCoefficientBits is the size of the largest coefficient that is kept in an inequality.
	// Repeated hulls can make coefficients grow, and all the arithmetic slows down with them.
	maxCoefficientBits = 40
)

// find returns sets that every edge preserves.
//
// A loop's set may grow for ever: I <= 1, then I <= 2, and so on. So a set that keeps growing is
// widened, which means that it keeps only those of its constraints that still hold. That alone
// could lose all upper limits on I, so it also keeps the thresholds that still hold, such as I <=
// N. This is known as widening with thresholds.
func (h *hulls) find(thresholds guesses) guesses {
	rounds := make([]int, len(h.sets))
	images := h.ascend(func(i int, arriving polyhedra.Polyhedron) []linear.Constraint {
		node := h.graph.Nodes[i]
		if h.reached[i] {
			arriving = arriving.Join(polyhedra.New(h.budget, h.space(node), h.sets[i]))
		}
		if h.reached[i] && len(arriving.Equalities(h.budget)) == countEqualities(h.sets[i]) {
			rounds[i]++
		} else if h.innerFirst {
			// The outer loop has moved on, and its relations have yet to be found here.
			rounds[i] = 0
		}
		escapes := func(c linear.Constraint) bool { return !arriving.Meets(h.budget, c) }
		if rounds[i] <= exactRounds {
			set := h.describe(arriving, thresholds[i])
			h.seen[i] = append(h.seen[i], slices.DeleteFunc(slices.Clone(set), isRagged)...)
			return set
		}
		kept := slices.Concat(arriving.Equalities(h.budget), slices.DeleteFunc(slices.Concat(h.sets[i], thresholds[i]), escapes))
		return polyhedra.New(h.budget, h.space(node), kept).Constraints(h.budget)
	})
	// Narrowing: one more round without widening wins back the limits that the guards give.
	for i, node := range h.graph.Nodes {
		if node == h.graph.Entry || !h.reached[i] {
			continue
		}
		h.sets[i] = slices.Concat(h.sets[i], h.describe(h.arriving(node, images), nil))
		for _, edge := range h.out[i] {
			if edge.To.Index > i {
				images[edge] = h.after(edge)
			}
		}
	}
	return h.sets
}

// describe returns a set's constraints. If it must drop some for their huge coefficients, it adds
// the thresholds that hold on the set, to make up for them.
func (h *hulls) describe(set polyhedra.Polyhedron, thresholds []linear.Constraint) []linear.Constraint {
	constraints := set.Constraints(h.budget)
	count := len(constraints)
	constraints = slices.DeleteFunc(constraints, func(c linear.Constraint) bool {
		return !c.Equality && slices.ContainsFunc(c.Expr.Terms, func(t linear.Term) bool { return t.Coeff.BitLen() > maxCoefficientBits })
	})
	if len(constraints) < count {
		for _, c := range thresholds {
			if set.Meets(h.budget, c) {
				constraints = append(constraints, c)
			}
		}
	}
	return constraints
}

// findEqualities keeps only the equalities of each set, as in Karr's analysis. A set can then grow
// only by gaining a dimension, so the analysis ends soon, and needs no widening.
func (h *hulls) findEqualities() guesses {
	h.ascend(func(_ int, arriving polyhedra.Polyhedron) []linear.Constraint { return arriving.Equalities(h.budget) })
	return h.sets
}

// equalities guesses the linear equalities at each node.
func (f *finder) equalities() guesses {
	h := f.newHulls(nil)
	all := h.facts
	h.facts = func(edge *cfg.Edge) []linear.Constraint {
		return slices.DeleteFunc(all(edge), func(c linear.Constraint) bool { return !c.Equality })
	}
	return h.findEqualities()
}
