// Package stores tells which data cell an interpreter's next step stores into.
package stores

import (
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A Cell is a place in the data segment.
type Cell struct{ Area, Offset int }

// IsStore reports whether an instruction stores into the data segment.
func IsStore(ins piton.Instruction) bool {
	return ins.Op == piton.Deposit || ins.Op == piton.PopGlobal || ins.Op == piton.SetGlobal
}

// Next returns what the machine's next instruction, ins, stores and where. ok is false if that is
// no store, or lacks its operands.
func Next(machine *interp.Machine, ins *piton.Instruction) (cell Cell, value piton.Object, ok bool) {
	switch depth, _ := machine.StackSizes(); {
	case ins.Op == piton.Deposit && depth > 1:
		address := machine.Peek(0)
		return Cell{int(address.Ref), int(address.Small)}, machine.Peek(1), address.Type == piton.Addr
	case (ins.Op == piton.PopGlobal || ins.Op == piton.SetGlobal) && depth > 0:
		return Cell{Area: int(ins.Arg)}, machine.Peek(0), true
	}
	return Cell{}, piton.Object{}, false
}
