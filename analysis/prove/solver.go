package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"piton-lsp/analysis/internal/conditions"
	"piton-lsp/analysis/internal/guess"
	"piton-lsp/analysis/internal/horn"
	"piton-lsp/analysis/internal/z3"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A Solver is another program, which gets what the prover can neither prove nor refute.
type Solver struct {
	path  string
	limit time.Duration
}

// Z3 returns the solver at a path, with a time limit for each time that it is run.
func Z3(path string, limit time.Duration) *Solver { return &Solver{path, limit} }

const z3Name = "z3"

// missingSolver is the note on a contract that only a solver could prove.
const missingSolver = "Z3 is missing or turned off, and this proof needs it; get it with apt-get install z3 or brew install z3"

// finish makes the costly attempts on a contract for which no counterexample was found. The solver
// may be nil.
func (p *proof) finish(solver *Solver, result *Result) {
	if solver == nil {
		p.tryHarder()
		if !p.isProved() && p.graph.Contents != nil {
			result.SolverNote = missingSolver
		}
		return
	}
	if !p.isProved() && !fitsSolver(p.graph, false) {
		p.tryHarder()
		if !p.isProved() {
			result.SolverNote = tooLargeForSolver
		}
		return
	}
	run := z3.Program(p.prover.ctx, solver.path, solver.limit)
	// The conditions go first, because what the built-in prover has left often depends on cells too.
	first := p.graph
	err := p.proveConditions(run, result)
	p.tryHarder()
	if err == nil && p.graph != first {
		err = p.proveConditions(run, result)
	}
	if err == nil && !p.isProved() && p.graph.Contents == nil {
		err = p.solveHorn(run, result)
	}
	solver.noteFailure(err, result)
}

// noteFailure records why the solver gave no answer, if err is not nil.
func (solver *Solver) noteFailure(err error, result *Result) {
	if err != nil {
		result.SolverUndecided = true
		result.SolverNote = fmt.Sprintf("%s could not be used: %v", z3Name, err)
	}
	if errors.Is(err, z3.ErrTimeLimit) {
		result.SolverNote = fmt.Sprintf("%s gave no answer in %v", z3Name, solver.limit)
	}
}

// proveConditions has Z3 prove what it can of a contract about results. It adds to each obligation
// that is left a state that shows why.
func (p *proof) proveConditions(run z3.Runner, result *Result) error {
	g, all := p.graph, p.prover.contracts
	if p.isProved() || g.Contents == nil {
		return nil
	}
	outcome, err := conditions.Prove(p.prover.ctx, run, all.State, g, func() []contract.Invariant {
		return guess.Invariants(p.prover.ctx, all.State, all.All, g)
	})
	if err != nil {
		return err
	}
	p.by = z3Name
	for obligation, state := range outcome.States {
		g.Obligations[obligation].Text += "; " + state
	}
	if !p.isProved() {
		return nil
	}
	for _, found := range outcome.Found {
		for _, term := range found.Terms {
			result.Guessed = append(result.Guessed, Invariant{At: piton.Place{Program: p.contract.Program, Offset: found.Offset}, Term: term.String()})
		}
	}
	return nil
}

// solveHorn discharges all the checks if Z3 finds invariants of its own that rule them out.
func (p *proof) solveHorn(run z3.Runner, result *Result) error {
	answers, err := run.Answers(horn.Remainder(p.prover.contracts.State, p.contract.Name, p.graph))
	switch {
	case err != nil:
		return err
	case slices.Equal(answers, []string{z3.Sat}):
		dischargeAll(p.graph)
		p.by = z3Name
	default:
		result.SolverNote = z3Name + " could not prove it either"
		result.SolverUndecided = !slices.Equal(answers, []string{z3.Unsat})
	}
	return nil
}

// Horn returns the problem of proving c as Horn clauses in SMT-LIB. The script has one check-sat,
// and the answer sat proves a contract that some input meets. The answer unsat refutes nothing,
// since the clauses allow more runs than the routine has.
func Horn(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) (string, error) {
	g := NewProver(ctx, state, all).newProof(c, defaultBudget).graph
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if g == nil || !fitsSolver(g, true) {
		return "", errors.New(tooManyPaths(c))
	}
	if c.Ends || c.Steps != nil || slices.ContainsFunc(g.Checks, needsSolver) {
		return "", fmt.Errorf("the contract of %s cannot be written as Horn clauses, which know nothing of cells, sums or steps", c.Name)
	}
	return horn.Problem(state, c.Name, g), nil
}
