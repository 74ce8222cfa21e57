// Package backend runs a Piton state: on the interpreter, or compiled to a core image on the FM8502
// processor.
//
// [Interpret] runs the interpreter. [Load] makes the core image, through packages icode (the
// compiler) and link (the linker), and [Execute] runs an image on package fm8502 (the emulator).
// Runs go in short slices, so that they can report progress and be cancelled.
//
// Start with [Emulate], which does all three and checks the Piton report's correctness theorem on
// the result: if a state is proper, loadable and has word size 32, and its run has no error, then
// FM8502's memory ends up holding the interpreter's final data segment. A [Series] does the same for
// many states of one file.
package backend

import (
	"errors"
	"fmt"
	"math/big"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// ErrLibrary refuses to start a state that has no entry.
var ErrLibrary = errors.New("this is a library, with nowhere to start; define MAIN, or add (:entry PROGRAM argument …)")

// Load compiles and links a state into a core image, as the report's LOAD does. It refuses a state
// that the theorem does not cover, and names the hypothesis that fails.
func Load(state *piton.State) (fm8502.Image, *link.Tables, error) {
	err := checkLoadable(state, link.Measure(state))
	if err != nil {
		return fm8502.Image{}, nil, err
	}
	tables := link.NewTables(state)
	return tables.Image(), tables, nil
}

func checkLoadable(state *piton.State, size link.Size) error {
	switch {
	case state.IsLibrary():
		return ErrLibrary
	case state.WordSize != link.WordSize:
		return fmt.Errorf("the word size is %d, and FM8502 needs %d: the hypothesis (EQUAL (P-WORD-SIZE P) 32) fails", state.WordSize, link.WordSize)
	case !size.Loadable:
		return fmt.Errorf("the state is not loadable: it needs %s words, and P-LOADABLEP allows fewer than 2^32", words.Grouped(size.Total.String()))
	case size.Total.Cmp(big.NewInt(limits.Words)) > 0:
		return fmt.Errorf("the core image has %s words, past the limit of 2^26 (%s); lower the stack limits or shrink the data",
			words.Grouped(size.Total.String()), words.Number(limits.Words))
	}
	return nil
}
