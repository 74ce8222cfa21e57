package fm8502

import (
	"math/rand/v2"
	"piton-lsp/internal/testsupport/randomcode"
	"slices"
)

// A sequence is some instructions, without their immediate operands.
type sequence []instruction

const (
	inX, inY, atX, atTSP          = direct + regX, direct + regY, indirect + regX, indirect + tsp
	tpush, tpop, cpush, immediate = preDecrement + tsp, postIncrement + tsp, preDecrement + csp, postIncrement + pc
)

func join(parts ...sequence) sequence { return slices.Concat(parts...) }

func compute(op operation, mask flagBits, b, a operand) sequence {
	return sequence{instruction(op)<<16 | instruction(mask)<<10 | instruction(b)<<5 | instruction(a)}
}

func moveSetting(mask flagBits, b, a operand) sequence {
	return sequence{compute(15, mask, b, a)[0] | 1<<15}
}

func move(b, a operand) sequence { return moveSetting(0, b, a) }

var jump = move(direct+pc, indirect+pc)

// assemble lays out a sequence with its immediate operands and the addresses of its jumps.
func assemble(code sequence, operands ...uint32) (words []uint32) {
	for _, i := range code {
		words = append(words, uint32(i))
		if i.a() == immediate || i == jump[0] {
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

func randomImage(random *rand.Rand) Image {
	made := randomcode.New(random, 0, func(word uint32) uint32 { return word })
	return Image{made.Registers, Flags(made.Flags), made.Memory}
}
