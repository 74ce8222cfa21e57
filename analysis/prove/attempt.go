package prove

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/clock"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/analysis/internal/translate"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton/contract"
)

// A proof is the work on one contract, and its best attempt so far. Each proof has a budget of its
// own, so a routine gets the same result however deep in a chain of calls it lies.
type proof struct {
	prover   *Prover
	contract *contract.Contract
	// allowance is the budget that it started with.
	allowance int
	budget    *linear.Budget
	attempt
	// fine is the attempt that keeps more cases apart, once it has been made.
	fine           *attempt
	hasTriedHarder bool
	counts         map[count]*clock.Bound
	// isOfCallee is set if the proof is made for the sake of a caller's. by names the solver, if one
	// had a part in it.
	isOfCallee bool
	by         string
}

// An attempt is a graph with its invariants.
type attempt struct {
	// graph is nil if the budget did not suffice to make it.
	graph  *cfg.Graph
	effect *translate.Effect
}

func (a attempt) isProved() bool { return a.graph != nil && len(leftOf(a.graph)) == 0 }

// needsSolver reports whether a check is about more than linear arithmetic.
func needsSolver(check *cfg.Check) bool { return check.Goal != nil && check.Goal.Term != nil }

// linearLeft counts the obligations that are left, and that a better graph might discharge.
func (a attempt) linearLeft() int {
	left := map[int]bool{}
	for _, check := range a.graph.Checks {
		if !check.Discharged && !needsSolver(check) {
			left[check.Obligation] = true
		}
	}
	return len(left)
}

// isLinearDone reports whether all that is left, if anything, needs a solver.
func (a attempt) isLinearDone() bool { return a.graph != nil && a.linearLeft() == 0 }

// try does some work with half of the budget that is left, so that what follows has some too.
func (p *proof) try(work func()) { p.budget.Try(p.budget.Left()/2, work) }

// newProof makes the first attempts on a contract.
func (prover *Prover) newProof(c *contract.Contract, allowance int) *proof {
	p := &proof{prover: prover, contract: c, allowance: allowance, budget: linear.NewBudget(prover.ctx, allowance), counts: map[count]*clock.Bound{}}
	p.attempt = p.newAttempt(translate.Options{})
	if p.graph != nil && !p.isLinearDone() && !p.isLongCode() {
		fine := p.fineAttempt()
		if fine.graph != nil && fine.linearLeft() < p.linearLeft() {
			p.attempt = fine
		}
	}
	return p
}

// isLongCode reports whether the routine is large and has no loop. Further attempts are meant for
// loops, and would only use up the budget.
func (p *proof) isLongCode() bool { return p.graph.IsLarge && !p.graph.HasLoop() }

func (p *proof) fineAttempt() attempt {
	if p.fine == nil {
		p.fine = new(p.newAttempt(translate.Options{Fine: true}))
	}
	return *p.fine
}

// tryHarder makes the costliest attempts, until one succeeds:
//
//   - ghost variables, for a loop with a stride or a sentinel;
//   - phases, for a loop that does one thing for a while and then another;
//   - unrolling, for a loop whose values double or halve in each of a few rounds.
//
// It leaves the effect as it is, because callers' proofs may have used it.
func (p *proof) tryHarder() {
	if p.hasTriedHarder || p.graph == nil || p.isLinearDone() || p.isLongCode() {
		return
	}
	p.hasTriedHarder = true
	for _, options := range []translate.Options{{Ghosts: true}, {Fine: true, Phases: true}} {
		harder := p.newAttempt(options)
		if harder.isLinearDone() {
			p.graph = harder.graph
			return
		}
	}
	if isPartial(p.graph) {
		return
	}
	// An unrolled graph only supplies the proof. The first graph is kept, since it gives plainer
	// clocks and invariants. That is sound because it is not partial, and so has every run that
	// does not fail.
	for _, options := range []translate.Options{{Unroll: true}, {Unroll: true, ByRound: true}} {
		unrolled := p.newAttempt(options)
		if unrolled.isProved() {
			dischargeAll(p.graph)
			return
		}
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

// proofOf returns the proof of a callee's contract. It returns nil if the callee can call p's
// routine back, since each proof would then wait for the other. Such a callee is inlined, which
// turns the mutual recursion into a direct one.
func (p *proof) proofOf(callee *contract.Contract) *proof {
	prover := p.prover
	if slices.Contains(prover.contracts.ReachOf(callee).Programs, p.contract.Program) {
		return nil
	}
	if prover.callees[callee] == nil {
		prover.callees[callee] = prover.newProof(callee, p.allowance)
		prover.callees[callee].isOfCallee = true
	}
	return prover.callees[callee]
}

// newAttempt translates a routine and finds its invariants. To translate a recursive call, it needs
// the routine's own effect, which is known only afterwards. So it computes a least fixed point: it
// starts from no effect, adds what the graph shows, and translates again until nothing is new.
func (p *proof) newAttempt(options translate.Options) attempt {
	c, all := p.contract, p.prover.contracts
	effect := &translate.Effect{}
	options.EffectOf = func(callee *contract.Contract) *translate.Effect {
		if callee == c {
			return effect
		}
		if other := p.proofOf(callee); other != nil {
			return other.effect
		}
		return nil
	}
	for {
		var g *cfg.Graph
		p.try(func() { g = translate.Routine(p.budget, all, c, options) })
		if g == nil {
			return attempt{effect: all.WorstEffect(c)}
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
			effect = all.WorstEffect(c)
			hasChanged = true
		}
		if !hasChanged || !slices.Contains(g.Relies, c) {
			return attempt{g, effect}
		}
	}
}

// maxResults bounds the different lists of types that a routine without :returns may leave on the
// stack. A recursion that pushes at each level would add new ones for ever.
const maxResults = 8
