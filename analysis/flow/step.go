package flow

import "piton-lsp/piton"

// A cursor is the engine's place in the block that it is running, with the state there.
type cursor struct {
	state
	inst *instance
	// node is being run. via is the callee's exit while a return is being followed, and otherwise nil.
	node, via *node
	route     route
	at        site
	ins       *piton.Instruction
	record    *record
	// operands holds what the instruction has popped, deepest first. No opcode's Pops has more than
	// three.
	operands [3]operand
	// copies says which of the cells pushed last still equal a variable.
	copies     [4]copyOf
	comparison comparison
	// returnTo is the last PC constant of this program that the block pushed, or nowhere. A JUMP after
	// it may be a PUSHJ that is written out.
	returnTo site
	// failedAt is the last instruction of the block that cannot succeed, or nowhere.
	failedAt site
}

// An operand is a popped value, and the variable that holds the same object, if any.
type operand struct {
	value
	cell     cellID
	variable variable
}

// run follows a node's state through its block.
func (e *engine) run(n *node) {
	end := e.blocks[e.blockOf[n.start]+1].start
	if n.records == nil {
		n.records = e.recordSlab.Make(int(end - n.start))
	}
	n.findings = nil
	e.state = n.in
	e.inst, e.node, e.via = n.inst, n, nil
	e.route = n.route
	e.copies = [len(e.copies)]copyOf{}
	e.comparison.cell = 0
	e.returnTo = nowhere
	e.failedAt = nowhere
	body := n.inst.Body[n.start-n.inst.start:]
	for i := range n.records {
		e.work++
		if e.exhausted() {
			return
		}
		e.at, e.ins, e.record = n.start+site(i), &body[i], &n.records[i]
		*e.record = record{slack: infiniteHeight}
		if e.ins.Op == piton.Invalid {
			e.followIllFormed()
			return
		}
		info := e.ins.Op.Info()
		e.popOperands(info)
		if info.Control != piton.Continues {
			e.transfer()
			return
		}
		e.execute(info)
		if e.failedAt == e.at {
			// The opcode itself may be the mistake, and then its results are wrong too.
			e.markStackUnreliable()
		}
		e.recordState()
	}
	e.flowTo(end)
}

// recordState records the current state as the one after the instruction.
func (e *engine) recordState() {
	e.record.after, e.record.locals = e.stack, e.locals
	if e.floor < e.inst.lowest && e.isComplete(&e.stack) {
		e.inst.lowest = e.floor
	}
}

// previous returns an earlier instruction of the block, or an invalid one.
func (e *engine) previous(by site) *piton.Instruction {
	if e.at-by < e.node.start {
		return &noInstruction
	}
	return &e.inst.Body[e.at-by-e.inst.start]
}

var noInstruction piton.Instruction

// popOperands pops the operands that the instruction table lists, and checks their number and types.
func (e *engine) popOperands(info *piton.Info) {
	if len(info.Pushes) > len(info.Pops) {
		e.record.checks |= hasTempRoom
	}
	count := int32(len(info.Pops))
	if count == 0 {
		return
	}
	e.requireCells(height{count, count})
	for i := count - 1; i >= 0; i-- {
		o := &e.operands[i]
		o.cell = e.top
		o.variable = e.copiedVariable(e.top)
		e.pop(&o.value)
	}
	// Of several wrong operands, blame a reliable one if there is any, since only that gets a warning.
	wrong := -1
	for i := range info.Pops {
		want, o := info.Pops[i].Type, &e.operands[i]
		if want == piton.Any {
			continue
		}
		e.record.checks |= hasTypes
		e.inst.use(o.input, only(want))
		if o.types&only(want) == 0 && (wrong < 0 || o.flags&unreliable == 0) {
			wrong = i
		}
	}
	if wrong >= 0 {
		e.reportMismatch(wrong)
	}
	for i := range info.Pops {
		if want, o := info.Pops[i].Type, &e.operands[i]; want != piton.Any && !o.is(want) {
			e.narrow(o, want)
		} else if o.flags&relative != 0 && want != piton.Any && e.ins.Op != piton.FetchTempStk && e.ins.Op != piton.DepositTempStk {
			// The instruction needs the index as a number, and that depends on the unknown base.
			o.value = e.absolute(o.value)
			o.variable = 0
		}
	}
}

// narrow goes on as if an operand had the type that the instruction needs. A run that gets past the
// instruction does have that type, so the operand's variable is narrowed too.
func (e *engine) narrow(o *operand, want piton.Type) {
	e.record.unproven |= hasTypes
	if o.types&only(want) == 0 {
		// No run gets past. The variable keeps its type for its other uses, but is marked so that it gets
		// no second warning.
		o.flags |= unreliable
		e.refine(o.variable, &o.value)
		o.variable = 0
	}
	o.types = only(want)
	o.interval = e.ranges[want]
	o.area = anyArea
	o.flags = o.flags &^ relative
	e.refine(o.variable, &o.value)
}

// use notes that an input is needed with one of some types.
func (inst *instance) use(in input, types typeSet) {
	switch {
	case in > 0:
		inst.formalUses[in-1] |= types
	case in < 0:
		for len(inst.underUses) < int(-in) {
			inst.underUses = append(inst.underUses, 0)
		}
		inst.underUses[-in-1] |= types
	}
}

// uses returns the types that instructions have demanded of an input.
func (inst *instance) uses(in input) typeSet {
	switch {
	case in > 0:
		return inst.formalUses[in-1]
	case in < 0 && int(-in) <= len(inst.underUses):
		return inst.underUses[-in-1]
	}
	return 0
}

// require records whether the condition on the operands' values, Requires in the instruction table,
// holds always, sometimes or never.
func (e *engine) require(always, sometimes bool) {
	e.record.checks |= hasValues
	if !always {
		e.record.unproven |= hasValues
	}
	if !sometimes {
		e.reportFailure()
	}
}

// execute gives the results of an instruction that goes on to the next.
func (e *engine) execute(info *piton.Info) {
	first, arg := &e.operands[0].value, e.ins.Arg
	switch e.ins.Op {
	case piton.NoOp:
	case piton.Pop:
		if first.is(piton.PC) && first.exact() {
			// Dropping a return address abandons that PUSHJ.
			e.route = e.popRoute(e.route, site(first.lo))
		}
	case piton.PushConstant:
		v := e.constant(e.ins.Constant)
		if v.is(piton.PC) && int(e.ins.Constant.Ref) == e.inst.index && v.exact() {
			e.returnTo = site(v.lo)
		}
		e.push(&v)
	case piton.PushLocal:
		e.load(localVariable(arg))
	case piton.PopLocal:
		e.assign(localVariable(arg), first)
	case piton.SetLocal:
		e.assign(localVariable(arg), first)
		e.push(first)
		e.noteCopy(localVariable(arg))
	case piton.PushGlobal:
		e.fetch(arg, interval{})
	case piton.PopGlobal:
		e.deposit(arg, first)
	case piton.SetGlobal:
		e.deposit(arg, first)
		e.push(first)
		if first.flags&relative == 0 {
			e.noteCopy(e.global(arg))
		}
	case piton.Fetch:
		e.fetch(first.area, first.interval)
	case piton.Deposit:
		e.deposit(e.operands[1].area, first)
	case piton.Locn, piton.PopLocn:
		e.accessByPosition()
	case piton.PopStar:
		e.discard(e.constant(e.ins.Constant).asHeight())
	case piton.PopN:
		e.discard(first.asHeight())
	case piton.PushTempStkIndex:
		e.pushIndex()
	case piton.FetchTempStk:
		e.fetchFromStack()
	case piton.DepositTempStk:
		e.depositInStack()
	case piton.PushTempStkFreeSize, piton.PushCtrlStkFreeSize:
		e.pushFreeSize()
	default:
		e.compute(info)
	}
}

// discard is POP* and POPN.
func (e *engine) discard(count height) {
	e.requireCells(count)
	e.drop(count)
	if e.inst.base != unknown {
		e.depth.lo = max(e.depth.lo, -e.inst.base)
	}
}

// pushFreeSize is PUSH-TEMP-STK-FREE-SIZE and PUSH-CTRL-STK-FREE-SIZE. Speculative code may run under
// other limits, so there the result is any NAT.
func (e *engine) pushFreeSize() {
	free := e.anyOfType(piton.Nat)
	if !e.speculating() {
		limit, used := e.outline.MaxTemp, interval{0, infinity}
		if e.ins.Op == piton.PushCtrlStkFreeSize {
			limit = e.outline.MaxCtrl
			e.seesCtrlLimit = true
			if e.inst.ctrl != unknown {
				used = exactly(int64(e.inst.ctrl))
			}
		} else {
			e.seesTempLimit = true
			if e.inst.base != unknown {
				used = e.depth.shifted(e.inst.base).interval()
			}
		}
		left := e.constant(piton.NumberObject(piton.Nat, limit)).plus(used.negated())
		left = left.meet(free.interval)
		if !left.empty() {
			free.interval = left
		}
	}
	e.push(&free)
}
