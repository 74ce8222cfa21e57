// Package prove shows that a Piton routine is safe and meets its contract on all the inputs that
// the contract allows, and finds how long it takes. It is tested against the interpreter, not
// verified.
//
// A proof has three stages, each an internal package. Package translate turns the routine into a
// graph over integers, invariant finds the linear relations that hold on it, and clock counts its
// steps and its room on the stacks. What they leave goes to package refute, which looks for an
// input that fails, and then to a [Solver] if there is one. Only a solver can prove terms about
// cells, sums and recursive definitions, which package conditions prepares for it.
//
// Start at [Prove]. attempt.go runs the three stages, and solver.go what comes after them.
// ends.go decides :ends and :steps, and advice.go looks for the cause of an unknown verdict.
// hints.go tries the invariants of a contract that was overridden.
package prove

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/clock"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/analysis/internal/translate"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Options adjust a proof. The zero value is the usual one.
type Options struct {
	// Budget bounds the prover's work on each routine, in operations on numbers. 0 means the default.
	Budget int
	// Refute adjusts the search for a counterexample.
	Refute refute.Options
	// Solver, if set, gets a contract that is neither proved nor refuted.
	Solver *Solver
}

const defaultBudget = 150_000_000

// Prove decides c, one of all the contracts of a proper state. Without a Solver, the same arguments
// give the same result. Its only error is that of the context.
func Prove(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract, options Options) (*Result, error) {
	return NewProver(ctx, state, all).Prove(c, options)
}

// A Prover decides several contracts of one state, and works on a routine that they call only once.
// It is not safe for concurrent use.
type Prover struct {
	ctx       context.Context
	contracts *translate.Contracts
	callees   map[*contract.Contract]*proof
	// search is refute.Search, except in the tests of soundness, where a counterexample could hide a
	// wrong proof.
	search func(context.Context, *piton.State, []*contract.Contract, *contract.Contract, refute.Options) (refute.Result, error)
	// givesNoAdvice spares those tests, and a try with hints, the work of explaining each unknown verdict.
	givesNoAdvice bool
}

// NewProver returns a prover for all the contracts of a proper state, which works until the context is done.
func NewProver(ctx context.Context, state *piton.State, all []*contract.Contract) *Prover {
	return &Prover{ctx: ctx, contracts: translate.NewContracts(state, all), callees: map[*contract.Contract]*proof{}, search: refute.Search}
}

// Prove decides one of the contracts, as the function [Prove] does.
func (p *Prover) Prove(c *contract.Contract, options Options) (*Result, error) {
	if program := controlflow.Displacer(p.contracts.State, c.Program); program != nil {
		return displacedResult(c, program), nil
	}
	result, err := p.decide(c, options)
	if err != nil || result.Status != Unknown || result.Vacuous || len(c.Hints) == 0 {
		return result, err
	}
	hinted, err := p.proveWithHints(c, options)
	if err != nil {
		return nil, err
	}
	if hinted.Status == Proved {
		return hinted, nil
	}
	// The hints are not this contract's, so what is left of them is not reported.
	result.SolverUndecided = result.SolverUndecided || hinted.SolverUndecided
	result.SolverNote = cmp.Or(result.SolverNote, hinted.SolverNote)
	return result, nil
}

// displacedResult declines to speak of a routine whose code is not what the including file wrote.
func displacedResult(c *contract.Contract, program *piton.Program) *Result {
	text := fmt.Sprintf("%s must be the program in %s, but an included one comes first and hides it", program.Name, filepath.Base(program.Displaces.File.Name))
	return &Result{
		Obligations: []Obligation{{At: piton.Place{Program: c.Program}, Span: program.Displaces, Text: text}},
		Advice:      "rename one of the two, or move the :include to the end",
	}
}

// decide proves a contract with its own invariants alone.
func (p *Prover) decide(c *contract.Contract, options Options) (*Result, error) {
	ctx, state, all := p.ctx, p.contracts.State, p.contracts.All
	proof := p.newProof(c, cmp.Or(options.Budget, defaultBudget))
	result := &Result{Reads: slices.Clone(p.contracts.ReachOf(c).Programs)}
	isLegal := false
	if proof.graph != nil {
		result.Vacuous, isLegal = proof.judgeInputs()
	}
	if !result.Vacuous && (!proof.isProved() || !isLegal) {
		found, err := p.search(ctx, state, all, c, options.Refute)
		if err != nil {
			return nil, err
		}
		result.Counterexample = found.Counterexample
		isLegal = isLegal || found.Legal
	}
	if proof.graph != nil && isLegal && result.Counterexample == nil {
		proof.finish(options.Solver, result)
	}

	aboutContract := func(text string) []Obligation {
		return []Obligation{{At: piton.Place{Program: c.Program}, Span: c.NameSpan, Text: text}}
	}
	switch example := result.Counterexample; {
	case example != nil:
		result.Status = Refuted
		result.Obligations = []Obligation{{At: example.At, Span: example.Span, Text: example.Message}}
	case result.Vacuous:
		result.Obligations = aboutContract("no input can meet this contract, so it says nothing of " + c.Name)
	case proof.graph == nil:
		result.Obligations = aboutContract(tooManyPaths(c))
	case !proof.isProved():
		result.Obligations = leftOf(proof.graph)
		proof.advise(options.Solver, result)
	case !isLegal:
		result.Obligations = aboutContract("some input must meet this contract, and none was found")
	default:
		result.Obligations = proof.leftOfEnding(options.Solver, result)
		if result.Obligations != nil {
			break
		}
		result.Status = Proved
		result.NeverReturns = proof.neverReturns()
		result.By = cmp.Or(proof.by, BuiltIn)
		proof.addClocks(result)
	}
	if proof.graph != nil && !result.Vacuous {
		proof.addExplanation(result)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return result, nil
}

func tooManyPaths(c *contract.Contract) string {
	return c.Name + " has more code or more paths than the prover can follow; split it, or give the routines that it calls contracts"
}

// judgeInputs looks at the precondition alone. isVacuous says that no input can meet it, and
// isLegal that some input does. Both are false if it cannot tell.
func (p *proof) judgeInputs() (isVacuous, isLegal bool) {
	g := p.graph
	p.try(func() {
		isPossible := false
		for _, legal := range g.Cases {
			facts := g.Facts(g.Entry, legal)
			solver := linear.NewSolver(p.budget)
			solver.Add(facts...)
			isPossible = isPossible || solver.Possible()
			isLinear := !slices.ContainsFunc(facts, func(c linear.Constraint) bool { return c.Expr.Mentions(g.IsProduct) })
			isLegal = isLegal || g.ExactCases && isLinear && solver.Satisfiable()
		}
		isVacuous = !isPossible
	})
	return isVacuous, isLegal
}

// leftOf returns the obligations that are not discharged, in the order of their places.
func leftOf(g *cfg.Graph) (left []Obligation) {
	isListed := map[Obligation]bool{}
	for _, check := range g.Checks {
		if o := Obligation(g.Obligations[check.Obligation]); !check.Discharged && !isListed[o] {
			isListed[o] = true
			left = append(left, o)
		}
	}
	slices.SortStableFunc(left, func(a, b Obligation) int { return cmp.Or(a.At.Program-b.At.Program, a.At.Offset-b.At.Offset) })
	return left
}

func (p *proof) addClocks(result *Result) {
	export := func(b *clock.Bound) *Clock {
		if b == nil {
			return nil
		}
		return &Clock{Exact: b.Exact, Term: b.Term()}
	}
	result.Steps = export(p.count(steps))
	result.Instructions = export(p.count(instructions))
	result.TempRoom = export(p.count(tempRoom))
	result.CtrlRoom = export(p.count(ctrlRoom))
}

func (p *proof) addExplanation(result *Result) {
	for _, loop := range invariant.Describe(p.budget, p.graph) {
		result.Invariants = append(result.Invariants, Invariant(loop))
	}
	for _, other := range p.graph.Relies {
		if other != p.contract {
			result.Relies = append(result.Relies, other.Program)
		}
	}
	slices.Sort(result.Relies)
}
