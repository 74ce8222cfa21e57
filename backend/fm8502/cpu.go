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
// [CPU.Run] reaches the same states as Step, but faster. It runs each of the sequences of instructions
// that the Piton compiler emits as one operation, and leaves all other code to Step.
package fm8502

import (
	"fmt"
	"iter"
	"slices"

	"piton-lsp/internal/shared/fused"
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
type CPU struct{ core fused.Core }

// New returns a machine in the given state. It copies the memory.
func New(image Image) *CPU {
	c := new(CPU)
	c.Restore(image)
	return c
}

// Image returns the present state. Its Memory is the CPU's own: it changes as the CPU runs, and
// must not be written to.
func (c *CPU) Image() Image {
	f := c.flags()
	return Image{[8]uint32(c.core.Registers[:]), Flags{C: f&flagC != 0, V: f&flagV != 0, N: f&flagN != 0, Z: f&flagZ != 0}, c.core.Memory}
}

// Restore puts the machine in the given state. It copies the memory.
func (c *CPU) Restore(image Image) {
	f := image.Flags
	flags := flagIf(f.C, flagC) | flagIf(f.V, flagV) | flagIf(f.N, flagN) | flagIf(f.Z, flagZ)
	c.core = fused.Core{PC: pc, Flags: uint8(flags), Memory: slices.Clone(image.Memory)}
	copy(c.core.Registers[:], image.Registers[:])
}

// Store writes one word of memory.
func (c *CPU) Store(address, word uint32) error {
	if !c.holds(address) {
		return fmt.Errorf("cannot store at address %d, outside the image of %s", address, countWords(len(c.core.Memory)))
	}
	c.core.Write(address, word)
	return nil
}

// Step executes one instruction. Its only error is a [*Fault], which leaves the state as it was.
func (c *CPU) Step() error {
	r := &c.core.Registers
	at := r[pc]
	if !c.holds(at) {
		return c.fault(Fetch, at)
	}
	i := instruction(c.core.Memory[at])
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
		source = c.core.Memory[source]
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
		target = c.core.Memory[target]
	}

	// A conditional move tests the flags as they were before this instruction.
	result, flags := alu(i.operation(), source, target, c.flags())
	if flag, whenSet := i.condition(); flag == 0 || (c.flags()&flag != 0) == whenSet {
		if b.mode() == direct {
			*rb = result
		} else {
			c.core.Write(*rb, result)
		}
	}
	if mask := i.mask(); mask != 0 {
		c.core.Flags = uint8(c.flags()&^mask | flags&mask)
	}
	if a.mode() == postIncrement {
		*ra++
	}
	if b.mode() == postIncrement {
		*rb++
	}
	return nil
}

func (c *CPU) holds(address uint32) bool { return uint(address) < uint(len(c.core.Memory)) }

func (c *CPU) flags() flagBits { return flagBits(c.core.Flags) }

// Run executes n instructions, or fewer if the next one would be a [*Fault]. The state that it
// leaves is exactly that of as many calls of Step. Decoded code is kept from call to call.
func (c *CPU) Run(n uint64) (done uint64, err error) { return c.core.Run(n, c.steps) }

// steps is Run by the plain path.
func (c *CPU) steps(n uint64) (done uint64, err error) {
	for err == nil && done < n {
		err = c.Step()
		if err == nil {
			done++
		}
	}
	return done, err
}

// Restart sets the registers and clears the flags, but keeps the memory and the decoded code. From
// then on, Written tells of the writes below the address watched. Stacks run slowly below it.
func (c *CPU) Restart(registers [8]uint32, watched uint32) {
	var all [16]uint32
	copy(all[:], registers[:])
	c.core.Restart(all, watched)
}

// Written yields, in order, ranges of addresses that hold every watched word written since Restart.
// A range does not include its end.
func (c *CPU) Written() iter.Seq2[uint32, uint32] { return c.core.Written() }
