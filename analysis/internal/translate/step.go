package translate

import (
	"fmt"

	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// underflowMessage is the obligation where a routine reaches below the values that it takes. The
// contract says nothing of that part of the stack.
const underflowMessage = "the stack must hold %s, but it may have nothing under the values that the routine takes"

// step executes one instruction, and returns the paths that go on. It may reuse p.
func (t *translator) step(p *path) []*path {
	ins := t.state.Instruction(p.at)
	info := ins.Op.Info()
	if len(p.stack) < len(info.Pops) {
		return t.stop(p, underflowMessage, "the operands of "+info.Name)
	}
	operands := p.pop(len(info.Pops))
	for i, slot := range info.Pops {
		t.budget.Spend(len(operands[i].n.Terms))
		if v := operands[i]; slot.Type != piton.Any && v.tag != slot.Type {
			return t.stop(p, "%s must be %s, but it is %s", v.text, describe(slot.Type), describe(v.tag))
		}
	}
	if info.Operand == piton.TestAndLabel {
		return t.test(p, ins, operands[0])
	}
	p.charge(ins, 0)
	if info.Control != piton.Continues {
		return t.transfer(p, ins, operands)
	}
	switch ins.Op {
	case piton.NoOp, piton.Pop:
		return p.next()
	case piton.PushConstant:
		return p.next(t.constant(ins.Constant))
	case piton.PushLocal, piton.PopLocal, piton.SetLocal, piton.Locn, piton.PopLocn:
		return t.accessLocal(p, ins, operands)
	case piton.PushGlobal, piton.PopGlobal, piton.SetGlobal, piton.Fetch, piton.Deposit:
		return t.accessMemory(p, ins, operands)
	case piton.PopStar:
		return t.drop(p, t.constant(ins.Constant))
	case piton.PopN:
		return t.drop(p, operands[0])
	case piton.PushTempStkIndex, piton.FetchTempStk, piton.DepositTempStk:
		return t.accessStack(p, ins, operands)
	case piton.PushCtrlStkFreeSize, piton.PushTempStkFreeSize:
		return p.next(t.arbitrary(p, contract.Type{Tag: piton.Nat}, "the free size"))
	}
	return t.compute(p, ins.Op, operands)
}

// eachIndex forks on the value of an index, from 0 to count - 1, and calls then for each that is
// possible.
func (t *translator) eachIndex(p *path, index linear.Expr, count int, then func(q *path, i int) []*path) (paths []*path) {
	for i := range count {
		t.budget.Spend(factWork)
		if index.IsConst() && index.Const.Cmp(linear.N(i)) == 0 {
			return then(p, i)
		}
		if q := t.when(p, linear.Same(index, linear.Number(i))); q != nil {
			paths = append(paths, then(q, i)...)
		}
	}
	return paths
}

// test executes a conditional jump, by forking on the tested value's sign. Two neighbouring signs
// share a path only where the test gives them the same outcome and the same cost on FM8502, as NEG
// does for zero and positive.
func (t *translator) test(p *path, ins *piton.Instruction, v value) (paths []*path) {
	type signs struct{ least, most int }
	groups := []signs{{-1, -1}, {0, 0}, {1, 1}}
	switch {
	case v.tag != piton.Int:
		groups = groups[1:]
	case ins.Test == piton.Neg || ins.Test == piton.NotNeg:
		groups = []signs{{-1, -1}, {0, 1}}
	}
	for _, group := range groups {
		var guard []linear.Constraint
		if group.least >= 0 {
			guard = append(guard, linear.AtMost(linear.Number(group.least), v.n))
		}
		if group.most <= 0 {
			guard = append(guard, linear.AtMost(v.n, linear.Number(group.most)))
		}
		q := t.when(p, guard...)
		if q == nil {
			continue
		}
		q.charge(ins, group.least)
		if ins.Test.Holds(group.least) {
			paths = append(paths, q.jump(int(ins.Arg))...)
		} else {
			paths = append(paths, q.next()...)
		}
	}
	return paths
}

// transfer executes a call, a return, or a jump that tests no value.
func (t *translator) transfer(p *path, ins *piton.Instruction, operands []value) []*path {
	target := int(ins.Arg)
	switch ins.Op {
	case piton.Call:
		return t.call(p, target)
	case piton.PopCall:
		if operands[0].code == nil {
			return t.stop(p, "the prover must know which program %s is", operands[0].text)
		}
		return t.call(p, int(operands[0].code.Ref))
	case piton.Ret:
		return t.ret(p)
	case piton.Jump:
		return p.jump(target)
	case piton.JumpCase:
		cases, n := t.state.Programs[p.at.Program].Cases[ins.Arg], operands[0]
		t.require(p, linear.Less(n.n, linear.Number(len(cases))), "%s must be less than %d, the number of labels", n.text, len(cases))
		return t.eachIndex(p, n.n, len(cases), func(q *path, i int) []*path { return q.jump(int(cases[i])) })
	case piton.PushJ:
		p.push(t.constant(piton.Place{Program: p.at.Program, Offset: p.at.Offset + 1}.Object()))
		return p.jump(target)
	case piton.PopJ:
		if to := operands[0].code; to != nil && to.Place().Program == p.at.Program {
			return p.jump(to.Place().Offset)
		}
		return t.stop(p, "%s must be a known address in this program", operands[0].text)
	case piton.JumpIfTempStkEmpty:
		if len(p.stack) > 0 {
			return p.next()
		}
		isEmpty, isNot := t.when(p, linear.Same(t.base, linear.Number(0))), t.when(p, linear.Less(linear.Number(0), t.base))
		return append(isEmpty.jump(target), isNot.next()...)
	case piton.JumpIfTempStkFull:
		// A proof assumes that the stack has enough room, but that may be just enough. So it may be
		// full or not.
		return append(p.clone().jump(target), p.next()...)
	}
	return t.stop(p, "the prover does not know %s", ins.Op)
}

func (t *translator) accessLocal(p *path, ins *piton.Instruction, operands []value) []*path {
	names := t.state.Programs[p.at.Program].Locals
	access := func(q *path, local int) []*path {
		if len(operands) > 0 {
			q.locals()[local] = operands[0]
		}
		if len(ins.Op.Info().Pushes) == 0 {
			return q.next()
		}
		return q.next(q.locals()[local].named(names[local].Name))
	}
	if ins.Op != piton.Locn && ins.Op != piton.PopLocn {
		return access(p, int(ins.Arg))
	}
	index, name := p.locals()[ins.Arg], names[ins.Arg].Name
	if index.tag != piton.Nat {
		return t.stop(p, "%s must be a NAT, but it is %s", name, describe(index.tag))
	}
	t.require(p, linear.Less(index.n, linear.Number(len(names))), "%s must be less than %d, the number of locals", name, len(names))
	return t.eachIndex(p, index.n, len(names), access)
}

// drop pops count values, by forking on the count.
func (t *translator) drop(p *path, count value) []*path {
	tooMany := linear.Less(linear.Number(len(p.stack)), count.n)
	t.forbid(p, []linear.Constraint{tooMany}, true, fmt.Sprintf(underflowMessage, count.text+" values"))
	return t.eachIndex(p, count.n, len(p.stack)+1, func(q *path, n int) []*path {
		q.pop(n)
		return q.next()
	})
}

// accessStack follows the indices that stay in the routine's own part of the stack. The rest is
// the caller's, of which the contract says nothing.
func (t *translator) accessStack(p *path, ins *piton.Instruction, operands []value) []*path {
	if ins.Op == piton.PushTempStkIndex {
		count := t.constant(ins.Constant)
		if count.n.Const.Cmp(linear.N(len(p.stack))) >= 0 {
			return t.stop(p, underflowMessage, "more than "+count.text+" values")
		}
		// The stack's limit fits in a word, and so does its depth.
		p.assume(linear.AtMost(t.base.Plus(len(p.stack)), t.greatest(piton.Nat)).OfWord())
		return p.next(value{tag: piton.Nat, n: t.base.Plus(len(p.stack) - 1).Sub(count.n), text: "the stack index"})
	}
	index := operands[len(operands)-1]
	cells := len(p.stack)
	if ins.Op == piton.FetchTempStk {
		cells++ // the index can fetch itself
	}
	own := index.n.Sub(t.base)
	text := index.text + " must be the index of a value that the routine took or pushed"
	t.forbid(p, []linear.Constraint{linear.Less(own, linear.Number(0))}, true, text)
	t.require(p, linear.Less(own, linear.Number(cells)), "%s", text)
	return t.eachIndex(p, own, cells, func(q *path, i int) []*path {
		switch {
		case ins.Op == piton.DepositTempStk:
			q.stack[i] = operands[0]
			return q.next()
		case i == len(q.stack):
			return q.next(index)
		}
		return q.next(q.stack[i])
	})
}
