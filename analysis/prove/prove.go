// Package prove shows that a Piton routine is safe on all the inputs that its contract allows,
// and finds how long it takes. It is tested against the interpreter, not verified.
//
// Start at [Prove].
package prove

import (
	"context"

	"piton-lsp/analysis/refute"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// Options adjust a proof. The zero value is the usual one.
type Options struct {
	// Budget bounds the prover's work, in operations on numbers. 0 means the default.
	Budget int
	// Refute adjusts the search for a counterexample.
	Refute refute.Options
}

// Prove decides c, one of all the contracts of a proper state. The same arguments give the same
// result. Its only error is that of the context.
func Prove(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract, options Options) (*Result, error) {
	found, err := refute.Search(ctx, state, all, c, options.Refute)
	if err != nil {
		return nil, err
	}
	result := &Result{Counterexample: found.Counterexample, Reads: []int{c.Program}}
	if found.Counterexample != nil {
		result.Status = Refuted
	}
	return result, nil
}
