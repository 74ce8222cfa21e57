// Package backend takes a proper state to FM8502 and back. It checks the report's correctness
// theorem on each emulation: if a state is proper, loadable and has word size 32, and its run
// has no error, then FM8502's memory ends up holding the interpreter's final data segment.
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

// Load is LOAD. It refuses a state that the theorem does not cover, and names the hypothesis.
func Load(state *piton.State) (fm8502.Image, *link.Tables, error) {
	size := link.Measure(state)
	var err error
	switch {
	case state.IsLibrary():
		err = ErrLibrary
	case state.WordSize != link.WordSize:
		err = fmt.Errorf("the word size is %d, and FM8502 needs %d: the hypothesis (EQUAL (P-WORD-SIZE P) 32) fails", state.WordSize, link.WordSize)
	case !size.Loadable:
		err = fmt.Errorf("the state is not loadable: it needs %s words, and P-LOADABLEP allows fewer than 2^32", words.Grouped(size.Total.String()))
	case size.Total.Cmp(big.NewInt(limits.Words)) > 0:
		err = fmt.Errorf("the core image has %s words, past the limit of 2^26 (%s); lower the stack limits or shrink the data",
			words.Grouped(size.Total.String()), words.Number(limits.Words))
	}
	if err != nil {
		return fm8502.Image{}, nil, err
	}
	tables := link.NewTables(state)
	return tables.Image(), tables, nil
}
