package icode

import "piton-lsp/piton"

// Cost returns the number of FM8502 instructions from the first word of an instruction to the
// first word of the next one executed: its term in FM8502-CLOCK. A RET includes the postlude.
// A call leaves out the prelude, which is the callee's EntryCost. The sign is that of the value
// tested, and matters only to TEST-INT-AND-JUMP.
func Cost(ins *piton.Instruction, sign int) int {
	cost := opTemplates()[ins.Op].instructions
	switch {
	case ins.Op == piton.Ret:
		cost += leave.instructions
	case ins.Op == piton.JumpCase:
		// Only one of the jumps in its table runs.
		cost += opTemplates()[piton.Jump].instructions
	// Of the rest, only a TEST-…-AND-JUMP has more than its own template.
	case ins.Op.Info().Operand != piton.TestAndLabel:
	// A branch runs to its last instruction, except that POS and NOT-POS leave early for a value that
	// is not positive.
	case ins.Test != piton.Pos && ins.Test != piton.NotPos || sign > 0:
		cost += branchTemplates()[ins.Test].instructions
	case sign < 0:
		cost += 2 // loads the target and leaves by JUMP-N_X
	default:
		cost += 3 // passes that, and leaves by JUMP-Z_X
	}
	return cost
}

// EntryCost returns the number of FM8502 instructions in a program's prelude.
func EntryCost(program *piton.Program) int {
	return enter.instructions + (len(program.Locals)-program.Formals)*initialise.instructions + program.Formals*bind.instructions
}
