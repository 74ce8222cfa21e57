// Package randomcode makes images on which to hold an emulator's fast path against its plain step.
package randomcode

import (
	"math/rand/v2"
	"piton-lsp/internal/shared/fused"
)

// An Image has the program counter in register 0.
type Image struct {
	Registers [8]uint32
	Flags     struct{ C, V, N, Z bool }
	Memory    []uint32
}

// These are words of FM8502, or parts of them.
const (
	jumpWord               = 0xF8008 // (MOVE NIL PC (PC))
	idleWord               = 0xF8084 // (MOVE NIL X X)
	nextWord               = 24      // the source (PC 1)
	operandBits, toPCFromX = 1<<10 - 1, 4
)

const csp, tsp = 2, 3

var idioms = fused.Idioms()

// New returns idioms, jumps and stray words, followed by data. Its pointers are mostly
// sound, but also point into the code, at each other's words and past the ends of memory.
// The image starts at the address base, and encode gives the processor's word for one of FM8502.
func New(random *rand.Rand, base uint32, encode func(uint32) uint32) Image {
	var (
		memory   = make([]uint32, random.IntN(2)*random.IntN(12)) // data below the code
		starts   []uint32
		operands []int // where immediate operands go
		labels   []int // where the addresses of jumps go
	)
	here := func() uint32 { return base + uint32(len(memory)) }
	emit := func(word uint32, takesOperand bool) {
		memory = append(memory, word)
		if takesOperand {
			operands = append(operands, len(memory))
			memory = append(memory, 0)
		}
	}
	emitJump := func() {
		labels = append(labels, len(memory)+1)
		memory = append(memory, encode(jumpWord), 0)
	}
	for range 1 + random.IntN(12) {
		starts = append(starts, here())
		chosen := idioms[random.IntN(len(idioms))]
		for _, original := range chosen {
			i := encode(original)
			switch random.IntN(100) {
			case 0:
				i ^= 1 << random.IntN(28)
			case 1:
				i = random.Uint32()
			case 2:
				emit(encode(idleWord), false)
			case 3:
				memory = append(memory, encode(jumpWord), here()+3, random.Uint32())
			}
			emit(i, original&31 == nextWord)
		}
		if chosen[len(chosen)-1]&operandBits == toPCFromX && random.IntN(8) > 0 && len(operands) > 0 {
			labels = append(labels, operands[len(operands)-1])
		}
		if random.IntN(12) == 0 {
			emitJump()
		}
	}
	emitJump()

	codeEnd, dataWords := here(), uint32(8+random.IntN(40))
	size := codeEnd + dataWords
	label := func() uint32 { return starts[random.IntN(len(starts))] }
	pointer := func() uint32 {
		switch random.IntN(16) {
		case 0:
			return base + random.Uint32N(size-base)
		case 1:
			return []uint32{base, starts[0], codeEnd, size}[random.IntN(4)] + random.Uint32N(7) - 3
		}
		return codeEnd + random.Uint32N(dataWords)
	}
	word := func() uint32 {
		switch random.IntN(10) {
		case 0:
			return label()
		case 1:
			return []uint32{0, 1 << 31, random.Uint32()}[random.IntN(3)] - random.Uint32N(2)
		case 2, 3, 4, 5:
			return random.Uint32N(4)
		}
		return pointer()
	}
	for _, at := range operands {
		memory[at] = word()
	}
	for _, at := range labels {
		memory[at] = label()
	}
	for range dataWords {
		memory = append(memory, word())
	}
	coin := func() bool { return random.IntN(2) == 0 }
	image := Image{
		Registers: [8]uint32{starts[0], pointer(), pointer(), pointer(), word(), word(), word(), word()},
		Flags:     struct{ C, V, N, Z bool }{coin(), coin(), coin(), coin()},
		Memory:    memory,
	}
	if random.IntN(4) == 0 {
		image.Registers[csp] = image.Registers[tsp] + random.Uint32N(9) - 4
	}
	if random.IntN(8) == 0 { // a stack's bound
		for _, at := range operands {
			if memory[at] >= codeEnd && memory[at] < size && coin() {
				memory[memory[at]-base] = image.Registers[tsp]
			}
		}
	}
	return image
}
