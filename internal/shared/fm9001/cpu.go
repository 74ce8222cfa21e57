// Package fm9001 emulates the FM9001, the fabricated successor of the FM8502: a 32-bit processor with
// word addressing, sixteen registers, of which the last is the program counter, and four flags.
//
// Every word is an instruction, and nothing halts or traps. Memory exists from address 0 to the
// image's last word. Beyond that a read gives 0 and a write is lost.
//
// An image may be loaded at any address, and the words below it are kept for boot code. There may be
// billions of them, so only those that are not zero are stored.
//
// Start with [New] and [CPU.Step], which follows the definition one instruction at a time.
// [CPU.Run] is faster, through package fused.
package fm9001

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"

	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/shared/fused"
)

// An Image is the whole state of the machine.
type Image struct {
	Registers [16]uint32
	Flags     fm8502.Flags
	// Memory holds the words from LoadAddress on, and Boot those below it that are not zero.
	LoadAddress uint32
	Memory      []uint32
	Boot        map[uint32]uint32
}

// maxBoot bounds how many words below the load address may hold something.
const maxBoot = 1 << 20

var errBootFull = fmt.Errorf("the program has written 2^20 (%d) words below the load address, the limit", maxBoot)

// A CPU is a running machine. It is not safe for concurrent use.
type CPU struct {
	core fused.Core
	boot map[uint32]uint32
}

var encoding = sync.OnceValue(func() fused.Encoding { return fused.NewEncoding(FromFM8502) })

// New returns a machine in the given state. It copies the memory.
func New(image Image) *CPU {
	f := image.Flags
	c := &CPU{boot: map[uint32]uint32{}}
	c.core = fused.Core{Registers: image.Registers, PC: PC, Base: image.LoadAddress, Memory: slices.Clone(image.Memory), Encoding: encoding()}
	c.core.Flags = flagIf(f.C, flagC) | flagIf(f.V, flagV) | flagIf(f.N, flagN) | flagIf(f.Z, flagZ)
	maps.Copy(c.boot, image.Boot)
	return c
}

// Image returns the present state. Its Memory and Boot are the CPU's own: they change as the CPU runs,
// and must not be written to.
func (c *CPU) Image() Image {
	f := c.core.Flags
	flags := fm8502.Flags{C: f&flagC != 0, V: f&flagV != 0, N: f&flagN != 0, Z: f&flagZ != 0}
	return Image{c.core.Registers, flags, c.core.Base, c.core.Memory, c.boot}
}

// Register returns the word in a register.
func (c *CPU) Register(number int) uint32 { return c.core.Registers[number] }

func (c *CPU) read(address uint32) uint32 {
	if c.core.Holds(address) {
		return c.core.Memory[address-c.core.Base]
	}
	return c.boot[address]
}

func (c *CPU) write(address, word uint32) {
	switch {
	case c.core.Holds(address):
		c.core.Write(address, word)
	case address >= c.core.Base:
		// The address is beyond the image, so the word is lost.
	case word == 0:
		delete(c.boot, address)
	default:
		c.boot[address] = word
	}
}

// Store writes one word of memory. Unlike an instruction, it reports a write that would be lost.
func (c *CPU) Store(address, word uint32) error {
	if end := uint64(c.core.Base) + uint64(len(c.core.Memory)); uint64(address) >= end {
		return fmt.Errorf("cannot store at address %d, since memory ends before address %d", address, end)
	}
	c.write(address, word)
	return nil
}

// Step executes one instruction. Its only error is our limit on the words written below the load address.
func (c *CPU) Step() error {
	if len(c.boot) >= maxBoot {
		return errBootFull
	}
	r := &c.core.Registers
	i := instruction(c.read(r[PC]))
	r[PC]++

	// The source is finished first, so the destination sees its increment or decrement.
	value, isImmediate := i.immediate()
	a := uint32(value)
	if !isImmediate {
		a, _ = c.fetch(r, i.a())
	}
	b, address := c.fetch(r, i.b())

	// C is the highest flag, so the division gives 1 if it is set and 0 if not.
	result, flags := alu(i.operation(), a, b, uint32(c.core.Flags/flagC))
	if i.condition().holds(c.core.Flags) {
		if i.b().mode() == direct {
			r[i.b().register()] = result
		} else {
			c.write(address, result)
		}
	}
	c.core.Flags = c.core.Flags&^i.mask() | flags&i.mask()
	return nil
}

// fetch returns an operand's value, with its address if it is in memory, and makes its increment or decrement.
func (c *CPU) fetch(registers *[16]uint32, o operand) (value, address uint32) {
	register := &registers[o.register()]
	address = *register
	switch o.mode() {
	case direct:
		return *register, 0
	case preDecrement:
		*register--
		address--
	case postIncrement:
		*register++
	}
	return c.read(address), address
}

// NextStore returns the address that the next Step writes to, if it writes to memory.
func (c *CPU) NextStore() (address uint32, stores bool) {
	// This repeats on a copy of the registers what Step does before it stores.
	r := c.core.Registers
	i := instruction(c.read(r[PC]))
	r[PC]++
	if _, isImmediate := i.immediate(); !isImmediate {
		c.fetch(&r, i.a())
	}
	_, address = c.fetch(&r, i.b())
	exists := uint64(address) < uint64(c.core.Base)+uint64(len(c.core.Memory))
	return address, exists && i.b().mode() != direct && i.condition().holds(c.core.Flags)
}

// Run executes n instructions, or fewer if Step fails. It reaches the same state as Step, but faster.
func (c *CPU) Run(n uint64) (done uint64, err error) { return c.core.Run(n, c.steps) }

func (c *CPU) steps(n uint64) (done uint64, err error) {
	for ; done < n; done++ {
		err := c.Step()
		if err != nil {
			return done, err
		}
	}
	return done, nil
}

// Restart is as on [fused.Core].
func (c *CPU) Restart(registers [16]uint32, watched uint32) { c.core.Restart(registers, watched) }

// Written is as on [fused.Core]. It leaves out the words below the load address.
func (c *CPU) Written() iter.Seq2[uint32, uint32] { return c.core.Written() }
