package conditions

import (
	"context"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/z3"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// HoldsOnCall reports whether Z3 shows that a term is true on every legal call of a routine. The
// graph's Contents must not be nil. If Z3 does not show it, HoldsOnCall may describe a call on which
// the term is false.
func HoldsOnCall(ctx context.Context, run z3.Runner, state *piton.State, g *cfg.Graph, term *contract.Term) (holds bool, example string, err error) {
	t := &task{check: &cfg.Check{From: g.Entry, Goal: &cfg.Goal{Term: term, At: g.Contents.OnCall}}}
	p := &prover{ctx: ctx, run: run, state: state, graph: g, budget: linear.NewBudget(ctx, totalBudget), candidates: make([][]*candidate, len(g.Nodes)), checks: []*task{t}}
	if err := p.work(); err != nil {
		return false, "", err
	}
	states, err := p.findStates()
	return t.isProved, states[t.check.Obligation], err
}
