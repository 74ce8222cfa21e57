package prove

import (
	"context"

	"piton-lsp/analysis/internal/horn"
	"piton-lsp/analysis/refute"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Certificate returns a script that asks whether the invariants found for c are right.
func Certificate(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) (script string, claims []string) {
	g := NewProver(ctx, state, all).newProof(c, defaultBudget).graph
	if g == nil {
		return "", nil
	}
	return horn.Certificate(state, g)
}

// SkipSearch makes a prover find no counterexample, and give no advice. It asks
// hasLegalInput whether a contract can be met.
func (p *Prover) SkipSearch(hasLegalInput func(*contract.Contract) bool) {
	p.givesNoAdvice = true
	p.search = func(_ context.Context, _ *piton.State, _ []*contract.Contract, c *contract.Contract, _ refute.Options) (refute.Result, error) {
		return refute.Result{Legal: hasLegalInput(c)}, nil
	}
}
