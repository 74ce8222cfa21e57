// Package fm8502 emulates the FM8502: a 32-bit processor with word addressing, eight registers,
// of which register 0 is the program counter, and four condition codes.
//
// Every word is an instruction, with a source a and a destination b, each a register or the word
// that a register points to. The machine never halts, so a caller says how many instructions to
// run. The emulator holds only the memory of its image: an access outside it is a [Fault].
//
// Start with [New] and [CPU.Step], which follows the definition one instruction at a time.
// [ReadImage] reads an image from JSON.
//
// # The fast path
//
// [CPU.Run] reaches the same states as Step, but faster. Step takes a word apart each time that it
// runs it, yet the Piton compiler emits only a few fixed sequences of instructions, which we call
// idioms (idiom.go). So Run decodes each idiom that it meets, once, into a single fused operation,
// an op (decode.go), and runs the ops (execute.go). For example, the three instructions of
// PUSH-LOCAL become one op that copies a word to the stack.
//
// An image may hold any code, and not only the compiler's. So an op must have exactly the effects of
// its instructions. Run leaves these to Step:
//
//   - an instruction that is part of no idiom;
//   - a fault;
//   - an op of more instructions than are left to run;
//   - a write that might change decoded code. Compiled code lies below its data, so Run takes that
//     to be any write below the end of the decoded code.
//
// If Step then changes a word of decoded code, every op is dropped.
package fm8502

import (
	"fmt"
	"slices"
)

// Flags are the condition codes: carry, overflow, negative and zero.
type Flags struct {
	C bool `json:"c"`
	V bool `json:"v"`
	N bool `json:"n"`
	Z bool `json:"z"`
}

// An Image is the whole state of the machine, the report's M-STATE.
type Image struct {
	Registers [8]uint32 `json:"registers"`
	Flags     Flags     `json:"flags"`
	Memory    []uint32  `json:"memory"`
}

// A CPU is a running machine. It is not safe for concurrent use.
type CPU struct {
	registers [8]uint32
	flags     flagBits
	memory    []uint32

	code       codeCache
	plainSteps uint64 // to take before Run tries the fast path again

	// written has a 1 for each page below the address watched that has been written since Restart.
	watched uint32
	written []byte
}

// New returns a machine in the given state. It copies the memory.
func New(image Image) *CPU {
	c := new(CPU)
	c.Restore(image)
	return c
}

// Image returns the present state. Its Memory is the CPU's own: it changes as the CPU runs, and
// must not be written to.
func (c *CPU) Image() Image {
	f := c.flags
	return Image{c.registers, Flags{C: f&flagC != 0, V: f&flagV != 0, N: f&flagN != 0, Z: f&flagZ != 0}, c.memory}
}

// Restore puts the machine in the given state. It copies the memory.
func (c *CPU) Restore(image Image) {
	f := image.Flags
	c.registers = image.Registers
	c.flags = flagIf(f.C, flagC) | flagIf(f.V, flagV) | flagIf(f.N, flagN) | flagIf(f.Z, flagZ)
	c.memory = slices.Clone(image.Memory)
	c.code = codeCache{}
	c.plainSteps = 0
	c.watched, c.written = 0, nil
}

// Store writes one word of memory.
func (c *CPU) Store(address, word uint32) error {
	if !c.holds(address) {
		return fmt.Errorf("cannot store at address %d, outside the image of %s", address, countWords(len(c.memory)))
	}
	c.write(address, word)
	return nil
}

// Step executes one instruction. Its only error is a [*Fault], which leaves the state as it was.
func (c *CPU) Step() error {
	r := &c.registers
	at := r[pc]
	if !c.holds(at) {
		return c.fault(Fetch, at)
	}
	i := instruction(c.memory[at])
	a, b := i.a(), i.b()
	// a and b may name the same register, and that may be PC, so the order below matters. It is the
	// definition's: a's decrement and read, b's decrement and read, the store, the flags, and then both increments.
	ra, rb := &r[a.register()], &r[b.register()]
	// A fault puts these back.
	oldA, oldB := *ra, *rb
	r[pc]++

	if a.mode() == preDecrement {
		*ra--
	}
	source := *ra
	if a.mode() != direct {
		if !c.holds(source) {
			*ra, r[pc] = oldA, at
			return c.fault(Read, source)
		}
		source = c.memory[source]
	}
	if b.mode() == preDecrement {
		*rb--
	}
	target := *rb
	if b.mode() != direct {
		if !c.holds(target) {
			*ra, *rb, r[pc] = oldA, oldB, at
			return c.fault(Write, target)
		}
		target = c.memory[target]
	}

	// A conditional move tests the flags as they were before this instruction.
	result, flags := alu(i.operation(), source, target, c.flags)
	if flag, whenSet := i.condition(); flag == 0 || (c.flags&flag != 0) == whenSet {
		if b.mode() == direct {
			*rb = result
		} else {
			c.write(*rb, result)
		}
	}
	if mask := i.mask(); mask != 0 {
		c.flags = c.flags&^mask | flags&mask
	}
	if a.mode() == postIncrement {
		*ra++
	}
	if b.mode() == postIncrement {
		*rb++
	}
	return nil
}

func (c *CPU) holds(address uint32) bool { return within(c.memory, address) }

// write stores a word at an address in memory. Storing the word that is already there keeps the ops.
func (c *CPU) write(address, word uint32) {
	if c.code.covers(address) && c.memory[address] != word {
		c.dropCode()
	}
	c.memory[address] = word
	c.noteWrite(address)
}
