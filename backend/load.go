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
//
// The interpreter must run first, for two reasons. FM8502 never halts, so the number of
// instructions to run, the [Clock], is worked out from the steps that the interpreter took. And
// FM8502's words have no types, so its memory is read with the types of the interpreter's data.
//
// The work is written for any processor, over an internal interface for a target. The exported
// functions choose FM8502, whatever a state's Target says.
package backend

import (
	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
)

// ErrLibrary refuses to start a state that has no entry.
var ErrLibrary = target.ErrLibrary

// Load compiles and links a state into a core image, as the report's LOAD does. It refuses a state
// that the theorem does not cover, and names the hypothesis that fails.
func Load(state *piton.State) (fm8502.Image, *link.Tables, error) {
	image, tables, err := target.Load(target.FM8502, state)
	return image.ForFM8502(), tables, err
}
