package invariant

import (
	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
)

// FindRanges is like [Find], for a graph whose loops are unrolled. Such a graph has too many nodes
// for polyhedra. But it has a node for each round, so plain intervals can follow a value that
// doubles: at most 1, then at most 2, then at most 4.
func FindRanges(budget *linear.Budget, g *cfg.Graph) {
	f := newFinder(budget, g)
	budget.Try(budget.Left()/2, func() { f.adopt(f.ranges()) })
	if !f.isProved() {
		budget.Try(budget.Left()/2, func() { f.adopt(f.equalities().plus(f.patterns())) })
	}
}

// ranges guesses the least and the greatest value of each variable at each node. It makes one pass
// over the nodes, and ignores the edges that lead back to an earlier one. If such an edge breaks a
// guess, houdini drops the guess.
func (f *finder) ranges() guesses {
	g := f.graph
	guessed := make(guesses, len(g.Nodes))
	for i, node := range g.Nodes {
		// These are v + c >= 0 and -v + c >= 0, whose constants loosen fills in.
		for _, v := range f.changing(node) {
			guessed[i] = append(guessed[i], linear.Constraint{Expr: v.Expr()}, linear.Constraint{Expr: v.Expr().Neg()})
		}
		hasArrived := false
		for _, edge := range f.in[i] {
			if edge.From.Index >= i {
				continue
			}
			from := *edge.From
			from.Invariant = guessed[from.Index]
			if solver := f.solverFor(&from, edge.Guard, g.Carried(edge)...); solver.Feasible() {
				guessed[i] = f.loosen(guessed[i], edge, solver, hasArrived)
				hasArrived = true
			}
		}
	}
	return guessed
}

// loosen sets the constant of each limit so that the limit holds after an edge, and drops the
// limits for which no constant will do. With onlyLoosen the constants already hold for another
// edge, so none is made tighter.
func (f *finder) loosen(limits []linear.Constraint, edge *cfg.Edge, solver *linear.Solver, onlyLoosen bool) (result []linear.Constraint) {
	for _, limit := range limits {
		least, bounded := solver.Least(f.graph.After(edge, linear.Expr{Terms: limit.Expr.Terms}))
		if !bounded {
			continue
		}
		if !onlyLoosen || least.Neg().Cmp(limit.Expr.Const) > 0 {
			limit.Expr.Const = least.Neg()
		}
		result = append(result, limit)
	}
	return result
}
