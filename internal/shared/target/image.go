package target

import (
	"iter"
	"maps"
	"slices"

	"piton-lsp/backend/fm8502"
)

// An Image is a processor's registers, flags and memory.
type Image struct {
	Target Target
	// Registers go by the processor's own numbers. Those that it lacks are zero.
	Registers [16]uint32
	Flags     fm8502.Flags
	// Memory holds the words from the load address on, and Boot those below it that are not zero.
	Memory []uint32
	Boot   map[uint32]uint32
}

// PC returns the program counter.
func (im Image) PC() uint32 { return im.Registers[im.Target.PC()] }

// End returns the address after the last word.
func (im Image) End() int { return im.Target.LoadAddress() + len(im.Memory) }

// Word returns the word at any address. It is 0 beyond the end.
func (im Image) Word(address uint32) uint32 {
	if index := int(address) - im.Target.LoadAddress(); 0 <= index && index < len(im.Memory) {
		return im.Memory[index]
	}
	return im.Boot[address]
}

// UsedRegisters returns the registers that the processor has.
func (im Image) UsedRegisters() []uint32 { return im.Registers[:len(im.Target.RegisterNames())] }

// Changes yields, in order, each address at which an image differs from an earlier one, with its word.
func (im Image) Changes(earlier Image) iter.Seq2[uint32, uint32] {
	return func(yield func(address, word uint32) bool) {
		below := slices.AppendSeq(slices.Collect(maps.Keys(im.Boot)), maps.Keys(earlier.Boot))
		slices.Sort(below)
		for _, address := range slices.Compact(below) {
			if im.Boot[address] != earlier.Boot[address] && !yield(address, im.Boot[address]) {
				return
			}
		}
		for i, word := range im.Memory {
			if word != earlier.Memory[i] && !yield(uint32(im.Target.LoadAddress()+i), word) {
				return
			}
		}
	}
}
