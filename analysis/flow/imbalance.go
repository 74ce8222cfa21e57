package flow

import (
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/words"
)

// A split is the first two nodes of a group: two paths that meet with different depths. That is often
// a forgotten POP, but Piton allows it, and correct programs use it. Most of this file recognises
// those uses, so that only the other splits get a warning.
type split struct {
	first, second *node
	// early says that, when the split was found, each path came from a block with only one depth. It is
	// recorded then because a loop may later bring more depths to those blocks.
	early bool
}

// isSplit reports whether a node's block is reached with more than one depth.
func (e *engine) isSplit(n *node) bool {
	return n != nil && (n.anyDepth || e.groupOf(n).next != nil)
}

// separatesDepths reports whether a node's block deals with the different depths of its group. It
// does if it ends by popping a computed number of cells, by testing the depth, by a call that suits
// each depth, or by a branch that sends different depths different ways.
func (e *engine) separatesDepths(n *node) bool {
	if n.isExit() || len(n.records) == 0 || !e.isSplit(n) {
		return false
	}
	switch e.instruction(n.last()).Op {
	case piton.PopN, piton.JumpIfTempStkEmpty:
		return true
	case piton.PopCall:
		if e.choosesArity(n) {
			return true
		}
	}
	if n.callsVariadic() {
		return true
	}
	for other := e.groupOf(n); other != nil && n.taken != 0; other = other.next {
		if other.taken != 0 && other.taken&n.taken == 0 {
			return true
		}
	}
	return false
}

// choosesArity reports whether a POP-CALL may take a different number of arguments at each depth. It
// may if the depths call different programs, or one that is not known.
func (e *engine) choosesArity(n *node) bool {
	for other := e.groupOf(n); other != nil; other = other.next {
		if other.links == nil || n.links == nil || other.links.callee.program != n.links.callee.program {
			return true
		}
	}
	return false
}

func (n *node) callsVariadic() bool {
	for l := n.links; l != nil; l = l.nextOfNode {
		if l.callee.variadic {
			return true
		}
	}
	return false
}

// markVariadic marks the programs that take a varying number of their caller's cells. Such a program
// pops below its base, and also has a loop of varying depth, tests the depth, or calls a variadic
// program. Most callees' instances are newer than their callers', so one pass backwards finds nearly
// all.
func (e *engine) markVariadic() {
	for _, inst := range slices.Backward(e.instances) {
		reaches, varies := false, inst.mayVaryBefore > 0
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			reaches = reaches || n.in.floor < 0
			varies = varies || n.callsVariadic()
		}
		inst.variadic = inst.variadic || reaches && varies
	}
}

// findIntendedVariation completes each program's mayVaryBefore. Different depths are intended if a
// flag among the results tells them apart, if a later block separates them, or if a caller has such
// a block.
func (e *engine) findIntendedVariation() {
	e.markVariadic()
	var callers []*program
	for _, inst := range e.instances {
		if exit := inst.exits(); exit != nil && exit.next != nil && e.topTellsDepth(&exit.in, &exit.next.in) {
			inst.mayVaryBefore = inst.end() + 1
		}
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			if e.separatesDepths(n) {
				inst.calleesMayVaryBefore = max(inst.calleesMayVaryBefore, n.start+1)
			}
		}
	}
	for i := range e.programs {
		if p := &e.programs[i]; p.calleesMayVaryBefore > 0 {
			p.mayVaryBefore = max(p.mayVaryBefore, p.calleesMayVaryBefore)
			callers = append(callers, p)
		}
	}
	// If a caller deals with a callee's different depths, they are intended throughout that callee, and
	// in its own callees in turn.
	for ; len(callers) > 0; callers = callers[1:] {
		for inst := callers[0].instances; inst != nil; inst = inst.next {
			for n := inst.nodes; n != nil; n = n.nextInInstance {
				for l := n.links; l != nil && n.start < inst.calleesMayVaryBefore; l = l.nextOfNode {
					if callee := l.callee.program; callee.calleesMayVaryBefore <= callee.end() && e.isSplit(l.callee.exits()) {
						callee.mayVaryBefore, callee.calleesMayVaryBefore = callee.end()+1, callee.end()+1
						callers = append(callers, callee)
					}
				}
			}
		}
	}
}

// topTellsDepth reports whether the top value tells two stacks apart: it is a Boolean, or a count
// of the cells under it.
func (e *engine) topTellsDepth(a, b *state) bool {
	x, y := e.cell(a.top), e.cell(b.top)
	counts := func(c *cell) bool { return c.is(piton.Nat) && c.lo == int64(c.length-1) }
	return x.exact() && y.exact() && x.lo != y.lo && (x.is(piton.Bool) && y.is(piton.Bool) || counts(x) && counts(y))
}

// arisesHere reports whether a split is a difference of its own, and not the result of another.
func (e *engine) arisesHere(s split) bool {
	for _, n := range []*node{s.first, s.second} {
		if n.in.depthUncertain || n.superseded || n.from == nil || e.isSplit(n.from) || e.isSplit(n.via) {
			return false
		}
	}
	return !e.topTellsDepth(&s.first.in, &s.second.in)
}

// armsOfOneBranch reports whether the first paths to two nodes parted shortly before, and have only
// gone forwards since. They are then in the same round of any loop. It steps back from whichever node
// is later in the text until the two meet, for at most 64 blocks so that its cost is constant.
func armsOfOneBranch(a, b *node) bool {
	for range 64 {
		if a.start < b.start {
			a, b = b, a
		}
		if a.from == nil || a.from.inst != a.inst || a.from.start >= a.start {
			return false
		}
		a = a.from
		if a == b {
			return true
		}
	}
	return false
}

// leaksOperand reports whether a split inside a loop is a mistake. A loop may vary the depth on
// purpose, so most are not. The exception is a branch of which one arm leaves an extra value, where
// the code after the branch pops what the arms leave, and nothing ever pops the surplus.
func (e *engine) leaksOperand(s split) bool {
	a, b, inst := s.first, s.second, s.first.inst
	if !s.early || a.isExit() || a.start < inst.calleesMayVaryBefore || inst.mayVaryBefore > inst.end() || !armsOfOneBranch(a, b) {
		return false
	}
	// A loop round a JUMP-CASE is an interpreter, whose cases may push and pop any number.
	if len(inst.Cases) > 0 || a.in.depthUncertain || b.in.depthUncertain || e.isSplit(a.via) || e.isSplit(b.via) || e.topTellsDepth(&a.in, &b.in) {
		return false
	}
	// A loop that can shrink the stack takes the values itself.
	least := min(a.in.depth.lo, b.in.depth.lo)
	for n := e.groupOf(a); n != nil; n = n.next {
		if n.in.depth.lo < least {
			return false
		}
	}
	// A NAT on top may be the count by which an unknown caller takes the rest.
	for exit := inst.exits(); exit != nil && !e.runs; exit = exit.next {
		if top := e.cell(exit.in.top); exit.in.top != 0 && top.is(piton.Nat) {
			return false
		}
	}
	// The block where the arms meet must pop a cell that was there before it.
	return slices.ContainsFunc(a.records, func(rec record) bool { return rec.slack < a.in.depth.lo })
}

func (r *Result) warnOfImbalance() {
	e := r.engine
	if len(e.splits) == 0 || !r.speculativeDone {
		return
	}
	e.findIntendedVariation()
	warned := map[site]bool{}
	for _, s := range e.splits {
		if s.first.inst.unfinished {
			continue
		}
		intended := s.first.start < s.first.inst.mayVaryBefore
		if intended && !e.leaksOperand(s) || !intended && !e.arisesHere(s) {
			continue
		}
		a, b := s.first, s.second
		if arrival(a) > arrival(b) {
			a, b = b, a
		}
		at := a.start
		if a.isExit() {
			at = arrival(b)
		}
		severity := r.severityOfSplit(s, intended)
		if severity != diag.Off && !warned[at] && len(r.Diagnostics) < limits.Diagnostics {
			warned[at] = true
			r.Diagnostics = append(r.Diagnostics, withSeverity(e.imbalance(at, a, b), severity))
		}
	}
}

// arrival returns the instruction after which the first path came to a node.
func arrival(n *node) site { return n.from.last() }

// imbalance words the warning for two nodes that have different depths.
func (e *engine) imbalance(at site, a, b *node) diag.Diagnostic {
	// Count from the lowest cell that the program uses, so that neither count is negative.
	floor := min(0, a.in.depth.lo, b.in.depth.lo, max(a.inst.lowest, -window))
	show := func(n *node) string {
		text := words.Count(n.in.depth.lo-floor, "value")
		if seen := e.view(n, &n.in.stack, floor); len(seen.types) > 0 {
			text += " (" + words.Stack(seen.cells()) + ")"
		}
		return text
	}
	if a.isExit() {
		d := diag.New(e.span(at), diag.StackImbalance, "%s returns with different depths: expected %s as at its other RET, found %s", a.inst.Name, show(a), show(b))
		d.Note(e.span(arrival(a)), "this RET leaves %s", show(a))
		return d
	}
	d := diag.New(e.span(at), diag.StackImbalance, "paths meet here with different depths: expected %s as on one, found %s on another", show(a), show(b))
	for _, n := range []*node{a, b} {
		if !n.from.isExit() {
			d.Note(e.span(arrival(n)), "this path brings %s", show(n))
		}
	}
	return d
}
