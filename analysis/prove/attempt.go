package prove

import (
	"context"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/clock"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/analysis/internal/linear"
	"piton-lsp/analysis/internal/translate"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A prover works on one contract, and on those of its callees as far as it needs their effects
// and their clocks.
type prover struct {
	budget *linear.Budget
	state  *piton.State
	all    []*contract.Contract
	proofs map[*contract.Contract]*proof
}

func newProver(ctx context.Context, state *piton.State, all []*contract.Contract, budget int) *prover {
	return &prover{budget: linear.NewBudget(ctx, budget), state: state, all: all, proofs: map[*contract.Contract]*proof{}}
}

// A proof is the best attempt on a contract.
type proof struct {
	contract *contract.Contract
	attempt
	// fine is the attempt that keeps more cases apart, once it has been made.
	fine   *attempt
	counts map[count]*clock.Bound
}

// An attempt is a graph with its invariants.
type attempt struct {
	// graph is nil if the budget did not suffice to make it.
	graph  *cfg.Graph
	effect *translate.Effect
}

func (a attempt) isProved() bool { return a.graph != nil && len(leftOf(a.graph)) == 0 }

// try does some work with half of the budget that is left, so that what follows has some too.
func (p *prover) try(work func()) { p.budget.Try(p.budget.Left()/2, work) }

func (p *prover) proofOf(c *contract.Contract) *proof {
	if known := p.proofs[c]; known != nil {
		return known
	}
	result := &proof{contract: c, attempt: p.attempt(c, translate.Options{}), counts: map[count]*clock.Bound{}}
	if result.graph != nil && !result.isProved() {
		if fine := p.fineAttempt(result); fine.graph != nil && len(leftOf(fine.graph)) < len(leftOf(result.graph)) {
			result.attempt = fine
		}
	}
	p.proofs[c] = result
	return result
}

func (p *prover) fineAttempt(of *proof) attempt {
	if of.fine == nil {
		of.fine = new(p.attempt(of.contract, translate.Options{Fine: true}))
	}
	return *of.fine
}

// tryHarder makes the costliest attempts: for a loop with a stride or a sentinel, for one that does one
// thing for a while and then another, and for one whose values double or halve in each of a few rounds.
func (p *prover) tryHarder(of *proof) {
	for _, options := range []translate.Options{{Ghosts: true}, {Fine: true, Phases: true}} {
		if harder := p.attempt(of.contract, options); harder.isProved() {
			of.attempt = harder
			return
		}
	}
	// The first graph gives plainer clocks and invariants than the unrolled one, and has every run that does not fail.
	if !isPartial(of.graph) && p.attempt(of.contract, translate.Options{Unroll: true}).isProved() {
		dischargeAll(of.graph)
	}
}

// isPartial reports whether a run may get to where the translation gave up.
func isPartial(g *cfg.Graph) bool {
	return slices.ContainsFunc(g.Checks, func(check *cfg.Check) bool { return check.Stops && !check.Discharged })
}

// dischargeAll records that a routine was proved by other means than its graph's invariants.
func dischargeAll(g *cfg.Graph) {
	for _, check := range g.Checks {
		check.Discharged = true
	}
}

// leadsBack reports whether a callee may call its caller again. It is then followed, so that the
// recursion is the caller's own, and no proof waits for itself.
func (p *prover) leadsBack(callee, caller *contract.Contract) bool {
	return slices.Contains(translate.ReachOf(p.state, p.all, callee).Programs, caller.Program)
}

// attempt analyses a routine. A recursive call is first taken to have no effect, and then all
// that was found, until no more is.
func (p *prover) attempt(c *contract.Contract, options translate.Options) attempt {
	effect := &translate.Effect{}
	options.EffectOf = func(callee *contract.Contract) *translate.Effect {
		switch {
		case callee == c:
			return effect
		case p.leadsBack(callee, c):
			return nil
		}
		return p.proofOf(callee).effect
	}
	for {
		var g *cfg.Graph
		p.try(func() { g = translate.Routine(p.budget, p.state, p.all, c, options) })
		if g == nil {
			return attempt{effect: translate.WorstEffect(p.state, p.all, c)}
		}
		find := invariant.Find
		if options.Unroll {
			find = invariant.FindRanges
		}
		p.try(func() { find(p.budget, g) })
		if effect.IsUnknown {
			return attempt{g, effect}
		}
		writes := len(effect.Writes)
		hasChanged := effect.Include(g) && (!c.HasReturns || len(effect.Writes) > writes)
		if isPartial(g) || len(effect.Results) > maxResults {
			effect = translate.WorstEffect(p.state, p.all, c)
			hasChanged = true
		}
		if !hasChanged || !slices.Contains(g.Relies, c) {
			return attempt{g, effect}
		}
	}
}

// maxResults bounds the different stacks that a routine without :returns may leave.
const maxResults = 8

// A count is one of the four things that are counted.
type count int

const (
	steps count = iota
	instructions
	tempRoom
	ctrlRoom
)

// count returns a bound for a proved contract, or nil.
func (p *prover) count(of *proof, what count) *clock.Bound {
	if bound, known := of.counts[what]; known || !of.isProved() {
		return bound
	}
	var bound *clock.Bound
	switch what {
	case steps:
		bound = p.time(of, what, cfg.Steps)
	case instructions:
		if p.count(of, steps) != nil {
			bound = p.time(of, what, cfg.Instructions)
		}
	case tempRoom:
		p.try(func() { bound = p.counter(of, of.graph, what).Room(cfg.Temp) })
	case ctrlRoom:
		p.try(func() { bound = p.counter(of, of.graph, what).Room(cfg.Ctrl) })
	}
	if bound != nil && what >= tempRoom && p.count(of, steps) == nil {
		// A run that never ends may stay below the peak.
		bound.Exact = false
	}
	of.counts[what] = bound
	return bound
}

func (p *prover) counter(of *proof, g *cfg.Graph, what count) clock.Counter {
	return clock.Counter{Budget: p.budget, Graph: g, Self: of.contract, Callee: func(callee *contract.Contract) *clock.Bound {
		if p.leadsBack(callee, of.contract) {
			return nil
		}
		return p.count(p.proofOf(callee), what)
	}}
}

// time looks for an exact clock, and else for an upper bound, on the proof's graph and then on the fine one.
func (p *prover) time(of *proof, what count, measure int) (bound *clock.Bound) {
	p.try(func() { bound = p.counter(of, of.graph, what).Exact(measure) })
	if bound != nil {
		return bound
	}
	p.try(func() { bound = p.counter(of, of.graph, what).AtMost(measure) })
	fine := p.fineAttempt(of)
	if fine.graph == of.graph || !fine.isProved() {
		return bound
	}
	var better *clock.Bound
	p.try(func() { better = p.counter(of, fine.graph, what).Exact(measure) })
	if better == nil && (bound == nil || bound.FromWord) {
		p.try(func() { better = p.counter(of, fine.graph, what).AtMost(measure) })
	}
	if better != nil {
		return better
	}
	return bound
}
