// Package invariant finds what holds at each node of a routine's graph, and so which of its checks
// can never be reached: the second stage of the prover.
//
// It guesses and then checks. Guesses come from an analysis with convex polyhedra (hull.go), from
// simple patterns (guess.go), from ranges (ranges.go), and from equalities between products
// (products.go). None of those is trusted. This file keeps the largest set of guesses that every
// edge preserves, as the solver of package linear shows, and a proof rests on that alone.
//
// Start with [Find]. [Describe] puts the result in the user's names.
package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
)

type finder struct {
	budget *linear.Budget
	graph  *cfg.Graph
	// out lists the edges from each node.
	out [][]*cfg.Edge
	// multipliers are the variables by which facts are multiplied, once products are in play.
	multipliers []linear.Var
}

// guesses holds constraints for each node.
type guesses [][]linear.Constraint

func (a guesses) plus(b guesses) guesses {
	sum := make(guesses, len(a))
	for i := range b {
		sum[i] = slices.Concat(a[i], b[i])
	}
	return sum
}

// newFinder starts from knowing nothing: every node is reached, and every edge is feasible.
func newFinder(budget *linear.Budget, g *cfg.Graph) *finder {
	f := &finder{budget: budget, graph: g, out: make([][]*cfg.Edge, len(g.Nodes))}
	for _, node := range g.Nodes {
		node.Reached = true
	}
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		edge.Feasible = true
	}
	for _, edge := range g.Edges {
		f.out[edge.From.Index] = append(f.out[edge.From.Index], edge)
	}
	return f
}

// Find sets the invariants of a graph's nodes, and marks its edges and checks. What it leaves is
// true even if the budget runs out.
func Find(budget *linear.Budget, g *cfg.Graph) {
	f := newFinder(budget, g)
	patterns, seen := make(guesses, len(g.Nodes)), make(guesses, len(g.Nodes))
	converged := budget.Try(budget.Left()/3, func() {
		patterns = f.patterns()
		f.adopt(f.newHulls(seen).find(patterns))
	})
	if converged && f.isProved() {
		return
	}
	budget.Try(budget.Left()/2, func() { f.adopt(f.equalities().plus(patterns).plus(seen)) })
	if converged && !f.isProved() && f.hasSeveralLoops() {
		h := f.newHulls(seen)
		h.innerFirst = true
		budget.Try(budget.Left()/4, func() { f.adopt(h.find(patterns)) })
	}
	if !f.isProved() && f.hasProducts() {
		budget.Try(budget.Left()/2, func() { f.adopt(f.productEqualities()) })
	}
}

func (f *finder) hasSeveralLoops() bool {
	heads := slices.DeleteFunc(slices.Clone(f.graph.Nodes), func(node *cfg.Node) bool { return !node.IsHead })
	return slices.ContainsFunc(heads, func(node *cfg.Node) bool { return node.At != heads[0].At })
}

func (f *finder) isProved() bool {
	return !slices.ContainsFunc(f.graph.Checks, func(c *cfg.Check) bool { return !c.Discharged })
}

// solverFor returns a solver that knows what holds on a path from a node.
func (f *finder) solverFor(from *cfg.Node, guard []linear.Constraint, goals ...linear.Expr) *linear.Solver {
	solver := linear.NewSolver(f.budget)
	facts := f.graph.Facts(from, guard, goals...)
	solver.Add(facts...)
	solver.Add(linear.Rounded(f.budget, facts)...)
	if f.multipliers != nil && solver.Feasible() {
		solver.Add(f.multiplied(solver, facts, true)...)
	}
	return solver
}

// adopt strengthens the invariants by those guesses that hold, and draws the conclusions.
func (f *finder) adopt(guessed guesses) {
	g := f.graph
	invariants, reached := f.sift(guessed)
	for i, node := range g.Nodes {
		node.Invariant = invariants[i]
		node.Reached = reached[i]
	}
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		edge.Feasible = edge.Feasible && edge.From.Reached && f.solverFor(edge.From, edge.Guard).Possible()
	}
	for _, check := range g.Checks {
		check.Discharged = check.Discharged || !check.From.Reached || !f.solverFor(check.From, check.Guard).Possible()
	}
}

// sift drops each guess that some edge does not establish from the guesses at its start, until no
// more can be dropped. It returns what is left together with the invariants known before.
func (f *finder) sift(guessed guesses) (invariants guesses, reached []bool) {
	g := f.graph
	invariants = make(guesses, len(g.Nodes))
	reached = make([]bool, len(g.Nodes))
	isStale := make([]bool, len(g.Nodes))
	for _, node := range g.Nodes {
		guessed[node.Index] = simplestFirst(guessed[node.Index])
	}
	guessed[g.Entry.Index] = nil
	guessed[g.Exit.Index] = nil
	reached[g.Entry.Index] = true
	isStale[g.Entry.Index] = true
	for i := g.Entry.Index; i >= 0; i = slices.Index(isStale, true) {
		isStale[i] = false
		assumed := *g.Nodes[i]
		assumed.Invariant = f.withoutRepeats(&assumed, guessed[i])
		invariants[i] = assumed.Invariant
		for _, edge := range f.out[i] {
			if !edge.Feasible {
				continue
			}
			solver := f.solverFor(&assumed, edge.Guard, edge.Values...)
			if !solver.Possible() {
				continue
			}
			to := edge.To.Index
			before := len(guessed[to])
			guessed[to] = slices.DeleteFunc(guessed[to], func(c linear.Constraint) bool {
				c.Expr = g.After(edge, c.Expr)
				return !solver.Implies(c)
			})
			isStale[to] = isStale[to] || !reached[to] || len(guessed[to]) < before
			reached[to] = true
		}
	}
	return invariants, reached
}

// withoutRepeats returns a node's invariant and those constraints that add something to it.
func (f *finder) withoutRepeats(node *cfg.Node, constraints []linear.Constraint) []linear.Constraint {
	kept := slices.Clone(node.Invariant)
	solver := linear.NewSolver(f.budget)
	// What follows only with the limits of the word is kept, since the clocks do without those.
	solver.Add(WithoutWord(f.graph.Facts(node, nil))...)
	for _, c := range constraints {
		if !solver.Feasible() {
			break
		}
		isNew := slices.ContainsFunc(c.Halves(), func(half linear.Constraint) bool {
			return solver.Minimize(half.Expr) != nil || half.Expr.At(solver.Value).Sign() < 0
		})
		if isNew {
			kept = append(kept, c)
			solver.Add(c)
		}
	}
	return kept
}

// WithoutWord returns the constraints that are not limits of the word size.
func WithoutWord(constraints []linear.Constraint) []linear.Constraint {
	return slices.DeleteFunc(slices.Clone(constraints), func(c linear.Constraint) bool { return c.Word })
}

// simplestFirst sorts constraints, in lowest terms and each once.
func simplestFirst(constraints []linear.Constraint) (sorted []linear.Constraint) {
	isListed := map[string]bool{}
	for _, c := range constraints {
		c = c.Tightened()
		c.Word = false
		if key := c.String(); !isListed[key] && !c.Expr.IsConst() {
			isListed[key] = true
			sorted = append(sorted, c)
		}
	}
	slices.SortStableFunc(sorted, func(a, b linear.Constraint) int {
		if order := complexity(a) - complexity(b); order != 0 {
			return order
		}
		return a.Expr.Const.Cmp(b.Expr.Const)
	})
	return sorted
}

func complexity(c linear.Constraint) (size int) {
	const inequality = 1 << 20
	for _, t := range c.Expr.Terms {
		size += 1 + t.Coeff.BitLen()
	}
	if !c.Equality {
		size += inequality
	}
	return size
}
