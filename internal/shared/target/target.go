// Package target describes the processors that Piton is compiled for.
//
// The compiler's i-code is the same for every processor. What differs is where the parts of a state
// go in memory, the word that stands for each i-code, and the machine that runs those words. A
// [Target] supplies just that. The rest is written once over it: [Load] and [Clock] here, and the
// check of the correctness theorem in package backend, whose exported functions pass [FM8502].
package target

import (
	"iter"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/link"
	"piton-lsp/piton"
)

// A Target is a processor, with the linker that prepares a Piton state for it.
type Target interface {
	// Name is what messages call the processor.
	Name() string

	// Measure returns how much memory a state needs. It is quick even for a state that is too large to load.
	Measure(state *piton.State) link.Size
	// LayOut gives every program, data area and stack of a state its address.
	LayOut(state *piton.State) *link.Tables
	// Assemble turns a state that has been laid out into a core image.
	Assemble(tables *link.Tables) Image

	// Cost returns how many machine instructions one Piton instruction takes. The sign is that of the
	// value that it tests, if any. A call's cost leaves out the callee's prelude, which is its EntryCost.
	Cost(ins *piton.Instruction, sign int) int
	EntryCost(program *piton.Program) int

	// NewCPU returns a processor that is about to run a copy of an image.
	NewCPU(image Image) CPU
	// Disassemble returns a word in the processor's assembly language.
	Disassemble(word uint32) string
}

// An Image is a processor's registers, flags and memory. It has FM8502's eight registers.
type Image = fm8502.Image

// A CPU is a running processor. Each method is as on [fm8502.CPU]. Run takes many instructions in
// one call, so the interface adds nothing to the cost of an instruction.
type CPU interface {
	Run(n uint64) (done uint64, err error)
	Image() Image

	// These let many tests share one processor, by undoing only what the last test wrote.
	Store(address, word uint32) error
	Restart(registers [8]uint32, watched uint32)
	Written() iter.Seq2[uint32, uint32]
}
