// Package refute looks for a counterexample to a contract: a small legal input on which the
// routine fails, or breaks a contract.
//
// It tries inputs and proves nothing. The interpreter runs each under a monitor, and one that fails
// is made as small as it will go, and written as a test.
//
// Start at [Search].
package refute

import (
	"context"

	"piton-lsp/analysis/internal/search"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
)

// Options adjust a search. The zero value is the usual one.
type Options struct {
	// Budget bounds the work, in steps of the interpreter or their worth in other work. 0 means
	// the default. Shrinking a counterexample may take as much again.
	Budget int
	// TestNames holds the names of the file's tests, which the new one avoids.
	TestNames []string
}

// A Result is what a search found.
type Result struct {
	// Counterexample is nil if none was found.
	Counterexample *Counterexample
	// Legal reports whether some input was found that meets the contract.
	Legal bool
}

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

// Search looks for a counterexample to c, one of all the contracts of a proper state. The same
// arguments give the same result. Its only error is that of the context.
func Search(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract, options Options) (Result, error) {
	found, legal := search.Refute(ctx, state, all, c, options.Budget, options.TestNames)
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	return Result{Counterexample: (*Counterexample)(found), Legal: legal}, nil
}
