package flow

import "piton-lsp/piton"

// A route is the chain of PUSHJs that have not returned yet: a call string, for calls within one
// program. Paths on different routes stay apart, so a POPJ returns to the right place with the right
// stack. A route is an index in routes.steps, and 0 is the empty chain.
type route int32

// A routeStep is the innermost PUSHJ of a route, and outer is the rest of the chain.
type routeStep struct {
	outer    route
	returnTo site
	length   int32
}

// maxRoute is the longest chain that is kept apart. The number of routes can grow exponentially with
// it.
const maxRoute = 8

// routes interns the routes, so that equal chains have equal numbers.
type routes struct {
	steps []routeStep
	ids   map[routeStep]route
}

// pushRoute adds a PUSHJ to the current route. If the route is too long, or has that PUSHJ already
// and so is recursive, it stays as it is. Different calls are then mixed, so the stack is unreliable.
func (e *engine) pushRoute(returnTo site) {
	step := routeStep{e.route, returnTo, e.steps[e.route].length + 1}
	if step.length > maxRoute || e.popRoute(e.route, returnTo) != e.route {
		e.markStackUnreliable()
		return
	}
	if e.ids[step] == 0 {
		e.ids[step] = route(len(e.steps))
		e.steps = append(e.steps, step)
	}
	e.route = e.ids[step]
}

// popRoute returns a route without the PUSHJ that returns to a site, and without those inside it. If
// the route has no such PUSHJ, it is unchanged.
func (r *routes) popRoute(from route, to site) route {
	for at := from; at != 0; at = r.steps[at].outer {
		if r.steps[at].returnTo == to {
			return r.steps[at].outer
		}
	}
	return from
}

// A skippedEdge is a way out of a branch that a node's values rule out, saved for the speculative
// phase.
type skippedEdge struct {
	state
	from   *node
	route  route
	at, to site
	way    uint64
}

// transfer follows an instruction that may go elsewhere than the next.
func (e *engine) transfer() {
	label := e.inst.start + site(e.ins.Arg)
	if e.ins.Op == piton.PushJ {
		next := e.number(piton.PC, exactly(int64(e.at+1)))
		e.push(&next)
	}
	e.recordState()
	switch e.ins.Op {
	case piton.Call:
		e.record.awaitingReturn = true
		e.call(&e.programs[e.ins.Arg])
	case piton.PopCall:
		e.record.awaitingReturn = true
		e.popCall()
	case piton.Ret:
		// The frame is gone, so returns that differ only in their locals or route can share an exit.
		e.locals = 0
		e.route = 0
		e.flowTo(e.inst.end())
	case piton.Jump:
		if e.returnTo != nowhere && e.inst.hasPopJ {
			// Pushing a PC and then jumping is a PUSHJ written out.
			e.pushRoute(e.returnTo)
		}
		e.flowTo(label)
	case piton.PushJ:
		e.pushRoute(e.at + 1)
		e.flowTo(label)
	case piton.PopJ:
		e.popJ()
	case piton.JumpCase:
		e.jumpCase()
	case piton.JumpIfTempStkEmpty, piton.JumpIfTempStkFull:
		e.testDepth(label)
	default:
		before := e.state
		// This is a TEST-…-AND-JUMP. Way 0 falls through, and way 1 jumps.
		for way, to := range [2]site{e.at + 1, label} {
			e.state = before
			e.branch(way, to, func(v interval) interval { return withOutcome(e.ins.Test, way == 1, v) })
		}
	}
}

// withOutcome returns the part of an interval for which a test has the given outcome. Every test
// depends only on the sign, so it is enough to try the negative part, zero and the positive part.
func withOutcome(test piton.Test, outcome bool, numbers interval) interval {
	passed := interval{infinity, -infinity}
	for sign, part := range [3]interval{{-infinity, -1}, {0, 0}, {1, infinity}} {
		part = part.meet(numbers)
		if !part.empty() && test.Holds(sign-1) == outcome {
			passed = passed.hull(part)
		}
	}
	return passed
}

// branch follows one way out of a branch on the first operand. keep returns the part of an interval
// that goes this way, and the operand is narrowed to that. If no part does, the way is saved for the
// speculative phase, with the numbers that would have led there.
func (e *engine) branch(way int, to site, keep func(interval) interval) {
	tested := e.operands[0]
	numbers := keep(tested.interval)
	possible := !numbers.empty()
	if !possible {
		if (e.node.skipped|e.node.taken)&wayBit(way) != 0 {
			return
		}
		// Whatever data leads this way, it has the type that the test needs.
		tested.flags = tested.flags&^fetched | speculative
		numbers = keep(e.ranges[tested.types.single()])
	}
	if numbers != tested.interval && !numbers.empty() {
		tested.interval = numbers
		e.refine(tested.variable, &tested.value)
		e.refineCopies(tested)
		if index := e.previous(2); e.previous(1).Op == piton.FetchTempStk && index.Op == piton.PushTempStkIndex && index.Constant == (piton.Object{Type: piton.Nat}) {
			// (PUSH-TEMP-STK-INDEX 0) (FETCH-TEMP-STK) duplicates the top cell. The test was of the
			// duplicate, so it narrows the original too.
			e.drop(height{1, 1})
			e.push(&tested.value)
		}
		if tested.cell != 0 && tested.cell == e.comparison.cell {
			e.assume(numbers.lo == 1 != e.comparison.negated, !possible)
		}
	}
	e.take(way, to, possible)
}

// assume narrows the operands of the last comparison to those that give an outcome. force is for an
// outcome that their values rule out. Narrowing would then leave nothing, so the variables' ranges
// are forgotten first.
func (e *engine) assume(holds, force bool) {
	operands := e.comparison.operands
	for i := range operands {
		if o := &operands[i]; force && o.variable != 0 {
			e.forgetRange(&o.value)
			o.flags |= speculative
		}
	}
	a, b, possible := e.comparison.relation.assuming(holds, operands[0].interval, operands[1].interval)
	for i, numbers := range [2]interval{a, b} {
		if o := &operands[i]; possible && (force || numbers != o.interval) {
			o.interval = numbers
			e.refine(o.variable, &o.value)
		} else {
			o.variable = 0
		}
	}
	e.refineCopies(operands[:]...)
}

// wayBit returns a way's bit in node.taken and node.skipped. The labels of a JUMP-CASE share bits
// past the 64th. That affects only hints and warnings, since a possible way is always followed.
func wayBit(way int) uint64 { return 1 << (way % 64) }

// take follows a way out of a branch, or saves it for later if no run takes it. A resumed frame saves
// none: the speculative phase analyses its program from the top, if nothing else has.
func (e *engine) take(way int, to site, possible bool) {
	n, bit := e.node, wayBit(way)
	switch {
	case possible:
		n.taken |= bit
		e.flowTo(to)
	case n.skipped&bit == 0 && e.inst.kind != resumed:
		n.skipped |= bit
		e.skipped = append(e.skipped, skippedEdge{e.state, n, e.route, e.at, to, bit})
	}
}

// takeSkipped speculatively follows each skipped edge that no other depth has taken in the
// meantime. It reports whether it finished within the budget.
func (e *engine) takeSkipped() bool {
	for i := 0; i < len(e.skipped); i++ {
		edge := e.skipped[i]
		taken := uint64(0)
		for n := e.groupOf(edge.from); n != nil; n = n.next {
			taken |= n.taken
		}
		if taken&edge.way != 0 {
			continue
		}
		e.state = edge.state
		e.inst, e.node, e.via = edge.from.inst, edge.from, nil
		e.route, e.at = edge.route, edge.at
		e.infeasible = true
		if edge.from.speculative {
			e.nestedSpeculation = true
			e.markCellsUnreliable()
		}
		e.flowTo(edge.to)
		finished := e.solve()
		if !finished {
			return false
		}
	}
	e.skipped = e.skipped[:0]
	return true
}

func (e *engine) jumpCase() {
	targets := e.inst.Cases[e.ins.Arg]
	index := &e.operands[0]
	before := e.state
	e.require(index.hi < int64(len(targets)), index.lo < int64(len(targets)))
	for way, target := range targets {
		e.state = before
		e.work++
		e.branch(way, e.inst.start+site(target), exactly(int64(way)).meet)
	}
}

// popJ is POPJ. It goes to each place in this program that the state mentions and the address may be.
func (e *engine) popJ() {
	address, own := &e.operands[0], interval{int64(e.inst.start), int64(e.inst.end() - 1)}
	inside := address.meet(own)
	e.require(inside == address.interval, !inside.empty())
	targets := within(e.mentionedSites, inside)
	if !address.exact() {
		e.markStackUnreliable()
	}
	outer := e.route
	for _, target := range targets {
		e.route = e.popRoute(outer, site(target))
		e.flowTo(site(target))
	}
}

// testDepth is JUMP-IF-TEMP-STK-EMPTY and JUMP-IF-TEMP-STK-FULL.
func (e *engine) testDepth(label site) {
	full := e.ins.Op == piton.JumpIfTempStkFull
	e.seesTempLimit = e.seesTempLimit || full && !e.speculating()
	// A program that tests the depth expects it to vary.
	e.inst.mayVaryBefore = e.inst.end() + 1
	depth, base := e.depth, e.inst.base
	// The depths at which the instruction jumps, and those at which it does not.
	jumps, stays := depth, depth
	switch {
	case base == unknown || full && limitOf(e.outline.MaxTemp) == infiniteHeight:
		if !full {
			// Whatever the base is, the stack is not empty while it has cells above the base.
			jumps.hi = min(depth.hi, 0)
		}
	case full:
		limit := limitOf(e.outline.MaxTemp) - base
		jumps = height{max(depth.lo, limit), min(depth.hi, limit)}
		stays.hi = min(depth.hi, limit-1)
	default:
		jumps = height{max(depth.lo, -base), min(depth.hi, -base)}
		stays.lo = max(depth.lo, 1-base)
	}
	before := e.state
	for way, h := range [2]height{stays, jumps} {
		e.state = before
		possible := h.lo <= h.hi
		if !possible {
			e.depthUncertain = true
		} else {
			e.depth = h
		}
		e.take(way, [2]site{e.at + 1, label}[way], possible)
	}
}
