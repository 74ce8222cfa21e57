package invariant

import (
	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/linear"
)

// FindRanges is Find for a graph whose loops are unrolled. That has too many nodes for polyhedra,
// but a range for each variable at each node can follow a value that doubles.
func FindRanges(budget *linear.Budget, g *cfg.Graph) {
	f := newFinder(budget, g)
	budget.Try(budget.Left()/2, func() { f.adopt(f.ranges()) })
	if !f.isProved() {
		budget.Try(budget.Left()/2, func() { f.adopt(f.equalities().plus(f.patterns())) })
	}
}

// ranges guesses the least and the greatest value of each variable, in one pass that leaves out the edges that lead back.
func (f *finder) ranges() guesses {
	g := f.graph
	guessed := make(guesses, len(g.Nodes))
	for i, node := range g.Nodes {
		for _, v := range node.Vars {
			guessed[i] = append(guessed[i], linear.Constraint{Expr: v.Expr()}, linear.Constraint{Expr: v.Expr().Neg()})
		}
		hasArrived := false
		for _, edge := range g.Edges {
			if edge.To != node || edge.From.Index >= i {
				continue
			}
			from := *edge.From
			from.Invariant = guessed[from.Index]
			if solver := f.solverFor(&from, edge.Guard, edge.Values...); solver.Feasible() {
				guessed[i] = f.loosen(guessed[i], edge, solver, hasArrived)
				hasArrived = true
			}
		}
	}
	return guessed
}

// loosen sets the constant of each limit so that it holds after an edge, and drops those for which none does.
// If keeps is set, a limit gets no tighter.
func (f *finder) loosen(limits []linear.Constraint, edge *cfg.Edge, solver *linear.Solver, keeps bool) (result []linear.Constraint) {
	for _, limit := range limits {
		least, bounded := solver.Least(f.graph.After(edge, linear.Expr{Terms: limit.Expr.Terms}))
		if !bounded {
			continue
		}
		if !keeps || least.Neg().Cmp(limit.Expr.Const) > 0 {
			limit.Expr.Const = least.Neg()
		}
		result = append(result, limit)
	}
	return result
}
