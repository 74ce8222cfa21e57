// Package target describes the processors that Piton is compiled for: [FM8502] and [FM9001].
//
// The compiler's i-code is the same for every processor, and so is the [Clock]. What differs is where
// the parts of a state go in memory, the word that stands for each i-code, and the machine that runs
// those words. A [Target] supplies just that, and the rest is written once over it.
//
// Start with [Load]. Its tables link an object or an i-code to its word, and its [Image] runs on the
// target's [CPU].
package target

import (
	"iter"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/piton"
)

// A Target is a processor, with the linker that prepares a Piton state for it. Targets can be compared.
type Target interface {
	// Name is what messages call the processor.
	Name() string
	// LoadAddress is the address of an image's first word.
	LoadAddress() int
	// RegisterNames names each register by its number, and PC is the number of the program counter.
	RegisterNames() []string
	PC() int

	// Measure returns how much memory a state needs. The total includes the words below the load
	// address. It is quick even for a state that is too large to load.
	Measure(state *piton.State) link.Size
	// LayOut gives every program, data area and stack of a state its address.
	LayOut(state *piton.State) *link.Tables
	// Encode returns the word for an i-code instruction.
	Encode(op icode.Opcode) uint32
	// Assemble turns a state that has been laid out into a core image.
	Assemble(tables *link.Tables) Image

	// NewCPU returns a processor that is about to run a copy of an image.
	NewCPU(image Image) CPU
	// Disassemble returns a word in the processor's assembly language.
	Disassemble(word uint32) string
}

// The registers that compiled code gives a meaning have the same numbers on every target, except for
// the program counter.
const (
	CFP = iota + 1
	CSP
	TSP
	X
	Y
)

// Registers returns a target's registers, given them in the order of package link, which has the
// program counter first.
func Registers(t Target, linked [8]uint32) (registers [16]uint32) {
	copy(registers[CFP:], linked[CFP:])
	registers[t.PC()] = linked[link.RegisterPC]
	return registers
}

// A CPU is a running processor. Run takes many instructions in one call, so the interface adds nothing
// to the cost of an instruction.
type CPU interface {
	// Step executes one instruction as the definition does. Run reaches the same states faster.
	Step() error
	Run(n uint64) (done uint64, err error)
	// Image returns the present state. Its memory is the CPU's own, and must not be written to.
	Image() Image
	Register(number int) uint32
	// NextStore returns the address that the next Step writes to, if it writes to memory.
	NextStore() (address uint32, stores bool)
	Store(address, word uint32) error

	// These let many tests share one processor, by undoing only what the last test wrote. Restart sets
	// the registers and clears the flags. Written yields ranges that hold every word of the image
	// that has been written since, below the address watched.
	Restart(registers [16]uint32, watched uint32)
	Written() iter.Seq2[uint32, uint32]
}

// Of returns the target that a state is compiled for.
func Of(state *piton.State) Target { return Chosen(state.Target) }

// Chosen returns the target that a choice stands for.
func Chosen(choice piton.Target) Target {
	if choice.Name == targetchoice.FM9001Name {
		return FM9001(choice.LoadAddress)
	}
	return FM8502
}

// ID returns the name that users type for a target.
func ID(t Target) string { return strings.ToLower(t.Name()) }
