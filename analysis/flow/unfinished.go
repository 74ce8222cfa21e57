package flow

import (
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/piton"
)

// A program with an error is most likely being written, which is when hints help most. It is followed
// as far as its code makes sense, for hints alone: it has no effect and no warnings, and to its
// callers it may do anything.

// intendedOp returns an instruction's opcode. If the instruction is ill-formed, that is the opcode as
// written where its effect on the stack does not depend on the operand, and otherwise Invalid.
func intendedOp(ins *piton.Instruction) piton.Op {
	if ins.Op != piton.Invalid {
		return ins.Op
	}
	op := piton.OpNamed(ins.Form().Head())
	// With an operand that its opcode does not take, an instruction is meant to do something else.
	strayOperand := op.Info().Operand == piton.NoOperand && op != piton.Ret
	if strayOperand || op == piton.Call || op == piton.PushJ || op == piton.PopStar {
		return piton.Invalid
	}
	return op
}

// appendTargets appends the offsets of the labels that an instruction may go to, even if it is
// ill-formed. The offset of a label that is not yet defined is negative.
func (p *program) appendTargets(targets []int, ins *piton.Instruction) []int {
	if ins.Op == piton.Invalid && intendedOp(ins) == piton.JumpCase {
		// The checker resolves the labels of a JUMP-CASE whenever they form a proper, non-empty list.
		if form := ins.Form(); len(form.Items()) > 1 && form.Tail() == nil && int(ins.Arg) < len(p.Cases) {
			ins = &piton.Instruction{Op: piton.JumpCase, Arg: ins.Arg}
		}
	}
	return controlflow.AppendTargets(targets, p.Program, ins)
}

// followIllFormed follows an instruction that has an error. It is the last of its block.
func (e *engine) followIllFormed() {
	op := intendedOp(e.ins)
	if op == piton.Invalid {
		e.callUnknown()
		return
	}
	e.popOperands(op.Info())
	for _, slot := range op.Info().Pushes {
		v := e.anyOfType(slot.Type)
		if op == piton.SetLocal || op == piton.SetGlobal {
			v = e.operands[0].value
		}
		e.push(&v)
	}
	e.recordState()
	for _, target := range e.inst.appendTargets(nil, e.ins) {
		if target >= 0 {
			e.flowTo(e.inst.start + site(target))
		}
	}
	if !op.MayEndProgram() {
		e.flowTo(e.at + 1)
	}
}

// lostInUnfinished reports whether an error in the current program has left the depth unknown. Such
// a path ends where it meets one that knows better, as at the top of a loop.
func (e *engine) lostInUnfinished() bool {
	return e.inst.Broken && e.depthUncertain && !e.depth.exact()
}

// enterUnreached follows, from an unknown stack, the blocks of an unfinished program that nothing
// leads to yet. It reports whether it finished within the budget.
func (e *engine) enterUnreached(p *program) bool {
	for i := p.firstBlock; i < p.firstBlock+p.blocks; i++ {
		if e.blocks[i].nodes != nil {
			continue
		}
		e.state = state{stack: unknownStack, depthUncertain: true, locals: p.generic.groups[0].in.locals}
		// The temporaries may have changed on the way here.
		for local := p.Formals; local < len(p.Locals); local++ {
			v := e.unknownValue()
			e.locals = e.set(e.locals, p.localLevels, local, e.cons(&v, 0))
			e.work++
		}
		e.inst, e.at, e.route = p.generic, nowhere, 0
		e.node, e.via = nil, nil
		e.flowTo(e.blocks[i].start)
		done := e.solve() && e.takeSkipped()
		if !done {
			return false
		}
	}
	return true
}
