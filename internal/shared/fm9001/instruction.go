package fm9001

import (
	"fmt"
	"strconv"
	"strings"
)

// An instruction is a word read as code. From the low end it has the source a (10 bits), the
// destination b (6), the flags to update (4), the condition for storing (4) and the operation (4).
// The top four bits are ignored.
type instruction uint32

func (i instruction) a() operand           { return operand(i & 63) }
func (i instruction) b() operand           { return operand(i >> 10 & 63) }
func (i instruction) mask() flagBits       { return flagBits(i >> 16 & 15) }
func (i instruction) condition() condition { return condition(i >> 20 & 15) }
func (i instruction) operation() operation { return operation(i >> 24 & 15) }

// immediate returns the source's value if the instruction itself holds it, as nine bits with a sign.
func (i instruction) immediate() (value int32, isImmediate bool) {
	return int32(i<<23) >> 23, i>>9&1 == 1
}

// An operand is a register number in four bits, under an address mode in two.
type operand uint8

const (
	direct operand = iota << 4
	indirect
	preDecrement
	postIncrement
)

func (o operand) register() uint8 { return uint8(o & 15) }
func (o operand) mode() operand   { return o & (3 << 4) }

// PC is the number of the register that is the program counter.
const PC = 15

// RegisterNames names the registers as compiled code uses them.
var RegisterNames = [16]string{"R0", "CFP", "CSP", "TSP", "X", "Y", "R6", "R7", "R8", "R9", "R10", "R11", "R12", "R13", "R14", "PC"}

func (o operand) String() string {
	forms := [...]string{"%s", "(%s)", "(-1 %s)", "(%s 1)"}
	return fmt.Sprintf(forms[o>>4], RegisterNames[o.register()])
}

// flagBits is a set of flags, laid out as in an instruction's mask.
type flagBits = uint8

const (
	flagZ flagBits = 1 << iota
	flagN
	flagV
	flagC
)

func flagNames(flags flagBits) []string {
	var names []string
	for bit, name := range []string{"Z", "N", "V", "C"} {
		if flags>>bit&1 == 1 {
			names = append(names, name)
		}
	}
	return names
}

// A condition says for which flags an instruction stores its result. Each even condition is the
// opposite of the next.
type condition uint8

const always condition = 14

// conditions gives the suffix that each condition adds to an operation's name, and what it tests.
var conditions = [16]struct{ suffix, test string }{
	{"-NC", "C = 0"}, {"-C", "C = 1"}, {"-NV", "V = 0"}, {"-V", "V = 1"},
	{"-NN", "N = 0"}, {"-N", "N = 1"}, {"-NZ", "Z = 0"}, {"-Z", "Z = 1"},
	{"-HI", "C = 0 and Z = 0"}, {"-LS", "C = 1 or Z = 1"}, {"-GE", "N = V"}, {"-LT", "N ≠ V"},
	{"-GT", "N = V and Z = 0"}, {"-LE", "N ≠ V or Z = 1"}, {"", "true"}, {"-NEVER", "false"},
}

func (when condition) holds(flags flagBits) bool {
	c, v, n, z := flags&flagC != 0, flags&flagV != 0, flags&flagN != 0, flags&flagZ != 0
	odd := [8]bool{c, v, n, z, c || z, n != v, n != v || z, false}
	return odd[when/2] == (when%2 == 1)
}

// Disassemble returns a word in assembly form, such as (MOVE NIL (-1 TSP) (PC 1)): the operation,
// the flags that it updates, the destination and the source.
func Disassemble(word uint32) string {
	i := instruction(word)
	flags, source := "NIL", i.a().String()
	if i.mask() != 0 {
		flags = "(" + strings.Join(flagNames(i.mask()), " ") + ")"
	}
	if value, isImmediate := i.immediate(); isImmediate {
		source = strconv.Itoa(int(value))
	}
	return fmt.Sprintf("(%s%s %s %v %s)", operationNames[i.operation()], conditions[i.condition()].suffix, flags, i.b(), source)
}

// FromFM8502 returns the word that has the same assembly form as one of FM8502's. The two machines
// differ in when they increment a register, but never for an instruction that the compiler emits.
func FromFM8502(word uint32) uint32 {
	const moveBit, unconditional = 1 << 15, 1 << 19
	op, when := word>>16&15, uint32(always)
	if word&moveBit != 0 {
		// A move has its condition in place of an operation. FM8502 numbers the tests of Z before those of N.
		if word&unconditional == 0 {
			when = [8]uint32{0, 1, 2, 3, 6, 7, 4, 5}[op]
		}
		op = uint32(lastMove)
	}
	widen := func(old uint32) uint32 {
		mode, register := old>>3&3, old&7
		if register == 0 {
			register = PC
		}
		return mode<<4 | register
	}
	return op<<24 | when<<20 | word>>10&15<<16 | widen(word>>5)<<10 | widen(word)
}
