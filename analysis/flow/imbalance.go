package flow

import (
	"piton-lsp/internal/diag"
	"piton-lsp/internal/limits"
	"piton-lsp/internal/words"
	"piton-lsp/piton"
)

// A split is the first two nodes of a group: two paths that meet with different depths.
type split struct{ first, second *node }

// isSplit reports whether a node's block is reached with more than one depth.
func (e *engine) isSplit(n *node) bool {
	return n != nil && (n.loose || e.groupOf(n).next != nil)
}

// sorts reports whether a node's block tells the depths of its group apart, or evens them out.
func (e *engine) sorts(n *node) bool {
	if n.isExit() || len(n.records) == 0 || !e.isSplit(n) {
		return false
	}
	switch e.instruction(n.start + site(len(n.records)-1)).Op {
	case piton.PopN, piton.JumpIfTempStkEmpty:
		return true
	}
	for other := e.groupOf(n); other != nil && n.taken != 0; other = other.next {
		if other.taken != 0 && other.taken&n.taken == 0 {
			return true
		}
	}
	return false
}

// findCoping completes each program's copesBefore, from a flag among its results, from the blocks
// that sort depths, and from the callers that have one.
func (e *engine) findCoping() {
	var callers []*program
	for _, inst := range e.instances {
		if exit := inst.exits(); exit != nil && exit.next != nil && e.flagged(&exit.in, &exit.next.in) {
			inst.copesBefore = inst.end() + 1
		}
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			if e.sorts(n) {
				inst.sortsBefore = max(inst.sortsBefore, n.start+1)
			}
		}
	}
	for i := range e.programs {
		if p := &e.programs[i]; p.sortsBefore > 0 {
			p.copesBefore, callers = max(p.copesBefore, p.sortsBefore), append(callers, p)
		}
	}
	for ; len(callers) > 0; callers = callers[1:] {
		for inst := callers[0].instances; inst != nil; inst = inst.next {
			for n := inst.nodes; n != nil; n = n.nextInInstance {
				for l := n.links; l != nil && n.start < inst.sortsBefore; l = l.nextOfNode {
					if callee := l.callee.program; callee.sortsBefore <= callee.end() && e.isSplit(l.callee.exits()) {
						callee.copesBefore, callee.sortsBefore = callee.end()+1, callee.end()+1
						callers = append(callers, callee)
					}
				}
			}
		}
	}
}

// flagged reports whether the top of each stack says which it is: a Boolean, or a count of the rest.
func (e *engine) flagged(a, b *state) bool {
	x, y := e.cell(a.top), e.cell(b.top)
	counts := func(c *cell) bool { return c.is(piton.Nat) && c.lo == int64(c.length-1) }
	return x.exact() && y.exact() && x.lo != y.lo && (x.is(piton.Bool) && y.is(piton.Bool) || counts(x) && counts(y))
}

// arisesHere reports whether a split is a difference of its own, and not the result of another.
func (e *engine) arisesHere(s split) bool {
	for _, n := range []*node{s.first, s.second} {
		if n.in.vague || n.retired || n.from == nil || e.isSplit(n.from) || e.isSplit(n.via) {
			return false
		}
	}
	return !e.flagged(&s.first.in, &s.second.in)
}

func (r *Result) warnOfImbalance() {
	e := r.engine
	if len(e.splits) == 0 || !r.supposed {
		return
	}
	e.findCoping()
	warned := map[site]bool{}
	for _, s := range e.splits {
		if s.first.start < s.first.inst.copesBefore || !e.arisesHere(s) {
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
		if !warned[at] && len(r.Diagnostics) < limits.Diagnostics {
			warned[at], r.Diagnostics = true, append(r.Diagnostics, e.imbalance(at, a, b))
		}
	}
}

// arrival returns the instruction after which the first path came to a node.
func arrival(n *node) site { return n.from.start + site(len(n.from.records)-1) }

func (e *engine) imbalance(at site, a, b *node) diag.Diagnostic {
	floor := min(0, a.in.depth.lo, b.in.depth.lo, max(a.inst.lowest, -window))
	show := func(n *node) string {
		text := words.Count(n.in.depth.lo-floor, "value")
		if seen := e.view(n, &n.in.stack, floor); len(seen.types) > 0 {
			text += " (" + seen.String() + ")"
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
