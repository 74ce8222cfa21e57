package monitor

import (
	"fmt"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton/contract"
)

// A budget bounds the work of evaluating terms in one run. A run earns some more with each step, so
// that a long run of cheap checks never meets the limit. The unit is about one operator.
type budget struct{ initial, perStep, spent int }

var usualBudget = budget{initial: 30_000_000, perStep: 100}

// SetBudget allows this run only so much work on terms, where an operator costs about 1. Plain
// arithmetic and comparisons of names are free.
func (m *Monitor) SetBudget(work int) { m.budget = budget{initial: work} }

// Spent returns the work that terms have taken so far.
func (m *Monitor) Spent() int { return m.budget.spent }

func (k *check) evaluator() *terms.Evaluator {
	b := k.budget
	left := min(b.initial, b.initial+b.perStep*int(k.machine.Steps())-b.spent)
	return &terms.Evaluator{Now: moment{k, false}, Old: moment{k, true}, Budget: left}
}

// evaluate returns a term's value, or an Undecided breach.
func (k *check) evaluate(term *contract.Term) (terms.Value, *Breach) {
	e := k.evaluator()
	if terms.IsPlain(term) {
		e.Budget = usualBudget.initial
	}
	before := e.Budget
	value, err := e.Eval(term)
	if !terms.IsPlain(term) {
		k.budget.spent += before - max(e.Budget, 0)
	}
	if err == nil {
		return value, nil
	}
	why := fmt.Sprintf("the run's budget of %d operations is spent, or a definition recurses too deeply; try smaller data", k.budget.initial)
	breach := k.breach(term.Span, term.String(), why)
	breach.Undecided = true
	return value, breach
}
