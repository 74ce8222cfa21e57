// Package fused is the fast path of the emulators for FM8502 and FM9001.
//
// A processor's Step takes a word apart each time that it runs it, yet the Piton compiler emits only a
// few fixed sequences of instructions, which we call idioms (idiom.go). So [Core.Run] decodes each idiom
// that it meets, once, into a single fused operation, an op (decode.go), and runs the ops (execute.go).
// For example, the three instructions of PUSH-LOCAL become one op that copies a word to the stack.
//
// An idiom does the same on both processors, and only its words differ. The idioms are written in
// FM8502's words, and an [Encoding] translates another processor's as they are decoded.
//
// An image may hold any code, and not only the compiler's. So an op must have exactly the effects of
// its instructions. Run leaves these to the processor's Step:
//
//   - an instruction that is part of no idiom;
//   - an access outside Memory;
//   - an op of more instructions than are left to run;
//   - a write that might change decoded code. The stacks lie above the code, so for them that is any
//     write below the end of the decoded code.
//
// If Step then changes a word of decoded code, every op is dropped.
package fused

// A Core is a processor's state, with the code that has been decoded from it.
type Core struct {
	// Registers 1 to 5 are CFP, CSP, TSP, X and Y on both processors. PC is the program counter's number.
	Registers [16]uint32
	PC        uint8
	// Flags has Z in bit 0, and then N, V and C.
	Flags uint8
	// Memory holds the words from the address Base on. Only Write may change it.
	Base   uint32
	Memory []uint32
	// Encoding is nil for FM8502.
	Encoding Encoding

	code       codeCache
	plainSteps uint64 // to take before Run tries the fast path again

	// written has a 1 for each page below the address watched that has been written since Restart.
	watched uint32
	written []byte
}

// Holds reports whether an address is in Memory.
func (c *Core) Holds(address uint32) bool { return within(c.Memory, address-c.Base) }

// Write stores a word at an address in Memory. Storing the word that is already there keeps the ops.
func (c *Core) Write(address, word uint32) {
	index := address - c.Base
	if c.code.covers(address) && c.Memory[index] != word {
		c.dropCode()
	}
	c.Memory[index] = word
	c.noteWrite(index)
}
