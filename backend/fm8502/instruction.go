package fm8502

import (
	"fmt"
	"strings"

	"piton-lsp/backend/internal/register"
)

// An instruction is a word read as code. From the low end: operand a (5 bits), operand b (5),
// the condition code mask (4), an unused bit, the move bit and the opcode (4). The rest is ignored.
type instruction uint32

func (i instruction) a() operand     { return operand(i & 31) }
func (i instruction) b() operand     { return operand(i >> 5 & 31) }
func (i instruction) mask() flagBits { return flagBits(i >> 10 & 15) }

// operation returns what the ALU does, which is in bits 16 to 19. It is a move if the move bit, 15, is
// set, and for the one opcode past aluNot.
func (i instruction) operation() operation {
	if op := operation(i >> 16 & 15); i>>15&1 == 0 && op <= aluNot {
		return op
	}
	return aluMove
}

// condition returns the flag that a conditional move tests, and whether it moves when that flag
// is set. For any other instruction the flag is 0.
//
// Bit 15 is the move bit. In a move, bit 19 means always, bits 17 and 18 choose the flag, and bit 16
// is the value that the flag must have.
func (i instruction) condition() (flag flagBits, whenSet bool) {
	if i>>15&1 == 0 || i>>19&1 == 1 {
		return 0, false
	}
	return conditionFlags[i>>17&3], i>>16&1 == 1
}

var conditionFlags = [4]flagBits{flagC, flagV, flagZ, flagN}

// An operand is a register number in three bits, under an address mode in two.
type operand uint8

const (
	direct operand = iota << 3
	indirect
	preDecrement
	postIncrement
)

// The registers, by the names that the report's assembler gives them.
const (
	pc = iota
	cfp
	csp
	tsp
	regX
	regY
)

func (o operand) register() uint8 { return uint8(o & 7) }
func (o operand) mode() operand   { return o & (3 << 3) }

func (o operand) String() string {
	name := register.Names[o.register()]
	switch o.mode() {
	case indirect:
		return "(" + name + ")"
	case preDecrement:
		return "(-1 " + name + ")"
	case postIncrement:
		return "(" + name + " 1)"
	}
	return name
}

// flagBits is a set of condition codes, laid out as in an instruction's mask.
type flagBits uint8

const (
	flagZ flagBits = 1 << iota
	flagN
	flagV
	flagC
)

func (f flagBits) String() string {
	var names []string
	for bit, name := range []string{"Z", "N", "V", "C"} {
		if f>>bit&1 == 1 {
			names = append(names, name)
		}
	}
	if names == nil {
		return "NIL"
	}
	return "(" + strings.Join(names, " ") + ")"
}

// Disassemble returns a word in the report's assembly form, such as (MOVE NIL (-1 TSP) (PC 1)):
// the opcode, the flags that it sets, the destination b and the source a.
func Disassemble(word uint32) string {
	i := instruction(word)
	name := operationNames[i.operation()]
	if flag, whenSet := i.condition(); flag != 0 {
		name += "-"
		if !whenSet {
			name += "N"
		}
		name += strings.Trim(flag.String(), "()")
	}
	return fmt.Sprintf("(%s %v %v %v)", name, i.mask(), i.b(), i.a())
}
