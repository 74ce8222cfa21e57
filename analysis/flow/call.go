package flow

import (
	"math/bits"

	"piton-lsp/piton"
)

// A link is an edge of the call graph, from the node that ends with the call to the callee's
// instance. It keeps what is needed to go on in the caller whenever one of the callee's exits
// changes.
type link struct {
	from   *node
	callee *instance
	// state is the caller's once the arguments are popped.
	state     state
	route     route
	arguments []value
	// nextOfNode and nextOfCallee chain the links that share an end.
	nextOfNode, nextOfCallee *link
}

func (l *link) site() site { return l.from.last() }

// maxShared is the most shared instances of a program. It limits how often the program is analysed
// again for other argument types. The last instance also serves all further types.
const maxShared = 4

// popCall is POP-CALL. It calls each program that the state mentions as a SUBR and that the operand
// may be. Speculative code may be given a SUBR from elsewhere, so there an unknown one may do
// anything, unless the state runs and has just one candidate.
func (e *engine) popCall() {
	subr := e.operands[0].interval
	targets := within(e.mentionedPrograms, subr)
	if !subr.exact() {
		if e.speculating() && (!e.runs || len(targets) != 1) {
			e.callUnknown()
			return
		}
		if len(targets) > 1 {
			e.markStackUnreliable()
		}
	}
	before := e.cursor
	for _, target := range targets {
		e.cursor = before
		if !e.exhausted() {
			e.call(&e.programs[target])
		}
	}
}

// callUnknown calls a program that may do anything.
func (e *engine) callUnknown() {
	e.stack = unknownStack
	e.globals = 0
	e.wrote = ^uint32(0)
	e.depthUncertain = true
	e.record.awaitingReturn = false
	e.recordState()
	e.flowTo(e.at + 1)
}

// call pops the arguments, sends them to an instance of the callee, and returns through the exits
// that are known so far. Exits that are found later return through returnToCallers.
func (e *engine) call(p *program) {
	if !p.analyzable || p.Broken {
		e.callUnknown()
		return
	}
	e.record.checks |= hasCtrlRoom
	if p.Formals > 0 {
		e.requireCells(height{int32(p.Formals), int32(p.Formals)})
	}
	e.work += p.Formals + 1
	e.arguments = append(e.arguments[:0], make([]value, p.Formals)...)
	for i := p.Formals - 1; i >= 0; i-- {
		e.pop(&e.arguments[i])
	}
	l := e.linkTo(p)
	l.state, l.route = e.state, e.route
	copy(l.arguments, e.arguments)
	if l.callee.kind != generic {
		e.supplyInputs(l)
		e.enterCallee(l)
	}
	for exit := l.callee.exits(); exit != nil; exit = exit.next {
		// An exit that is queued will return to every caller soon.
		if !exit.superseded && !exit.queued {
			e.applyExit(l, exit)
		}
	}
}

// exits returns the first node of the instance's group of exits, or nil if it is not known to return.
func (inst *instance) exits() *node { return inst.groups[inst.blocks] }

// linkTo returns the current node's link to a program. A node keeps the instance that it first chose,
// however often it runs again.
func (e *engine) linkTo(p *program) *link {
	n := e.node
	for l := n.links; l != nil; l = l.nextOfNode {
		e.work++
		if l.callee.program == p {
			return l
		}
	}
	callee := e.instanceFor(p)
	l := &e.linkSlab.Make(1)[0]
	*l = link{from: n, callee: callee, arguments: e.valueSlab.Make(p.Formals), nextOfNode: n.links, nextOfCallee: callee.callers}
	n.links = l
	callee.callers = l
	return l
}

// instanceFor chooses the instance for the current call: the most precise that can be afforded. A
// recursive call gets no private instance, since each would ask for another.
func (e *engine) instanceFor(p *program) *instance {
	caller, cost := e.inst, len(p.Body)+len(p.Locals)
	// A program with one CALL has to be analysed once anyway, so its first instance costs nothing
	// extra.
	free := p.callSites == 1 && p.instances == nil && e.runs
	if free || cost <= e.contextBudget && !caller.isInside(p) {
		if !free {
			e.contextBudget -= cost
		}
		inst := e.newInstance(p, private)
		inst.unfinished = caller.unfinished
		if caller.base != unknown && !e.node.anyDepth && e.depth.exact() && caller.base+e.depth.lo < infiniteHeight/2 {
			inst.base = caller.base + e.depth.lo
		}
		if caller.ctrl != unknown {
			inst.ctrl = caller.ctrl + int32(p.FrameSize())
		}
		return inst
	}
	if e.speculating() {
		return e.genericInstance(p)
	}
	// Calls share an instance if their arguments agree in type, area and subroutine. The multipliers
	// are just primes that mix the hash. A collision costs only precision, as the arguments are joined.
	signature := uint64(0)
	for i := range e.arguments {
		v := &e.arguments[i]
		signature = (signature*31+uint64(v.types))*1000003 + uint64(v.area)
		if v.is(piton.Subr) {
			signature = signature*1000003 + uint64(v.lo)
		}
	}
	for i, inst := range p.shared {
		if inst.signature == signature || i == maxShared-1 {
			return inst
		}
	}
	inst := e.newInstance(p, shared)
	inst.signature = signature
	p.shared = append(p.shared, inst)
	return inst
}

// maxCallChain is how many callers a search up a chain of calls looks at, so that its cost is constant.
const maxCallChain = 32

// isInside reports whether one of the last few calls that led to the instance was of p.
func (inst *instance) isInside(p *program) bool {
	for range maxCallChain {
		if inst.program == p {
			return true
		}
		if inst.kind != private {
			break
		}
		inst = inst.callers.from.inst
	}
	return false
}

// genericInstance returns the program's instance that assumes nothing of its inputs, and starts it if
// it is new.
func (e *engine) genericInstance(p *program) *instance {
	if p.generic == nil {
		caller := e.cursor
		p.generic = e.newInstance(p, generic)
		e.state = state{locals: e.frame(p, func(int) value { return e.unknownValue() })}
		e.inst, e.at, e.route = p.generic, nowhere, 0
		e.flowTo(p.start)
		e.cursor = caller
	}
	return p.generic
}

// frame returns the locals with which a program starts.
func (e *engine) frame(p *program, formal func(int) value) array {
	if p.temps == 0 {
		for i := p.Formals; i < len(p.Locals); i++ {
			v := e.initialValue(p.Locals[i].Initial)
			p.temps = e.set(p.temps, p.localLevels, i, e.cons(&v, 0))
		}
	}
	locals := p.temps
	for i := range p.Formals {
		v := formal(i)
		v.input = formalInput(i)
		locals = e.set(locals, p.localLevels, i, e.cons(&v, 0))
	}
	return locals
}

// asCalleeInput returns a caller's value as the callee sees it. A shared instance gets no ranges, so
// that it need not run again for each call with other numbers.
func (e *engine) asCalleeInput(v value, callee *instance) value {
	v = e.absolute(v)
	if callee.kind == shared {
		e.forgetRange(&v)
	}
	return v
}

// enterCallee sends a call's arguments to the first block of its callee. A private instance also gets
// the caller's globals. A shared one starts with none, and reads their summaries.
func (e *engine) enterCallee(l *link) {
	callee := l.callee
	if callee.kind == shared && callee.groups[0] != nil && e.covers(callee.groups[0], l) {
		return
	}
	e.state = state{locals: e.frame(callee.program, func(i int) value { return e.asCalleeInput(l.arguments[i], callee) })}
	if callee.kind == private {
		locals := e.locals
		e.state = l.state
		e.stack = stack{}
		e.locals = locals
		e.wrote = 0
	}
	e.inst, e.at, e.route = callee, nowhere, 0
	e.via = nil
	e.flowTo(callee.start)
}

// covers reports whether a call adds nothing to the first node of a shared instance. Finding that out
// here saves building a frame for the call.
func (e *engine) covers(first *node, l *link) bool {
	for i := range l.arguments {
		old := e.cell(e.get(first.in.locals, first.inst.localLevels, i)).value
		v := e.asCalleeInput(l.arguments[i], l.callee)
		v.input = formalInput(i)
		changed := e.merge(&old, &v, noWidening)
		if changed {
			return false
		}
	}
	// If a loop leads back to the top, the node may not be the one that calls enter.
	return first.next == nil
}

// input returns a cell under an instance's base, where index 0 is the nearest. Most programs read
// none, so these cells are fetched from the callers only on demand.
func (e *engine) input(inst *instance, index int32) value {
	v := e.unknownValue()
	if index >= window {
		return v
	}
	if inst.kind != generic && inst.callers != nil {
		for int(index) >= len(inst.inputs) {
			e.gatherInput(inst)
		}
		v = e.cell(inst.inputs[index]).value
	}
	v.input = input(-index - 1)
	return v
}

// gatherInput reads the next cell under an instance's base, as the join of what its callers have
// there.
func (e *engine) gatherInput(inst *instance) {
	// Store an unknown value first. It is the answer for a recursion that asks for this cell again,
	// and for too long a chain of calls.
	index := len(inst.inputs)
	v := e.unknownValue()
	inst.inputs = append(inst.inputs, e.cons(&v, 0))
	if e.gathering == window {
		return
	}
	e.gathering++
	var all summary
	for l := inst.callers; l != nil; l = l.nextOfCallee {
		e.work++
		e.joinSummary(&all, e.asCalleeInput(e.peek(l.from.inst, &l.state.stack, int32(index)), inst), noWidening)
	}
	e.gathering--
	inst.inputs[index] = e.cons(&all.value, 0)
}

// supplyInputs joins a caller's cells into the inputs that the callee has read. It is not recorded
// which nodes read them, so a change runs all the callee's nodes again.
func (e *engine) supplyInputs(l *link) {
	callee := l.callee
	how := noWidening
	changed := false
	// A recursion can make the inputs grow for ever, so they are widened after a few changes.
	if callee.inputChanges > 3 {
		how = toExtremes
	}
	for i, id := range callee.inputs {
		e.work++
		old := e.cell(id).value
		v := e.asCalleeInput(e.peek(l.from.inst, &l.state.stack, int32(i)), callee)
		grew := e.merge(&old, &v, how)
		if grew {
			callee.inputs[i] = e.cons(&old, 0)
			changed = true
		}
	}
	if changed {
		callee.inputChanges++
		for n := callee.nodes; n != nil; n = n.nextInInstance {
			e.work++
			e.enqueue(n)
		}
	}
}

// returnToCallers returns from an exit to every caller.
func (e *engine) returnToCallers(exit *node) {
	inst := exit.inst
	for l := inst.callers; l != nil && !e.exhausted(); l = l.nextOfCallee {
		if !l.from.superseded {
			e.applyExit(l, exit)
		}
	}
	// A frame that the state started with returns to the frame under it.
	if inst.kind == resumed && inst.frame > 0 {
		e.state = exit.in
		e.node, e.via = exit, nil
		e.resume(inst.frame-1, e.outline.Frames.At(inst.frame).Return, inst.ctrl-int32(inst.FrameSize()))
	}
}

// argument returns the caller's value for one of the callee's inputs.
func (e *engine) argument(l *link, in input) value {
	if in > 0 {
		return l.arguments[in-1]
	}
	return e.peek(l.from.inst, &l.state.stack, int32(-in-1))
}

// result returns a value that the callee leaves, as the caller sees it.
func (e *engine) result(l *link, left value) value {
	v := e.absolute(left)
	if left.input == 0 {
		return v
	}
	passed := e.argument(l, left.input)
	if l.callee.kind != private && left.others == 0 && passed.types&^v.types == 0 {
		// The callee hands an input back unchanged. Its instance mixes many calls, so this caller's own
		// value is more precise.
		return passed
	}
	v.input = passed.input
	if v.input != 0 {
		v.others = left.others | passed.others
	} else if left.others != 0 && v.types == anyType {
		v.types = left.others | passed.types
		v.interval = e.ranges[v.types.single()]
	}
	return v
}

// applyExit goes on in one caller after its callee returns. The exit serves as the callee's summary:
// the caller loses its cells down to the exit's floor, and gets the exit's cells in their place.
func (e *engine) applyExit(l *link, exit *node) {
	e.state = l.state
	e.inst, e.node, e.via = l.from.inst, l.from, exit
	e.route, e.at = l.route, l.site()
	e.ins = &e.inst.Body[e.at-e.inst.start]
	e.record = &l.from.records[len(l.from.records)-1]
	out := &exit.in
	e.checkInputs(l, exit)
	e.afterFailure = e.afterFailure || out.afterFailure
	e.infeasible = e.infeasible || out.infeasible
	if out.depthUncertain && !e.depthUncertain {
		e.markStackUnreliable()
	}
	results := e.values[:0]
	for id := out.top; id != 0 && len(results) < window; id = e.cell(id).below {
		results = append(results, e.result(l, e.cell(id).value))
	}
	depth := e.depth.plus(out.depth)
	if e.isComplete(&out.stack) && e.cell(out.top).length <= window {
		if out.floor < 0 {
			e.drop(height{-out.floor, -out.floor})
		}
	} else {
		e.top, e.floor = 0, min(e.floor, e.depth.plus(height{out.floor, 0}).lo)
	}
	e.top = e.buildStack(results, e.top)
	e.depth = depth
	if base := e.inst.base; base != unknown && depth.lo < -base {
		// No run takes more cells than the whole stack has.
		e.depth = height{-base, max(depth.hi, -base)}
		e.top, e.floor = 0, min(e.floor, -base)
	}
	e.takeGlobals(l.callee, out)
	if l.from.speculative == e.speculating() {
		// The call has one record, which must cover the returns through all the exits.
		after := e.stack
		if !e.record.awaitingReturn {
			after = e.mergeStacks(e.record.after, after, noWidening)
		}
		e.recordState()
		e.record.after = after
		e.record.awaitingReturn = false
	}
	e.flowTo(e.at + 1)
}

// takeGlobals gives the caller the globals as the callee left them. Only a private instance started
// with the caller's globals, so from any other it takes just those that may have been written.
func (e *engine) takeGlobals(callee *instance, out *state) {
	e.wrote |= out.wrote
	if callee.kind == private {
		e.globals = out.globals
		return
	}
	for left := out.wrote; left != 0; left &= left - 1 {
		slot := bits.TrailingZeros32(left)
		if slot >= len(e.trackedAreas) {
			break
		}
		if id := e.get(out.globals, e.globalLevels, slot); id != e.get(e.globals, e.globalLevels, slot) {
			e.globals = e.set(e.globals, e.globalLevels, slot, id)
		}
	}
}

// checkInputs passes the callee's demands on to the caller's own inputs. Where the callee was
// analysed without this caller's values, it also checks those values against the demands.
func (e *engine) checkInputs(l *link, exit *node) {
	callee := l.callee
	e.work += len(callee.underUses) + callee.Formals
	for in := input(-len(callee.underUses)); in <= input(min(callee.Formals, maxInput)); in++ {
		uses := callee.uses(in)
		if uses == 0 {
			continue
		}
		v := e.argument(l, in)
		e.inst.use(v.input, uses)
		e.markIfSpeculating(&v)
		if callee.kind == generic && uses.single() != piton.Any && v.types&uses == 0 {
			e.reportWrongArgument(l, in, v)
		}
	}
	// A callee that does not know its base cannot see an underflow, so that is checked here.
	taken, base := -exit.in.floor, e.inst.base
	if callee.base == unknown && base != unknown && taken < infiniteHeight && e.depth.hi+base < taken {
		if callee.exits().next == nil && !exit.in.depthUncertain && !exit.anyDepth {
			e.reportUnderflow(taken+int32(callee.Formals), e.depth.hi+base+int32(callee.Formals))
		}
		e.markStackUnreliable()
	}
}
