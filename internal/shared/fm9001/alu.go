package fm9001

import "math"

// An operation is a function of the ALU, numbered as its op-code.
type operation uint8

const (
	move operation = iota
	incr
	addc
	add
	neg
	decr
	subb
	sub
	ror
	asr
	lsr
	xor
	or
	and
	not
	lastMove // the same as move, and the one that compiled code uses
)

var operationNames = [16]string{"MOVE", "INCR", "ADDC", "ADD", "NEG", "DECR", "SUBB", "SUB", "ROR", "ASR", "LSR", "XOR", "OR", "AND", "NOT", "MOVE"}

// alu returns an operation's result and all four new flags. The old carry is 0 or 1.
func alu(op operation, a, b, oldCarry uint32) (result uint32, flags flagBits) {
	switch op {
	case move, lastMove:
		result = a
	case incr:
		result, flags = sum(a, +1, 1, 0)
	case addc:
		result, flags = sum(b, +1, a, oldCarry)
	case add:
		result, flags = sum(b, +1, a, 0)
	case neg:
		result, flags = sum(0, -1, a, 0)
	case decr:
		result, flags = sum(a, -1, 1, 0)
	case subb:
		result, flags = sum(b, -1, a, oldCarry)
	case sub:
		result, flags = sum(b, -1, a, 0)
	case ror:
		result, flags = oldCarry<<31|a>>1, flagIf(a&1 == 1, flagC)
	case asr:
		result, flags = a&(1<<31)|a>>1, flagIf(a&1 == 1, flagC)
	case lsr:
		result, flags = a>>1, flagIf(a&1 == 1, flagC)
	case xor:
		result = b ^ a
	case or:
		result = b | a
	case and:
		result = b & a
	case not:
		result = ^a
	}
	return result, flags | flagIf(result == 0, flagZ) | flagIf(int32(result) < 0, flagN)
}

// sum returns p + sign × (q + carry). It works out the exact value twice, with the words read as
// unsigned and as signed. C says that the first does not fit in a word, and V that the second does not.
func sum(p uint32, sign int64, q, carry uint32) (uint32, flagBits) {
	unsigned := int64(p) + sign*(int64(q)+int64(carry))
	signed := int64(int32(p)) + sign*(int64(int32(q))+int64(carry))
	return uint32(unsigned), flagIf(unsigned < 0 || unsigned > math.MaxUint32, flagC) | flagIf(signed < math.MinInt32 || signed > math.MaxInt32, flagV)
}

func flagIf(set bool, flag flagBits) flagBits {
	if set {
		return flag
	}
	return 0
}
