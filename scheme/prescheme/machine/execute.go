package machine

import (
	"math"

	"piton-lsp/scheme/prescheme/types"
)

// An operation stands for one or more instructions. It reads the registers a, b and c.
type operation struct {
	code            opcode
	a, b, c, result register
	// address is that of its instruction or, if it jumps, where it goes. The block has taken so many
	// steps by then, and replaced is the last tail call among them that the machine has yet to note, or 0.
	address, steps, replaced int32
}

type opcode uint8

const (
	// opStop leaves its instruction to Step.
	opStop opcode = iota
	opMove
	// opDefined stops at a global that has no value yet.
	opDefined
	// opOperator copies a procedure, and stops at an unspecified one.
	opOperator
	// opCall and opReturn keep the user's calls.
	opCall
	opReturn

	opJump
	// opJumpTo goes to the procedure in a.
	opJumpTo
	// opJumpBy goes to the arm with the index in a, if table number c has one.
	opJumpBy

	// A comparison's opposite differs from it in the lowest bit, counting from opLess.
	opLess
	opNotLess
	opEqual
	opNotEqual
	// The branches are in the order of the comparisons.
	opJumpIfLess
	opJumpIfNotLess
	opJumpIfEqual
	opJumpIfNotEqual

	// opApply is any primitive, and always stops for applyPlainly. The rest stop for it in their rare cases.
	opApply
	opAdd
	opSubtract
	opMultiply
	opAbs
	opQuotient
	opRemainder
	opShiftLeft
	opShiftRight
	opLowBits
	opAnd
	opOr
	opXor
	opComplement
	opWrappingAdd
	opWrappingSubtract
	opWrappingMultiply
	opLogicalShiftLeft
	opLogicalShiftRight
	opAddrToInt
	opCharToInt
	opIntToChar
	// opIntToAddr tries the vector with the number c, which it found last time.
	opIntToAddr
	opAddrAdd
	opVectorRef
	opVectorSet
	opByteRef
	opByteSet
)

// execute runs operations from next on. It returns at one that stops, or after one that has jumped to
// m.pc, where there is no block yet or too few steps are left. It makes no calls, which would cost its
// variables their place in the processor's registers.
func (m *Abstract) execute(next uint32) (last uint32, jumped bool) {
	ops, r := m.blocks.ops, m.blocks.registers
	for ; ; next++ {
		o := &ops[next]
		first := r[o.a]
		a, b := int64(first.Word()), int64(r[o.b].Word())
		var target int32
		var exact int64
		switch o.code {
		case opMove:
			r[o.result] = first
			continue
		case opDefined:
			if first.Kind() == types.Any {
				return next, false
			}
			continue
		case opOperator:
			if a == 0 {
				return next, false
			}
			r[o.result] = first
			continue
		case opCall:
			count := len(m.calls)
			if count == cap(m.calls) {
				return next, false
			}
			m.noteReplaced(o.replaced)
			m.calls = m.calls[:count+1]
			m.calls[count] = call{began: o.address}
			continue
		case opReturn:
			m.noteReplaced(o.replaced)
			m.calls = m.calls[:max(1, len(m.calls)-1)]
			continue

		case opJump:
			goto jump
		case opJumpTo:
			target = int32(a)
			goto jumpToTarget
		case opJumpBy:
			arms := m.program.Tables[o.c]
			if uint64(a) < uint64(len(arms)) {
				target = arms[a]
				goto jumpToTarget
			}
			continue
		case opLess:
			r[o.result] = boolean(a < b)
			continue
		case opNotLess:
			r[o.result] = boolean(a >= b)
			continue
		case opEqual:
			r[o.result] = boolean(a == b)
			continue
		case opNotEqual:
			r[o.result] = boolean(a != b)
			continue
		case opJumpIfLess:
			if a < b {
				goto jump
			}
			continue
		case opJumpIfNotLess:
			if a >= b {
				goto jump
			}
			continue
		case opJumpIfEqual:
			if a == b {
				goto jump
			}
			continue
		case opJumpIfNotEqual:
			if a != b {
				goto jump
			}
			continue

		case opAdd:
			exact = a + b
		case opSubtract:
			exact = a - b
		case opMultiply:
			exact = a * b
		case opAbs:
			exact = max(a, -a)
		case opQuotient:
			if b <= 0 {
				return next, false
			}
			exact = int64(int32(a) / int32(b))
		case opRemainder:
			if b <= 0 {
				return next, false
			}
			exact = int64(int32(a) % int32(b))
		case opShiftLeft:
			if uint64(b) >= 32 {
				return next, false
			}
			exact = a << b
		case opShiftRight:
			if uint64(b) >= 32 {
				return next, false
			} else if a < 0 {
				a += 1<<b - 1
			}
			exact = a >> b
		case opLowBits:
			if uint64(b) >= 32 {
				return next, false
			}
			exact = a & (1<<b - 1)
		case opAnd:
			exact = a & b
		case opOr:
			exact = a | b
		case opXor:
			exact = a ^ b
		case opComplement:
			exact = ^a
		case opWrappingAdd:
			exact = wrap(a + b)
		case opWrappingSubtract:
			exact = wrap(a - b)
		case opWrappingMultiply:
			exact = wrap(a * b)
		case opLogicalShiftLeft:
			if b < 0 {
				return next, false
			}
			exact = wrap(a << b)
		case opLogicalShiftRight:
			if b < 0 {
				return next, false
			}
			exact = wrap(unsigned(a) >> b)
		case opAddrToInt:
			exact = a
		case opCharToInt:
			if a == endOfFile {
				return next, false
			}
			exact = a
		case opIntToChar:
			if uint64(a) > math.MaxUint8 {
				return next, false
			}
			r[o.result] = NewValue(types.Chr, int32(a))
			continue

		case opIntToAddr:
			if v := m.heap.vectors[o.c]; int32(a) < v.start || int32(a) > v.end {
				return next, false
			}
			r[o.result] = NewValue(types.Pointer, int32(a)).inVector(int(o.c))
			continue
		case opAddrAdd:
			if a+b != int64(int32(a+b)) || first.vector() == 0 {
				return next, false
			}
			r[o.result] = NewValue(types.Pointer, int32(a+b)).inVector(first.vector())
			continue
		case opVectorRef:
			if !m.heap.reaches(first, a+b) {
				return next, false
			}
			r[o.result] = integer(m.heap.words[a+b])
			continue
		case opVectorSet:
			if !m.heap.reaches(first, a+b) {
				return next, false
			}
			m.heap.words[a+b] = r[o.c].Word()
			continue
		case opByteRef:
			if !m.heap.reaches(first, a+b>>2) {
				return next, false
			}
			exact = int64(m.heap.words[a+b>>2] >> (8 * (^b & 3)) & 0xff)
		case opByteSet:
			if !m.heap.reaches(first, a+b>>2) {
				return next, false
			}
			word, shift := &m.heap.words[a+b>>2], 8*(^b&3)
			*word = *word&^(0xff<<shift) | r[o.c].Word()&0xff<<shift
			continue
		default:
			return next, false
		}
		if exact != int64(int32(exact)) {
			return next, false
		}
		r[o.result] = integer(int32(exact))
		continue

	jump:
		target = o.address
	jumpToTarget:
		m.blocks.left -= uint64(o.steps)
		m.noteReplaced(o.replaced)
		start := m.blocks.starts[target]
		if start == 0 || m.blocks.left < blockSteps {
			m.pc = target
			return next, true
		}
		next = start - 1
	}
}

// reaches reports whether an address is in a pointer's vector.
func (h *heap) reaches(pointer Value, address int64) bool {
	v := h.vectors[pointer.vector()]
	return int64(v.start) <= address && address < int64(v.end)
}
