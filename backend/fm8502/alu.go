package fm8502

import "piton-lsp/internal/shared/fused"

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
		result, carry, overflow = fused.Add(a, 0, 1)
	case aluAddc:
		result, carry, overflow = fused.Add(b, a, carryIn)
	case aluAdd:
		result, carry, overflow = fused.Add(b, a, 0)
	case aluNeg:
		result, carry, overflow = fused.Subtract(0, a, 0)
	case aluDecr:
		result, carry, overflow = fused.Subtract(a, 0, 1)
	case aluSubb:
		result, carry, overflow = fused.Subtract(b, a, carryIn)
	case aluSub:
		result, carry, overflow = fused.Subtract(b, a, 0)
	case aluRor:
		result, carry = a>>1|carryIn<<31, a&1
	case aluAsr:
		result, carry = uint32(int32(a)>>1), a&1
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

func flagIf(set bool, flag flagBits) flagBits {
	if set {
		return flag
	}
	return 0
}
