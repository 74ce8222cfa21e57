// Package search runs a routine on inputs that meet its contract, to find one on which something
// goes wrong, or to see what the routine does.
//
// It tries inputs and proves nothing. Each is drawn from a seeded generator (generate.go), which
// favours small values, the ends of types and the program's own constants (numbers.go). It is then
// moved until it meets :requires: first the plain terms, which settle the areas' lengths (solve.go),
// and then the others, which may look at cells (mend.go). The interpreter runs it under a monitor
// (run.go). One that fails is made as small as it will go (shrink.go), and written as a test (print.go).
//
// Start at [Refute]. [AtLabels], [BreakInvariants] and [AtWordSize8] serve the prover. Each gives
// the same result for the same arguments, and stops early once its context is done.
package search

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/syntax/source"
)

// A Counterexample is a legal input on which the interpreter has been seen to fail, or to break a contract.
type Counterexample struct {
	// Test is a whole (:test …) that makes the call, and Name its name.
	Test, Name string
	// Call is the routine's name and its arguments, as in GCD (NAT 9) (NAT 4).
	Call string
	// At is the instruction that failed, or the call or return that broke a contract, and Span its text.
	At   piton.Place
	Span source.Span
	// Message says what went wrong, with the values.
	Message string
}

// Refute looks for a counterexample to c, one of all the contracts of a proper state, and reports
// whether it met a legal input. The budget is in steps of the interpreter, and 0 means the default.
// The test's name is none of testNames.
func Refute(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract, budget int, testNames []string) (found *Counterexample, legal bool) {
	s := newSearch(ctx, state, all, c)
	return s.refute(cmp.Or(budget, defaultBudget), testNames), s.legal
}

func newSearch(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) *search {
	s := &search{ctx: ctx, state: state, all: all, contract: c, random: rand.New(rand.NewPCG(1, 2)), termBudget: firstTermBudget}
	s.survey()
	return s
}

func (s *search) refute(budget int, testNames []string) *Counterexample {
	// Two thirds of the budget go to many short runs, and the rest to the inputs that need longer.
	s.left = budget * 2 / 3
	postponed := s.tryShortRuns()
	s.left = budget / 3
	s.tryLongRuns(postponed)
	if s.found == nil {
		return nil
	}
	s.left = budget
	s.retry = func(in *input) *failure {
		f, _ := s.run(in, 2*s.found.steps+shortRun, s.found.work+s.termBudget)
		return f
	}
	s.shrink()
	return s.counterexample(testNames)
}

const (
	defaultBudget = 6_000_000
	// shortRun is the step limit of an input's first run.
	shortRun = 4000
	// plainTrials is how many of the first inputs are kept simple, with small numbers and no shared
	// areas.
	plainTrials = 120
	// firstTermBudget and lastTermBudget are the least and the greatest termBudget.
	firstTermBudget, lastTermBudget = 20_000, 640_000
	// termCost is what a unit of the evaluator's work costs the search's budget.
	termCost = 2
)

// A search is the work on one contract.
type search struct {
	ctx      context.Context
	state    *piton.State
	all      []*contract.Contract
	contract *contract.Contract
	random   *rand.Rand
	facts

	// left is what remains of the budget for this stage.
	left  int
	legal bool
	// found is the best failure so far, or nil.
	found *failure
	// retry runs a smaller input than found's, and returns its failure if it has one of the kind sought.
	retry func(*input) *failure
	// termBudget bounds the work on the terms of one input. It grows while it keeps all inputs from
	// being seen to be legal.
	termBudget int
	// monitor is nil until the first run, and is restarted for each.
	monitor *monitor.Monitor
}

func (s *search) mayGoOn() bool { return s.left > 0 && s.ctx.Err() == nil }

// isDone reports whether a failure has been found that the file's own stack limits allow.
func (s *search) isDone() bool { return s.found != nil && !s.found.needsRoom }

// keep records a failure, if there is one. One that needs larger stacks never replaces another.
func (s *search) keep(f *failure) {
	if f != nil && (s.found == nil || !f.needsRoom) {
		s.found = f
	}
}

// tryShortRuns tries new inputs, and returns some of those that did not end soon.
func (s *search) tryShortRuns() (postponed []*input) {
	// A contract may have only a few legal inputs. After mostRepeats repeats in a row, all are
	// taken to have been seen.
	const mostRepeats, mostPostponed = 600, 500
	seen := map[uint64]bool{}
	for trial, repeats := 0, 0; repeats < mostRepeats && !s.isDone() && s.mayGoOn(); trial++ {
		in := s.generate(trial)
		if in == nil {
			continue
		}
		hash := in.hash()
		if seen[hash] {
			repeats++
			continue
		}
		seen[hash] = true
		repeats = 0
		f, unfinished := s.run(in, shortRun, s.termBudget)
		s.keep(f)
		if unfinished && len(postponed) < mostPostponed {
			postponed = append(postponed, in)
		}
	}
	return postponed
}

// tryLongRuns gives more steps to the inputs that did not end soon. It makes three passes, whose
// budgets are shared among 64 inputs, then 8, then 1. The largest inputs go first: if :requires
// sets a bound they are the nearest to it, and if not they are the likeliest to overflow.
func (s *search) tryLongRuns(postponed []*input) {
	slices.SortStableFunc(postponed, func(a, b *input) int { return b.size().Cmp(a.size()) })
	shares := []int{64, 8, 1}
	allowance := s.left / len(shares)
	s.left = 0
	for _, inputs := range shares {
		s.left += allowance
		steps := s.left / inputs * s.speed
		var longer []*input
		for _, in := range postponed {
			if s.isDone() || !s.mayGoOn() {
				longer = append(longer, in)
				continue
			}
			f, unfinished := s.run(in, steps, max(s.termBudget, steps/s.speed/termCost))
			s.keep(f)
			if unfinished {
				longer = append(longer, in)
			}
		}
		postponed = longer
	}
}
