package rmachine

import (
	"piton-lsp/internal/frontend/pitonlang/ladder/tagged"
	"piton-lsp/piton"
)

// allows reports whether an instruction's precondition holds. These are Piton's own preconditions,
// restated for stacks in memory. A stack pointer's offset is the number of free cells.
func (m *Machine) allows(ins *piton.Instruction) bool {
	if !m.hasOperands(ins.Op.Info()) {
		return false
	}
	switch ins.Op {
	case piton.Call:
		return m.canCall(ins.Arg, m.depth())
	case piton.PopCall:
		return m.canCall(m.peek(0).Ref, m.depth()-1)
	case piton.JumpCase:
		return m.peek(0).Below(len(m.program().Cases[ins.Arg]))
	case piton.PopJ:
		return m.peek(0).Ref == m.PC.Ref
	case piton.Locn, piton.PopLocn:
		index := m.fetch(m.local(ins.Arg))
		return index.Type == piton.Nat && index.Below(len(m.program().Locals))
	case piton.PopStar:
		return tagged.Value(ins.Constant).Below(m.depth() + 1)
	case piton.PushTempStkIndex:
		return tagged.Value(ins.Constant).Below(m.depth())
	case piton.PopN, piton.FetchTempStk:
		return m.peek(0).Below(m.depth())
	case piton.DepositTempStk:
		return m.peek(0).Below(m.depth() - 2)
	case piton.Eq:
		return m.peek(0).Type == m.peek(1).Type
	case piton.LtAddr:
		return m.peek(0).Ref == m.peek(1).Ref
	case piton.AddAddr, piton.AddNat, piton.AddInt:
		return m.Legal(m.peek(1).Plus(m.peek(0)))
	case piton.SubAddr, piton.SubNat, piton.SubInt:
		return m.Legal(m.peek(1).Minus(m.peek(0)))
	case piton.Add1Nat, piton.Add1Int:
		return m.Legal(m.peek(0).Plus(one))
	case piton.Sub1Nat, piton.Sub1Int:
		return m.Legal(m.peek(0).Minus(one))
	case piton.Mult2Nat:
		return m.Legal(m.peek(0).Plus(m.peek(0)))
	case piton.NegInt:
		return m.Legal(negated(m.peek(0)))
	case piton.IntToNat:
		return m.peek(0).Sign() >= 0
	}
	return true
}

// hasOperands checks the number and types of the operands, and that there is room for the results.
func (m *Machine) hasOperands(info *piton.Info) bool {
	if m.depth() < len(info.Pops) {
		return false
	}
	for i, slot := range info.Pops {
		if slot.Type != piton.Any && m.peek(len(info.Pops)-1-i).Type != slot.Type {
			return false
		}
	}
	return !m.TSP.Below(len(info.Pushes) - len(info.Pops))
}

func (m *Machine) canCall(program int32, arguments int) bool {
	callee := m.Source.Programs[program]
	return arguments >= callee.Formals && !m.CSP.Below(callee.FrameSize())
}
