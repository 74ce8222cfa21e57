package search

import (
	"context"
	"slices"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/words"
)

// Broken is a term of an :invariant that has been seen to be false.
type Broken struct {
	Invariant *contract.Invariant
	Term      *contract.Term
	// Input is a small legal input, as in "FILL (ADDR (A . 0)) (NAT 1) with (A (NAT 0))".
	Input string
	// Values are those at the label that make the term false, as in "K = 0, (CELL A K) = 0, X = 1".
	Values string
	// Arrival counts the times that the run had reached the label by then. It is 1 if the term is
	// false on entry to the loop.
	Arrival int
}

// BreakInvariants returns the terms of c's invariants that it finds false on some legal input, in
// the order in which they are written.
func BreakInvariants(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) []Broken {
	const inputs, budget = 400, 3_000_000
	var claims []*claim
	for i := range c.Invariants {
		for _, term := range c.Invariants[i].Terms {
			claims = append(claims, &claim{invariant: &c.Invariants[i], term: term})
		}
	}
	if len(claims) == 0 {
		return nil
	}
	s := newSearch(ctx, state, all, c)
	s.left = budget
	open := slices.Clone(claims)
	for in := range s.smallInputs(inputs) {
		s.test(in, open)
		open = slices.DeleteFunc(open, func(k *claim) bool { return k.failure != nil })
		if len(open) == 0 {
			break
		}
	}
	var broken []Broken
	for _, k := range claims {
		if k.failure != nil {
			s.left = budget / 4 / (len(claims) - len(open))
			broken = append(broken, s.smallestBreak(k))
		}
	}
	return broken
}

// A claim is one term of an invariant. Once it has been seen to be false, the other fields say where.
type claim struct {
	invariant *contract.Invariant
	term      *contract.Term
	failure   *failure
	sample    Sample
	arrival   int
}

// test runs an input, and notes in each claim the first moment at which it is false.
func (s *search) test(in *input, claims []*claim) {
	var offsets []int
	for _, k := range claims {
		offsets = append(offsets, k.invariant.Offset)
	}
	start := s.startOf(in)
	arrivals := map[int]int{}
	// One budget covers the run, so that a long one leaves some for other inputs.
	allowance := 2 * s.termBudget
	for sample := range s.trace(start, offsets) {
		arrivals[sample.Offset]++
		for _, k := range claims {
			if k.failure != nil || k.invariant.Offset != sample.Offset {
				continue
			}
			e := terms.Evaluator{Now: sample.Now, Old: sample.Old, Budget: s.termBudget}
			holds, err := e.Holds(k.term)
			spent := s.termBudget - max(e.Budget, 0)
			allowance -= spent
			s.left -= termCost * spent
			if err == nil && !holds {
				k.failure, k.sample, k.arrival = &failure{input: in, state: start}, sample, arrivals[sample.Offset]
			}
		}
		if allowance < 0 {
			return
		}
	}
}

func (s *search) smallestBreak(k *claim) Broken {
	s.found = k.failure
	s.retry = func(in *input) *failure {
		again := &claim{invariant: k.invariant, term: k.term}
		s.test(in, []*claim{again})
		if again.failure != nil {
			k = again
		}
		return again.failure
	}
	s.shrink()
	const longest = 400
	e := terms.Evaluator{Now: k.sample.Now, Old: k.sample.Old, Budget: lastTermBudget}
	values := words.Clip(e.Explain(k.term, k.failure.state), longest)
	return Broken{Invariant: k.invariant, Term: k.term, Input: s.inputText(), Values: values, Arrival: k.arrival}
}
