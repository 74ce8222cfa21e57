// Package invariant finds what holds at each node of a routine's graph, and so which of its checks
// can never be reached: the second stage of the prover.
//
// It guesses and then checks. The guesses come from four places:
//
//   - hull.go is abstract interpretation with convex polyhedra, after Cousot and Halbwachs.
//   - guess.go tries simple patterns, such as the comparisons that the routine itself makes.
//   - ranges.go finds an interval for each variable of an unrolled loop.
//   - products.go finds equalities of degree two, such as SUM = I*N.
//
// None of those is trusted. This file runs the Houdini algorithm on the guesses: assume them all,
// drop each one that some edge fails to preserve, and repeat until none is dropped. What is left is
// an inductive invariant, checked by the solver of package linear. A wrong guess can therefore lose
// a proof, but cannot make a false one.
//
// Start with [Find]. [Describe] puts the result in the user's names.
package invariant

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// A finder is the search for the invariants of one graph.
type finder struct {
	budget *linear.Budget
	graph  *cfg.Graph
	// out lists the edges from each node, and in those to it.
	out, in [][]*cfg.Edge
	// multipliers are the variables by which facts are multiplied, to relate products to their
	// factors. It is nil until productEqualities is called, and from then on solverFor multiplies
	// too.
	multipliers []linear.Var
}

// guesses holds candidate constraints for each node, by the node's index.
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
	f := &finder{budget: budget, graph: g, out: make([][]*cfg.Edge, len(g.Nodes)), in: make([][]*cfg.Edge, len(g.Nodes))}
	for _, node := range g.Nodes {
		node.Reached = true
	}
	for _, edge := range slices.Concat(g.Edges, g.Calling) {
		edge.Feasible = true
	}
	for _, edge := range g.Edges {
		f.out[edge.From.Index] = append(f.out[edge.From.Index], edge)
		f.in[edge.To.Index] = append(f.in[edge.To.Index], edge)
	}
	return f
}

// Find sets the invariants of a graph's nodes, and marks the edges and checks that no run can take.
// It tries one kind of guess after another, each with a share of the budget, so that one that blows
// up leaves something for the next. Whatever it has set is true, even if the budget runs out.
func Find(budget *linear.Budget, g *cfg.Graph) {
	f := newFinder(budget, g)
	if g.IsLarge && !g.HasLoop() {
		// Without a loop, one pass finds the range of each variable, and that is often enough.
		budget.Try(budget.Left()/2, func() { f.adopt(f.ranges()) })
		if f.isProved() {
			return
		}
	}
	patterns, seen := make(guesses, len(g.Nodes)), make(guesses, len(g.Nodes))
	converged := budget.Try(budget.Left()/3, func() {
		patterns = f.patterns()
		f.adopt(f.newHulls(seen).find(patterns))
	})
	if converged && f.isProved() {
		return
	}
	// The polyhedra were too slow, or too weak. Try the cheap guesses, and the constraints that the
	// polyhedra had on the way.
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

// factWork is what it costs the budget to state a fact and give it to a solver.
const factWork = 10

// solverFor returns a solver that knows what holds on a path from a node. The goals are expressions
// that it will be asked about, whose variables need their bounds.
func (f *finder) solverFor(from *cfg.Node, guard []linear.Constraint, goals ...linear.Expr) *linear.Solver {
	solver := linear.NewSolver(f.budget)
	facts := f.graph.FactsNear(from, guard, goals...)
	f.budget.Spend(factWork * len(facts))
	solver.Add(facts...)
	solver.Add(linear.Rounded(f.budget, facts)...)
	if f.multipliers != nil && solver.Feasible() {
		solver.Add(f.multiplied(solver, facts, true)...)
	}
	return solver
}

// adopt adds the guesses that hold to the nodes' invariants, and marks the edges and checks that
// these rule out. The invariants change only after houdini has finished, so running out of budget
// leaves no unchecked guess among them.
func (f *finder) adopt(guessed guesses) {
	g := f.graph
	invariants, reached := f.houdini(guessed)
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

// houdini drops each guess that some edge into its node fails to establish, assuming the guesses at
// the edge's start, until no more can be dropped. It returns the survivors, together with the
// invariants known before, and which nodes can be reached.
//
// A node is stale, and its edges must be checked again, when it is first reached or has lost a
// guess.
func (f *finder) houdini(guessed guesses) (invariants guesses, reached []bool) {
	g := f.graph
	invariants = make(guesses, len(g.Nodes))
	reached = make([]bool, len(g.Nodes))
	isStale := make([]bool, len(g.Nodes))
	for _, node := range g.Nodes {
		f.budget.Spend(2 * factWork * len(guessed[node.Index]))
		guessed[node.Index] = simplestFirst(guessed[node.Index])
	}
	guessed[g.Entry.Index] = nil
	guessed[g.Exit.Index] = nil
	reached[g.Entry.Index] = true
	isStale[g.Entry.Index] = true
	for i := g.Entry.Index; i >= 0; i = slices.Index(isStale, true) {
		f.budget.Spend(len(isStale) / 32)
		isStale[i] = false
		assumed := *g.Nodes[i]
		assumed.Invariant = f.withoutRepeats(&assumed, guessed[i])
		invariants[i] = assumed.Invariant
		for _, edge := range f.out[i] {
			if !edge.Feasible {
				continue
			}
			solver := f.solverFor(&assumed, edge.Guard, g.Carried(edge)...)
			if !solver.Possible() {
				continue
			}
			to := edge.To.Index
			before := len(guessed[to])
			guessed[to] = slices.DeleteFunc(guessed[to], func(c linear.Constraint) bool {
				f.budget.Spend(factWork + len(edge.Values)/8)
				c.Expr = g.After(edge, c.Expr)
				return !solver.Implies(c)
			})
			isStale[to] = isStale[to] || !reached[to] || len(guessed[to]) < before
			reached[to] = true
		}
	}
	return invariants, reached
}

// withoutRepeats returns a node's invariant, extended by each of the constraints that does not
// follow from what comes before it. Most guesses are redundant, and would only slow every solver
// down.
func (f *finder) withoutRepeats(node *cfg.Node, constraints []linear.Constraint) []linear.Constraint {
	kept := slices.Clone(node.Invariant)
	solver := linear.NewSolver(f.budget)
	// The limits of the word size are left out, so a guess that follows only with them is kept.
	// Package clock first works without those limits, and may need it.
	solver.Add(WithoutWord(f.graph.FactsNear(node, nil))...)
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

// simplestFirst tightens constraints, drops the constant and repeated ones, and sorts the rest by
// complexity. Of x >= 1 and x >= 0 the stronger comes first, so that withoutRepeats drops the
// weaker.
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

// complexity grows with the number and the size of a constraint's coefficients.
func complexity(c linear.Constraint) (size int) {
	// This is large enough to put the equalities before all the inequalities.
	const inequality = 1 << 20
	for _, t := range c.Expr.Terms {
		size += 1 + t.Coeff.BitLen()
	}
	if !c.Equality {
		size += inequality
	}
	return size
}
