package debug

import (
	"piton-lsp/backend"
	"piton-lsp/piton"
)

// A machine is the interpreter or FM8502, as the debugger drives it. Its time counts the steps
// that were completed: Piton instructions on the one, FM8502 instructions on the other. A step
// that halts or fails takes no time, and leaves the machine ended at the instruction that tried.
type machine interface {
	time() uint64
	ended() bool
	// ending is valid once the machine has ended. The run is nil if err is set, or if nothing
	// is known but that the program halted.
	ending() (run *backend.Run, err error)

	step() effect
	// run takes up to n steps at full speed.
	run(n uint64)
	// leap is run that also reports whether the machine may have been at one of the sites, its
	// first and last positions included.
	leap(n uint64, sites []piton.Place) (touched bool)

	// location numbers the next step's instruction, and locate a Piton instruction's first step.
	location() int
	locate(piton.Place) int
	// atInstruction reports whether the next step starts a Piton instruction.
	atInstruction() bool
	// depth grows with each call in progress. depthOf gives it for a frame, counted from the top.
	depth() int
	depthOf(frame int) int

	// top is the first of frames, which lists the calls in progress from the innermost.
	top() Frame
	frames() piton.Array[Frame]
	tempDepth() int
	// read gives a word whose type is not known the type Any.
	read(slot) piton.Object
	write(slot, piton.Object)

	clone() machine
	// bytes is about what a clone takes.
	bytes() int
}

// An effect is what a step did that a breakpoint may wait for.
type effect struct {
	// entered is set if it reached the first instruction of a subroutine by a call.
	entered bool
	// stored is set if it wrote the data cell with this area and offset.
	stored       bool
	area, offset int32
}

// A Frame is a call in progress.
type Frame struct {
	// At is the instruction that runs next or, in a caller, the call. On FM8502 the offset may be
	// that of the prelude or the postlude, and the program is -1 if the machine has left the code.
	At piton.Place
	// Address is the word that FM8502 runs next in this frame.
	Address int
	// hasLocals is unset while the frame is being built.
	hasLocals bool
}

// A slot is where a value is kept.
type slot struct {
	kind slotKind
	// owner is a frame, counted from the top, or a data area. The temporary stack's index is from its top.
	owner, index int
}

type slotKind uint8

const (
	noSlot slotKind = iota
	localSlot
	tempSlot
	dataSlot
	// FM8502 alone has the rest.
	registerSlot
	flagSlot
	memorySlot
)
