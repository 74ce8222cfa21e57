package target

import (
	"errors"
	"fmt"
	"math/big"

	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// ErrLibrary refuses to start a state that has no entry.
var ErrLibrary = errors.New("this is a library, with nowhere to start; define MAIN, or add (:entry PROGRAM argument …)")

// Load is the report's LOAD: it compiles and links a state into a core image.
func Load(t Target, state *piton.State) (Image, *link.Tables, error) {
	err := CheckLoadable(t, state)
	if err != nil {
		return Image{}, nil, err
	}
	tables := t.LayOut(state)
	return t.Assemble(tables), tables, nil
}

// CheckLoadable returns the error that Load would. It names the hypothesis of the correctness theorem
// that fails, or else our own limit on memory.
func CheckLoadable(t Target, state *piton.State) error {
	size := t.Measure(state)
	switch {
	case state.IsLibrary():
		return ErrLibrary
	case state.WordSize != link.WordSize:
		return fmt.Errorf("the word size is %d, and %s needs %d: the hypothesis (EQUAL (P-WORD-SIZE P) 32) fails", state.WordSize, t.Name(), link.WordSize)
	case !size.Loadable:
		return fmt.Errorf("the state is not loadable: it needs %s words, and P-LOADABLEP allows fewer than 2^32", words.Grouped(size.Total.String()))
	case size.Total.Cmp(big.NewInt(limits.Words)) > 0:
		return fmt.Errorf("the core image has %s words, past the limit of 2^26 (%s); lower the stack limits or shrink the data",
			words.Grouped(size.Total.String()), words.Number(limits.Words))
	}
	return nil
}

// Clock returns how many machine instructions the Piton steps in a tally take.
func Clock(t Target, state *piton.State, tally *interp.Tally) uint64 {
	var clock uint64
	for at := range tally.Reached() {
		// A POP-CALL's callee is known only as it runs, so the tally counts those calls at the callee.
		if at.Offset == 0 {
			clock += tally.PopCalls(at.Program) * uint64(t.EntryCost(state.Programs[at.Program]))
		}
		// The cost of a TEST-INT-AND-JUMP can depend on the sign that it finds. For any other
		// instruction the three costs are the same.
		ins, executed := state.Instruction(at), tally.Executed(at)
		negative, zero := tally.Tested(at)
		positive := executed - negative - zero
		clock += negative*uint64(t.Cost(ins, -1)) + zero*uint64(t.Cost(ins, 0)) + positive*uint64(t.Cost(ins, +1))
		if ins.Op == piton.Call {
			clock += executed * uint64(t.EntryCost(state.Programs[ins.Arg]))
		}
	}
	return clock
}
