package fm8502

// An operation is a function of the ALU, numbered as its opcode.
type operation uint8

const (
	aluMove operation = iota
	aluIncr
	aluAddc
	aluAdd
	aluNeg
	aluDecr
	aluSubb
	aluSub
	aluRor
	aluAsr
	aluLsr
	aluXor
	aluOr
	aluAnd
	aluNot
)

var operationNames = [...]string{
	"MOVE", "INCR", "ADDC", "ADD", "NEG", "DECR", "SUBB", "SUB",
	"ROR", "ASR", "LSR", "XOR", "OR", "AND", "NOT",
}

// alu is the report's BV-ALU-CV. It returns the result and all four condition codes.
func alu(op operation, a, b uint32, before flagBits) (result uint32, flags flagBits) {
	// C is the highest flag, so the division gives 1 if it is set and 0 if not.
	carryIn := uint32(before / flagC)
	var carry, overflow uint32
	switch op {
	case aluMove:
		result = a
	case aluIncr:
		result, carry, overflow = add(a, 0, 1)
	case aluAddc:
		result, carry, overflow = add(b, a, carryIn)
	case aluAdd:
		result, carry, overflow = add(b, a, 0)
	case aluNeg:
		result, carry, overflow = subtract(0, a, 0)
	case aluDecr:
		result, carry, overflow = subtract(a, 0, 1)
	case aluSubb:
		result, carry, overflow = subtract(b, a, carryIn)
	case aluSub:
		result, carry, overflow = subtract(b, a, 0)
	case aluRor:
		result, carry = a>>1|carryIn<<31, a&1
	case aluAsr:
		result, carry = halveSigned(a), a&1
	case aluLsr:
		result, carry = a>>1, a&1
	case aluXor:
		result = a ^ b
	case aluOr:
		result = a | b
	case aluAnd:
		result = a & b
	case aluNot:
		result = ^a
	}
	return result, flagBits(carry)*flagC | flagBits(overflow)*flagV | flagBits(result>>31)*flagN | flagIf(result == 0, flagZ)
}

// add returns p + q + carryIn, with its carry and overflow as 0 or 1. A signed sum overflows when the
// operands have the same sign and the sum has the other.
func add(p, q, carryIn uint32) (sum, carry, overflow uint32) {
	wide := uint64(p) + uint64(q) + uint64(carryIn)
	sum = uint32(wide)
	return sum, uint32(wide >> 32), (^(p ^ q) & (p ^ sum)) >> 31
}

// subtract returns p - q - borrowIn, with its borrow and overflow as 0 or 1. A borrow wraps the wide
// result round, which sets its top bit. A signed difference overflows when the operands' signs differ
// and the result's sign is not p's.
func subtract(p, q, borrowIn uint32) (difference, borrow, overflow uint32) {
	wide := uint64(p) - uint64(q) - uint64(borrowIn)
	difference = uint32(wide)
	return difference, uint32(wide >> 63), ((p ^ q) & (p ^ difference)) >> 31
}

func flagIf(set bool, flag flagBits) flagBits {
	if set {
		return flag
	}
	return 0
}
