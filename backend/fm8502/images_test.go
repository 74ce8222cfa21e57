package fm8502

import "math/rand/v2"

var jump = sequence{jumpWord}

// assemble lays out a sequence with its immediate operands and the addresses of its jumps.
func assemble(code sequence, operands ...uint32) (words []uint32) {
	for _, i := range code {
		words = append(words, uint32(i))
		if i.a() == immediate || i == jumpWord {
			words = append(words, operands[0])
			operands = operands[1:]
		}
	}
	return words
}

// selfCounting returns a loop of five instructions that adds 1 to its own word 1, an immediate operand.
func selfCounting() Image {
	code := assemble(join(move(tpush, immediate), compute(aluIncr, 0, atTSP, atTSP), move(inX, immediate), move(atX, tpop), jump), 0, 1, 0)
	return Image{Registers: [8]uint32{tsp: 16}, Memory: append(code, make([]uint32, 16)...)}
}

// randomImage returns idioms, jumps and stray words, followed by data. Its pointers are mostly
// sound, but also point into the code, at each other's words and past the ends of memory.
func randomImage(random *rand.Rand) Image {
	var (
		memory   = make([]uint32, random.IntN(2)*random.IntN(12)) // data below the code
		starts   []uint32
		operands []int // where immediate operands go
		labels   []int // where the addresses of jumps go
	)
	emit := func(i instruction) {
		memory = append(memory, uint32(i))
		if i.a() == immediate {
			operands = append(operands, len(memory))
			memory = append(memory, 0)
		}
	}
	emitJump := func() {
		labels = append(labels, len(memory)+1)
		memory = append(memory, uint32(jumpWord), 0)
	}
	for range 1 + random.IntN(12) {
		starts = append(starts, uint32(len(memory)))
		chosen := idioms()[random.IntN(len(idioms()))]
		for _, i := range chosen.code {
			switch random.IntN(100) {
			case 0:
				i ^= 1 << random.IntN(21)
			case 1:
				i = instruction(random.Uint32())
			case 2:
				emit(idleWord)
			case 3:
				memory = append(memory, uint32(jumpWord), uint32(len(memory)+3), random.Uint32())
			}
			emit(i)
		}
		if chosen.branches && random.IntN(8) > 0 && len(operands) > 0 {
			labels = append(labels, operands[len(operands)-1])
		}
		if random.IntN(12) == 0 {
			emitJump()
		}
	}
	emitJump()

	codeEnd, dataWords := uint32(len(memory)), uint32(8+random.IntN(40))
	size := codeEnd + dataWords
	label := func() uint32 { return starts[random.IntN(len(starts))] }
	pointer := func() uint32 {
		switch random.IntN(16) {
		case 0:
			return random.Uint32N(size)
		case 1:
			return []uint32{0, starts[0], codeEnd, size}[random.IntN(4)] + random.Uint32N(7) - 3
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
		Flags:     Flags{coin(), coin(), coin(), coin()},
		Memory:    memory,
	}
	if random.IntN(4) == 0 {
		image.Registers[csp] = image.Registers[tsp] + random.Uint32N(9) - 4
	}
	if random.IntN(8) == 0 { // a stack's bound
		for _, at := range operands {
			if memory[at] >= codeEnd && memory[at] < size && coin() {
				memory[memory[at]] = image.Registers[tsp]
			}
		}
	}
	return image
}
