package prove

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/search"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// advise looks for the reason why obligations are left. It stops at the first that it finds, and
// takes those that a run shows before those that are only likely.
func (p *proof) advise(solver *Solver, result *Result) {
	ctx, all := p.prover.ctx, p.prover.contracts
	if p.prover.givesNoAdvice || p.markFalseInvariants(result) || p.graph.IsLarge {
		return
	}
	if narrow := search.AtWordSize8(ctx, all.State, all.All, p.contract); narrow != nil {
		result.Advice = fmt.Sprintf("at word size 8 it fails on %s: %s", narrow.Input, narrow.Message)
		return
	}
	result.Advice = p.weakCallee(solver, result.Obligations)
	// Without Z3 no invariant about cells has been looked for.
	if result.Advice == "" && result.SolverNote != missingSolver && !result.SolverUndecided {
		result.Advice = p.bareLoop()
	}
}

// markFalseInvariants puts each term that a run shows to be false first among the obligations, in
// place of those about that term. It reports whether there is any.
func (p *proof) markFalseInvariants(result *Result) bool {
	all := p.prover.contracts
	var marks []Obligation
	for _, broken := range search.BreakInvariants(p.prover.ctx, all.State, all.All, p.contract) {
		label := broken.Invariant.Label
		when := "the first time that " + label + " is reached"
		if broken.Arrival > 1 {
			when = fmt.Sprintf("after round %d of the loop at %s", broken.Arrival-1, label)
		}
		text := fmt.Sprintf("%s is false %s; the call is %s", broken.Term, when, broken.Input)
		if broken.Values != "" {
			text += "; there " + broken.Values
		}
		marks = append(marks, Obligation{At: piton.Place{Program: p.contract.Program, Offset: broken.Invariant.Offset}, Span: broken.Term.Span, Text: text})
		result.Obligations = slices.DeleteFunc(result.Obligations, func(o Obligation) bool { return broken.Term.Span.Contains(o.Span) })
	}
	if marks == nil {
		return false
	}
	result.Obligations = append(marks, result.Obligations...)
	result.Advice = "an :invariant is false; correct it first"
	return true
}

// weakCallee names a callee whose contract says too little, if that is why obligations are left.
func (p *proof) weakCallee(solver *Solver, left []Obligation) string {
	for _, check := range p.graph.Checks {
		for event := check.Events; event != nil && !check.Discharged; event = event.Previous {
			if event.Kind != cfg.Called || event.After == nil {
				continue
			}
			if topic := unsaid(check.Goal, event); topic != "" {
				return fmt.Sprintf("the contract of %s says nothing of %s; add that to its :ensures", event.Callee.Name, topic)
			}
		}
	}
	// Each try is a whole proof.
	const mostTries = 3
	for _, callee := range p.graph.Relies[:min(len(p.graph.Relies), mostTries)] {
		// What a callee demands also goes away with its contract, but that is no weakness.
		isDemand := func(o Obligation) bool {
			return strings.Contains(o.Text, "which "+callee.Name+" requires") || strings.HasPrefix(o.Text, callee.Name+" takes ")
		}
		if callee != p.contract && !slices.ContainsFunc(left, isDemand) && p.isProvedWithCodeOf(callee, solver) {
			return fmt.Sprintf("the contract of %s says too little: the proof succeeds with its code; add to its :ensures or :changes", callee.Name)
		}
	}
	return ""
}

func (p *proof) isProvedWithCodeOf(callee *contract.Contract, solver *Solver) bool {
	all := p.prover.contracts
	others := slices.DeleteFunc(slices.Clone(all.All), func(c *contract.Contract) bool { return c == callee })
	inlined := NewProver(p.prover.ctx, all.State, others).newProof(p.contract, p.allowance/4)
	if inlined.graph != nil {
		inlined.finish(solver, &Result{})
	}
	return inlined.isProved()
}

// unsaid names what a goal needs from a call, and the callee's :ensures does not mention at all. It
// is empty if there is no such thing.
func unsaid(goal *cfg.Goal, call *cfg.Event) (topic string) {
	if goal == nil || goal.Term == nil {
		return ""
	}
	isSaid := func(ops ...contract.Op) bool {
		return slices.ContainsFunc(call.Callee.Ensures, func(t *contract.Term) bool { return terms.Uses(t, ops...) })
	}
	names := map[contract.Op][]cfg.Value{contract.Taken: goal.At.Taken, contract.Returned: goal.At.Returned, contract.Local: goal.At.Locals}
	terms.Walk(func(t *contract.Term) {
		if t.Index >= len(names[t.Op]) {
			return
		}
		v := names[t.Op][t.Index]
		isResult := slices.ContainsFunc(call.After.Returned, func(r cfg.Value) bool {
			return r.Number.Mentions(func(x linear.Var) bool { return !v.Number.Coeff(x).IsZero() })
		})
		isStored := v.Tag == piton.Addr && slices.Contains(call.Targets, v.Area)
		switch {
		case isResult && !isSaid(contract.Returned):
			topic = "its result"
		case isStored && !call.Callee.HasChanges && terms.Uses(goal.Term, contract.Cell, contract.Permuted) && !isSaid(contract.Cell, contract.Permuted):
			topic = "the cells that it changes"
		case isStored && call.Callee.Ensures == nil && terms.Uses(goal.Term, contract.Cell, contract.Permuted) && changesFromStart(call, v):
			topic = "the cells that it changes"
		}
	}, goal.Term)
	return topic
}

// changesFromStart reports whether a callee's :changes lists cells that begin at an address.
func changesFromStart(call *cfg.Event, address cfg.Value) bool {
	return slices.ContainsFunc(call.Callee.Changes, func(change contract.Change) bool {
		if change.Address.Op != contract.Taken {
			return false
		}
		start := call.Before.Taken[change.Address.Index]
		return start.Area == address.Area && start.Number.Equal(address.Number)
	})
}

// bareLoop names a loop without an :invariant, from which an obligation is left.
func (p *proof) bareLoop() string {
	for _, check := range p.graph.Checks {
		from := check.From
		if check.Discharged || check.Stops || !from.IsHead || from.Context != "" || from.Assumed != nil {
			continue
		}
		if label := p.prover.contracts.State.Instruction(from.At).Label(); label != nil {
			return fmt.Sprintf("no invariant that is strong enough was found at %[1]s; write one as (:invariant %[1]s …)", label.Name())
		}
	}
	return ""
}
