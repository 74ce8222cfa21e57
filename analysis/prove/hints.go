package prove

import (
	"context"
	"slices"
	"sync"

	"piton-lsp/analysis/internal/search"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// mostHintRounds bounds the tries with hints, each of which is a whole proof.
const mostHintRounds = 6

// proveWithHints tries a contract's hints as if they were its own invariants. Those are always
// proved, so a false hint cannot give a false proof. One that fails is dropped, and the others are
// tried again without it. Only a result that is Proved means anything.
func (p *Prover) proveWithHints(c *contract.Contract, options Options) (*Result, error) {
	// Invariants have no bearing on a run, so one search for a counterexample serves every round.
	searchOnce := sync.OnceValues(func() (refute.Result, error) {
		return p.search(p.ctx, p.contracts.State, p.contracts.All, c, options.Refute)
	})
	result := new(Result)
	hints := p.plausibleHints(c)
	for round := 0; round < mostHintRounds && len(hints) > 0; round++ {
		hinted, all := p.withInvariants(c, slices.Concat(c.Invariants, hints))
		prover := NewProver(p.ctx, p.contracts.State, all)
		prover.givesNoAdvice = true
		prover.search = func(context.Context, *piton.State, []*contract.Contract, *contract.Contract, refute.Options) (refute.Result, error) {
			return searchOnce()
		}
		var err error
		result, err = prover.decide(hinted, options)
		if err != nil {
			return nil, err
		}
		if result.Status == Proved {
			// A guess may be a hint at another label, and so have names that this contract lacks.
			result.UsesHints, result.Guessed = true, nil
			break
		}
		count := len(hints)
		hints = slices.DeleteFunc(hints, func(hint contract.Invariant) bool {
			return slices.ContainsFunc(result.Obligations, func(left Obligation) bool { return hint.Terms[0].Span.Contains(left.Span) })
		})
		if len(hints) == count {
			break
		}
	}
	return result, p.ctx.Err()
}

// plausibleHints splits a contract's hints into single terms, and leaves out those that a run shows to be false.
func (p *Prover) plausibleHints(c *contract.Contract) (hints []contract.Invariant) {
	for _, hint := range c.Hints {
		for _, term := range terms.Conjuncts(hint.Terms...) {
			hint.Terms = []*contract.Term{term}
			hints = append(hints, hint)
		}
	}
	hinted, all := p.withInvariants(c, hints)
	isFalse := map[*contract.Term]bool{}
	for _, broken := range search.BreakInvariants(p.ctx, p.contracts.State, all, hinted) {
		isFalse[broken.Term] = true
	}
	return slices.DeleteFunc(hints, func(hint contract.Invariant) bool { return isFalse[hint.Terms[0]] })
}

// withInvariants returns a copy of a contract with other invariants, and all the contracts with it in c's place.
func (p *Prover) withInvariants(c *contract.Contract, invariants []contract.Invariant) (*contract.Contract, []*contract.Contract) {
	changed := *c
	changed.Invariants, changed.Hints = invariants, nil
	all := slices.Clone(p.contracts.All)
	for i := range all {
		if all[i] == c {
			all[i] = &changed
		}
	}
	return &changed, all
}
