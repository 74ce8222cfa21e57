package icode

import "iter"

// The fields of an FM8502 instruction word, each in its position.
const (
	// The operation is in bits 16 to 19.
	incr, addc, add, neg, decr, subb, sub = 1 << 16, 2 << 16, 3 << 16, 4 << 16, 5 << 16, 6 << 16, 7 << 16
	asr, lsr, xor, or, and, not           = 9 << 16, 10 << 16, 11 << 16, 12 << 16, 13 << 16, 14 << 16

	// With bit 15 set the instruction is a move, and bits 16 to 19 are its condition. 15 means always.
	moveBit                      = 1 << 15
	move, moveC, moveV           = 15<<16 | moveBit, 1<<16 | moveBit, 3<<16 | moveBit
	moveNZ, moveZ, moveNN, moveN = 4<<16 | moveBit, 5<<16 | moveBit, 6<<16 | moveBit, 7<<16 | moveBit

	// Bits 10 to 13 choose the flags that the instruction updates.
	setC, setV, setN, setZ = 1 << 13, 1 << 12, 1 << 11, 1 << 10
)

// An operand is a register and a mode: push decrements the register first, and pop increments
// it afterwards. Popping the program counter reads the next word as data.
const (
	pc, cfp, csp, tsp, x, y = 0, 1, 2, 3, 4, 5
	indirect, push, pop     = 1 << 3, 2 << 3, 3 << 3
)

// opcodes is the report's LINK-INSTRUCTION-ALIST, with the report's names.
//
// In a name the destination comes before the source. <TSP> is the word that TSP points to, * is the
// next word of code, and flags in angle brackets, such as <C>, are updated. TPUSH, TPOP, CPUSH and
// CPOP use the temporary or the control stack. A letter in braces is an operand's type: NAT, INT, BOOL,
// bit Vector, ADDR or System address. The machine has no types, so opcodes that differ only in those
// letters are one machine instruction.
var opcodes = [...]struct {
	name                                  string
	operation, flags, destination, source uint32
}{
	{"ADD_<C>_X_X{N}", add, setC, x, x},
	{"ADD_<TSP>_<TSP>{V}", add, 0, tsp | indirect, tsp | indirect},
	{"ADD_<TSP>_<TSP>{N}", add, 0, tsp | indirect, tsp | indirect},
	{"ADD_<TSP>{A}_X{N}", add, 0, tsp | indirect, x},
	{"ADD_TSP_*{N}", add, 0, tsp, pc | pop},
	{"ADD_TSP_X{N}", add, 0, tsp, x},
	{"ADD_<TSP>{I}_X{I}", add, 0, tsp | indirect, x},
	{"ADD_<TSP>{N}_X{N}", add, 0, tsp | indirect, x},
	{"ADD_PC_X{N}", add, 0, pc, x},
	{"ADD_X_X{N}", add, 0, x, x},
	{"ADD_X{N}_CSP", add, 0, x, csp},
	{"ADDC_<C>_X{N}_Y{N}", addc, setC, x, y},
	{"ADDC_<V>_X{I}_Y{I}", addc, setV, x, y},
	{"AND_<TSP>{V}_X{V}", and, 0, tsp | indirect, x},
	{"AND_<TSP>{B}_X{B}", and, 0, tsp | indirect, x},
	{"ASR_<C>_<TSP>_<TSP>{B}", asr, setC, tsp | indirect, tsp | indirect},
	{"CPOP_CFP", move, 0, cfp, csp | pop},
	{"CPOP_PC", move, 0, pc, csp | pop},
	{"CPUSH_*", move, 0, csp | push, pc | pop},
	{"CPUSH_<TSP>+", move, 0, csp | push, tsp | pop},
	{"CPUSH_CFP", move, 0, csp | push, cfp},
	{"DECR_<TSP>_<TSP>{I}", decr, 0, tsp | indirect, tsp | indirect},
	{"DECR_<TSP>_<TSP>{N}", decr, 0, tsp | indirect, tsp | indirect},
	{"INCR_<TSP>_<TSP>{I}", incr, 0, tsp | indirect, tsp | indirect},
	{"INCR_<TSP>_<TSP>{N}", incr, 0, tsp | indirect, tsp | indirect},
	{"INCR_Y_Y{N}", incr, 0, y, y},
	{"INT-TO-NAT", move, 0, x, x},
	{"JUMP-N_X", moveN, 0, pc, x},
	{"JUMP-NN_X", moveNN, 0, pc, x},
	{"JUMP-NZ_X", moveNZ, 0, pc, x},
	{"JUMP-Z_X", moveZ, 0, pc, x},
	{"JUMP_*", move, 0, pc, pc | indirect},
	{"JUMP_X{SUBR}", move, 0, pc, x},
	{"LSR_<C>_X_X{N}", lsr, setC, x, x},
	{"LSR_<TSP>_<TSP>{V}", lsr, 0, tsp | indirect, tsp | indirect},
	{"MOVE-C_<TSP>_*", moveC, 0, tsp | indirect, pc | pop},
	{"MOVE-V_<TSP>_*", moveV, 0, tsp | indirect, pc | pop},
	{"MOVE-Z_<TSP>_*", moveZ, 0, tsp | indirect, pc | pop},
	{"MOVE-N_X_*", moveN, 0, x, pc | pop},
	{"MOVE_<TSP>_*", move, 0, tsp | indirect, pc | pop},
	{"MOVE_<X{A}>_<TSP>", move, 0, x | indirect, tsp | indirect},
	{"MOVE_<X{S}>_<TSP>", move, 0, x | indirect, tsp | indirect},
	{"MOVE_CFP_CSP", move, 0, cfp, csp},
	{"MOVE_CSP_CFP", move, 0, csp, cfp},
	{"MOVE_X_*", move, 0, x, pc | pop},
	{"MOVE_X_<X{S}>", move, 0, x, x | indirect},
	{"MOVE_X_TSP", move, 0, x, tsp},
	{"MOVE_X_X", move, 0, x, x},
	{"MOVE_Y_*", move, 0, y, pc | pop},
	{"MOVE_Y_<Y{S}>", move, 0, y, y | indirect},
	{"MOVE_Y_TSP", move, 0, y, tsp},
	{"NEG_<TSP>_<TSP>{I}", neg, 0, tsp | indirect, tsp | indirect},
	{"NOT_<TSP>_<TSP>{V}", not, 0, tsp | indirect, tsp | indirect},
	{"OR_<TSP>{V}_X{V}", or, 0, tsp | indirect, x},
	{"OR_<TSP>{B}_X{B}", or, 0, tsp | indirect, x},
	{"SUB_<C>_<TSP>{A}_X{A}", sub, setC, tsp | indirect, x},
	{"SUB_<C>_<TSP>{N}_X{N}", sub, setC, tsp | indirect, x},
	{"SUB_<NV>_<TSP>{I}_X{I}", sub, setN | setV, tsp | indirect, x},
	{"SUB_<TSP>{A}_X{N}", sub, 0, tsp | indirect, x},
	{"SUB_X{S}_Y{N}", sub, 0, x, y},
	{"SUB_<TSP>{I}_X{I}", sub, 0, tsp | indirect, x},
	{"SUB_<TSP>{N}_X{N}", sub, 0, tsp | indirect, x},
	{"SUB_<TSP>{S}_X{S}", sub, 0, tsp | indirect, x},
	{"SUB_<Z>_X{S}_Y{S}", sub, setZ, x, y},
	{"SUBB_<C>_X{N}_Y{N}", subb, setC, x, y},
	{"SUBB_<V>_X{I}_Y{I}", subb, setV, x, y},
	{"TPOP_<C>_X", move, setC, x, tsp | pop},
	{"TPOP_<X{A}>", move, 0, x | indirect, tsp | pop},
	{"TPOP_<X{S}>", move, 0, x | indirect, tsp | pop},
	{"TPOP_PC", move, 0, pc, tsp | pop},
	{"TPOP_X", move, 0, x, tsp | pop},
	{"TPOP_Y", move, 0, y, tsp | pop},
	{"TPOP{V}_<Z>_Y", move, setZ, y, tsp | pop},
	{"TPOP{B}_<Z>_Y", move, setZ, y, tsp | pop},
	{"TPOP{I}_<ZN>_Y", move, setZ | setN, y, tsp | pop},
	{"TPOP{N}_<Z>_Y", move, setZ, y, tsp | pop},
	{"TPUSH_*", move, 0, tsp | push, pc | pop},
	{"TPUSH_<X{A}>", move, 0, tsp | push, x | indirect},
	{"TPUSH_<X{S}>", move, 0, tsp | push, x | indirect},
	{"TPUSH_CSP", move, 0, tsp | push, csp},
	{"TPUSH_TSP", move, 0, tsp | push, tsp},
	{"TPUSH_X", move, 0, tsp | push, x},
	{"XOR_<TSP>_<TSP>", xor, 0, tsp | indirect, tsp | indirect},
	{"XOR_<TSP>{V}_X{V}", xor, 0, tsp | indirect, x},
	{"XOR_<TSP>{B}_*{B}", xor, 0, tsp | indirect, pc | pop},
	{"XOR_<TSP>{B}_X{B}", xor, 0, tsp | indirect, x},
	{"XOR_<Z>_<TSP>_X", xor, setZ, tsp | indirect, x},
}

// Opcode is an i-code instruction. It has no operands: one whose name has a * takes the next word.
type Opcode uint8

// Opcodes yields every opcode.
func Opcodes() iter.Seq[Opcode] {
	return func(yield func(Opcode) bool) {
		for op := 0; op < len(opcodes) && yield(Opcode(op)); op++ {
		}
	}
}

func (op Opcode) String() string { return opcodes[op].name }

// Assemble returns the opcode's machine word, as the report's MCI does.
func (op Opcode) Assemble() uint32 {
	// The source operand is in bits 0 to 4, and the destination in bits 5 to 9.
	row := &opcodes[op]
	return row.operation | row.flags | row.destination<<5 | row.source
}
