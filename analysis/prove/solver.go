package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/horn"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A Solver is another program, which gets what the prover can neither prove nor refute.
type Solver struct {
	path  string
	limit time.Duration
}

// Z3 returns the solver at a path, with a time limit for each contract.
func Z3(path string, limit time.Duration) *Solver { return &Solver{path, limit} }

const z3Name = "z3"

// finish discharges all the checks of a graph if the solver shows that none can be reached.
// Otherwise it returns a sentence that says how the solver fared, and whether it left the question
// undecided.
func (s *Solver) finish(ctx context.Context, state *piton.State, name string, g *cfg.Graph) (shortfall string, undecided bool) {
	answers, err := horn.Run(ctx, s.path, s.limit, horn.Remainder(state, name, g))
	switch {
	case errors.Is(err, horn.ErrTimeLimit):
		return fmt.Sprintf("%s gave no answer in %v", z3Name, s.limit), true
	case err != nil:
		return fmt.Sprintf("%s could not be used: %v", z3Name, err), true
	case !slices.Equal(answers, []string{horn.Sat}):
		return z3Name + " could not prove it either", !slices.Equal(answers, []string{horn.Unsat})
	}
	dischargeAll(g)
	return "", false
}

// Horn returns the problem of proving c as Horn clauses in SMT-LIB. The script has one check-sat,
// and the answer sat proves a contract that some input meets. The answer unsat refutes nothing,
// since the clauses allow more runs than the routine has.
func Horn(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) (string, error) {
	prover := NewProver(ctx, state, all)
	if !prover.isPlain(c) {
		return "", errors.New(notPlain)
	}
	g := prover.newProof(c, defaultBudget).graph
	if err := ctx.Err(); err != nil {
		return "", err
	}
	if g == nil {
		return "", errors.New(tooManyPaths(c))
	}
	return horn.Problem(state, c.Name, g), nil
}
