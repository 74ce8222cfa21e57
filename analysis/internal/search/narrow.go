package search

import (
	"context"
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A NarrowFailure is a counterexample at word size 8. Its test does not fail at the file's own size.
type NarrowFailure struct {
	Counterexample
	// Input is the call with the areas that it needs, on one line.
	Input string
}

// AtWordSize8 looks for a failure of c's routine at word size 8, where an overflow that would take
// 2^32 rounds takes 256. It returns nil if it finds none, or if a constant of the code, its data or
// its contracts does not fit that size.
func AtWordSize8(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract) *NarrowFailure {
	const wordSize = 8
	s := newSearch(ctx, state, all, c)
	if state.WordSize <= wordSize || s.bitsNeeded > wordSize {
		return nil
	}
	narrow := *state
	narrow.WordSize = wordSize
	narrow.MaxCtrl = big.NewInt(1<<wordSize - 1)
	narrow.MaxTemp = narrow.MaxCtrl
	s.state = &narrow
	found := s.refute(defaultBudget/3, nil)
	if found == nil {
		return nil
	}
	return &NarrowFailure{*found, s.inputText()}
}
