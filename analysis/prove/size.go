package prove

import "piton-lsp/analysis/internal/cfg"

// maxSolverFacts bounds the size of a problem that is written for a solver. Each path repeats all
// that is known at its start, so the text can be far larger than the graph.
const maxSolverFacts = 500_000

const tooLargeForSolver = "too much is left to prove for z3 to be asked; split the routine"

// fitsSolver reports whether a graph's edges and checks are few enough to be written out. The
// discharged checks count only with withDischarged.
func fitsSolver(g *cfg.Graph, withDischarged bool) bool {
	facts := 0
	add := func(from *cfg.Node, guard int, last *cfg.Event) {
		facts += len(g.Inputs) + len(g.Given) + len(from.Vars) + len(from.Invariant) + guard
		for event := last; event != nil && facts <= maxSolverFacts; event = event.Previous {
			facts++
		}
	}
	for _, edge := range g.Edges {
		add(edge.From, len(edge.Guard), edge.Events)
	}
	for _, check := range g.Checks {
		if withDischarged || !check.Discharged {
			add(check.From, len(check.Guard), check.Events)
		}
	}
	return facts <= maxSolverFacts
}
