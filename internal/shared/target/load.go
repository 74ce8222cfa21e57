package target

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"piton-lsp/backend/icode"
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
	// The words below the load address count towards the total, but take no room.
	held := new(big.Int).Sub(size.Total, big.NewInt(int64(t.LoadAddress())))
	switch {
	case state.IsLibrary():
		return ErrLibrary
	case state.WordSize != link.WordSize:
		return fmt.Errorf("the word size is %d, and %s needs %d: the hypothesis (EQUAL (P-WORD-SIZE P) 32) fails", state.WordSize, t.Name(), link.WordSize)
	case !size.Loadable && t.LoadAddress() > 0 && held.BitLen() <= link.WordSize:
		return CheckLoadAddress(t, state)
	case !size.Loadable:
		return fmt.Errorf("the state is not loadable: it needs %s words, and P-LOADABLEP allows fewer than 2^32", words.Grouped(size.Total.String()))
	case held.Cmp(big.NewInt(limits.Words)) > 0:
		return fmt.Errorf("the core image has %s words, past the limit of 2^26 (%s); lower the stack limits or shrink the data",
			words.Grouped(held.String()), words.Number(limits.Words))
	}
	return nil
}

// CheckLoadAddress returns an error for a state that would be loadable at a lower address.
func CheckLoadAddress(t Target, state *piton.State) error {
	if t.LoadAddress() == 0 || state.WordSize != link.WordSize {
		return nil
	}
	size := link.Measure(state)
	if !size.Loadable {
		return nil
	}
	highest := math.MaxUint32 - size.Total.Uint64()
	if uint64(t.LoadAddress()) <= highest {
		return nil
	}
	return fmt.Errorf("the state is not loadable at address %d: the hypothesis P-LOADABLEP fails, since that and its %s words must total less than 2^32; the highest load address that fits is %d",
		t.LoadAddress(), words.Grouped(size.Total.String()), highest)
}

// Clock returns how many machine instructions the Piton steps in a tally take. It is the same on
// every target, since each i-code is one instruction.
func Clock(state *piton.State, tally *interp.Tally) uint64 {
	var clock uint64
	for at := range tally.Reached() {
		// A POP-CALL's callee is known only as it runs, so the tally counts those calls at the callee.
		if at.Offset == 0 {
			clock += tally.PopCalls(at.Program) * uint64(icode.EntryCost(state.Programs[at.Program]))
		}
		// The cost of a TEST-INT-AND-JUMP can depend on the sign that it finds. For any other
		// instruction the three costs are the same.
		ins, executed := state.Instruction(at), tally.Executed(at)
		negative, zero := tally.Tested(at)
		positive := executed - negative - zero
		clock += negative*uint64(icode.Cost(ins, -1)) + zero*uint64(icode.Cost(ins, 0)) + positive*uint64(icode.Cost(ins, +1))
		if ins.Op == piton.Call {
			clock += executed * uint64(icode.EntryCost(state.Programs[ins.Arg]))
		}
	}
	return clock
}
