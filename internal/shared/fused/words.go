package fused

// An instruction is a word of FM8502. Idioms are matched by whole words, so only what builds one is needed.
type instruction uint32

// hasImmediate reports whether the source operand is the next word.
func (i instruction) hasImmediate() bool { return operand(i&31) == immediate }

// movesWhenSet reports whether a conditional move wants its flag set, and not clear.
func (i instruction) movesWhenSet() bool { return i>>16&1 == 1 }

// An operand is a register's number plus an address mode.
type operand uint8

const (
	direct, indirect, preDecrement, postIncrement operand = 0, 8, 16, 24
	pc, cfp, csp, tsp, regX, regY                         = 0, 1, 2, 3, 4, 5
)

// An operation is an opcode of the ALU.
type operation uint8

const (
	aluIncr, aluAddc, aluAdd, aluNeg, aluDecr, aluSubb, aluSub operation = 1, 2, 3, 4, 5, 6, 7
	aluAsr, aluLsr, aluXor, aluOr, aluAnd, aluNot              operation = 9, 10, 11, 12, 13, 14
)

type flagBits = uint8

const flagZ, flagN, flagV, flagC flagBits = 1, 2, 4, 8

// conditionFlags are in the order of the conditional moves' opcodes.
var conditionFlags = [4]flagBits{flagC, flagV, flagZ, flagN}

// An Encoding gives FM8502's word for each word of another processor that is part of an idiom.
type Encoding map[uint32]instruction

// NewEncoding returns the encoding of a processor, given the way to its words from FM8502's.
func NewEncoding(fromFM8502 func(word uint32) uint32) Encoding {
	encoding := Encoding{}
	for _, candidate := range idioms() {
		for _, i := range join(candidate.code, sequence{jumpWord, idleWord}) {
			encoding[fromFM8502(uint32(i))] = i
		}
	}
	return encoding
}

// instruction translates a word. One that the encoding lacks becomes 0, which is part of no idiom.
func (e Encoding) instruction(word uint32) instruction {
	if e == nil {
		return instruction(word)
	}
	return e[word]
}

// Idioms returns the instructions of each idiom as FM8502's words, for tests that make programs of them.
func Idioms() (all [][]uint32) {
	for _, candidate := range idioms() {
		var words []uint32
		for _, i := range candidate.code {
			words = append(words, uint32(i))
		}
		all = append(all, words)
	}
	return all
}
