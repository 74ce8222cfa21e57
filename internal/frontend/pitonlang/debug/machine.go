package debug

import (
	"piton-lsp/backend"
	"piton-lsp/internal/language/travel"
	"piton-lsp/piton"
)

// A machine is the interpreter, R, I or a processor. Its time counts Piton instructions on the first
// two, and i-codes on the others. On all, a statement is a Piton instruction.
type machine interface {
	travel.Watcher
	siteMap
	// ending is valid once the machine has ended. The run is nil if err is set, or if nothing
	// is known but that the program halted.
	ending() (run *backend.Run, err error)

	// top is the first of frames, which lists the calls in progress from the innermost.
	top() callFrame
	frames() piton.Array[callFrame]
	tempDepth() int
	// read gives a word whose type is not known the type Any.
	read(slot) piton.Object
	write(slot, piton.Object)
}

// A callFrame is a call in progress.
type callFrame struct {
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
	// The interpreter has none of the rest.
	registerSlot
	flagSlot
	memorySlot
)
