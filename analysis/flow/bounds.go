package flow

import (
	"fmt"
	"math/big"
	"strconv"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Bound is the most cells that a stack can need on any run.
type Bound struct {
	Bounded bool
	Cells   int
	// Reason says why there is no bound. At is the loop or call that Reason names or, with a bound, an
	// instruction that needs that much. At is the zero span if there is no such place.
	Reason string
	At     source.Span
}

// A need is the most cells that a stack can need, which may be infiniteHeight, and where.
type need struct {
	cells int32
	at    site
	// excess is the first instruction that can need more than the limit, or nowhere.
	excess site
}

// raise notes what an instruction needs, and reports whether that may be past the limit.
func (n *need) raise(cells int32, at site, limit int32) bool {
	if cells > n.cells {
		n.cells, n.at = cells, at
	}
	past := cells > limit || cells == infiniteHeight
	if past && (n.excess == nowhere || at < n.excess) {
		n.excess = at
	}
	return past
}

// limitOf converts a declared limit. One that is missing or huge becomes infiniteHeight.
func limitOf(limit *big.Int) int32 {
	if limit == nil || !limit.IsInt64() {
		return infiniteHeight
	}
	return int32(min(limit.Int64(), infiniteHeight))
}

// computeBases works out how many cells can lie under each instance on both stacks. It returns a call
// that is part of a recursion, or nil.
//
// It visits the call graph in topological order, callers first (Kahn's algorithm). The instances that
// this leaves over are in or below a recursion. Their control stack has no bound, and their bases are
// found by iterating to a fixed point, with widening.
func (e *engine) computeBases() *link {
	// waiting counts an instance's calls that are not yet visited, and raises how often its bases grew.
	waiting, raises := make([]int32, len(e.instances)), make([]int32, len(e.instances))
	var ready []*instance
	for _, inst := range e.instances {
		// This is the empty range, which the first call replaces.
		inst.bases = height{infiniteHeight, 0}
		for l := inst.callers; l != nil; l = l.nextOfCallee {
			waiting[inst.id]++
		}
		if inst.callers == nil {
			inst.bases = height{}
			inst.ctrlMost = inst.ctrl
			ready = append(ready, inst)
		}
	}
	// calls visits each callee of an instance, with its bases extended to cover that call.
	calls := func(inst *instance, visit func(callee *instance, bases height)) {
		for n := inst.nodes; n != nil; n = n.nextInInstance {
			for l := n.links; l != nil; l = l.nextOfNode {
				bases := inst.bases.plus(l.state.depth)
				visit(l.callee, l.callee.bases.hull(height{max(bases.lo, 0), bases.hi}))
			}
		}
	}
	for i := 0; i < len(ready); i++ {
		calls(ready[i], func(callee *instance, bases height) {
			callee.bases = bases
			callee.ctrlMost = max(callee.ctrlMost, ready[i].ctrlWith(callee))
			waiting[callee.id]--
			if waiting[callee.id] == 0 {
				ready = append(ready, callee)
			}
		})
	}
	// The rest are in a recursion or called from one.
	var rest []*instance
	for _, inst := range e.instances {
		if waiting[inst.id] > 0 {
			inst.ctrlMost = infiniteHeight
			if inst.bases.lo != infiniteHeight {
				rest = append(rest, inst)
			}
		}
	}
	if len(rest) == 0 {
		return nil
	}
	first := rest[0]
	queued := make([]bool, len(e.instances))
	for ; len(rest) > 0; rest = rest[1:] {
		queued[rest[0].id] = false
		calls(rest[0], func(callee *instance, bases height) {
			if bases == callee.bases {
				return
			}
			if !queued[callee.id] {
				queued[callee.id] = true
				rest = append(rest, callee)
				raises[callee.id]++
			}
			if raises[callee.id] > maxChangesOnCycle && bases.hi > callee.bases.hi {
				bases.hi = infiniteHeight
			}
			if raises[callee.id] > maxChangesOnCycle && bases.lo < callee.bases.lo {
				bases.lo = 0
			}
			callee.bases = bases
		})
	}
	// Every instance that is still waiting has a caller that is too, so following such callers finds a
	// cycle.
	for inst, seen := first, make([]bool, len(e.instances)); ; {
		l := inst.callers
		for waiting[l.from.inst.id] == 0 {
			l = l.nextOfCallee
		}
		if seen[inst.id] {
			return l
		}
		seen[inst.id] = true
		inst = l.from.inst
	}
}

// ctrlWith returns the most that the control stack holds once the instance has called a callee.
func (inst *instance) ctrlWith(callee *instance) int32 {
	return min(inst.ctrlMost+int32(callee.FrameSize()), infiniteHeight)
}

// Bounds returns the most that each stack can need.
func (r *Result) Bounds() (temp, ctrl Bound) {
	e := r.engine
	var none Bound
	switch {
	case !e.proper:
		none.Reason = "the state is not proper"
	case !e.runs:
		none.Reason = "a library has no run"
	case !r.reachableDone:
		none.Reason = "the programs are too intricate to follow"
	default:
		temp, ctrl := r.limits()
		return r.bound(temp), r.bound(ctrl)
	}
	return none, none
}

// bound returns one stack's bound, or the reason why it has none.
func (r *Result) bound(l limit) Bound {
	e, n, growth := r.engine, l.need, r.engine.growth
	name := func(p *program) string { return words.Clip(p.Name, 60) }
	switch {
	case n.cells < infiniteHeight && n.at == nowhere:
		return Bound{Bounded: true, Cells: int(n.cells)}
	case n.cells < infiniteHeight:
		return Bound{Bounded: true, Cells: int(n.cells), At: e.span(n.at)}
	// Growth that was first seen at a RET comes from the recursion, if there is one, and not from a
	// loop.
	case !l.control && growth != nowhere && (r.recursion == nil || e.instruction(growth).Op != piton.Ret):
		return Bound{Reason: "a loop in " + name(e.programAt(growth)) + " grows the stack", At: e.span(growth)}
	case r.recursion == nil:
		return Bound{Reason: "the calls pile up too many cells to count", At: e.span(n.at)}
	}
	caller, callee := r.recursion.from.inst.program, r.recursion.callee.program
	reason := "recursion: " + name(caller) + " calls itself"
	if caller != callee {
		reason += " through " + name(callee)
	}
	return Bound{Reason: reason, At: e.span(r.recursion.site())}
}

// A limit is one of the two declared limits.
type limit struct {
	control          bool
	stack, directive string
	value            *big.Int
	node             *sexp.Node
	need             need
	// seen is set if a run can tell what the limit is.
	seen bool
}

func (r *Result) limits() (temp, ctrl limit) {
	e := r.engine
	return limit{false, "temporary", ":max-temp-stk-size", e.outline.MaxTemp, r.checked.MaxTemp, r.temp, e.seesTempLimit},
		limit{true, "control", ":max-ctrl-stk-size", e.outline.MaxCtrl, r.checked.MaxCtrl, r.ctrl, e.seesCtrlLimit}
}

// LimitsFix sets the declared limits to the bounds. It is nil if there is nothing to do. It leaves
// alone a limit that the programs can see, because another value could change what they do.
func (r *Result) LimitsFix() *diag.Fix {
	if !r.reachableDone {
		return nil
	}
	var fix diag.Fix
	var parts []string
	temp, ctrl := r.limits()
	for _, l := range []limit{ctrl, temp} {
		if l.need.cells == infiniteHeight || l.seen {
			continue
		}
		if edit, ok := r.setLimit(l, l.need.cells); ok {
			parts = append(parts, fmt.Sprintf("the %s stack's limit to %d", l.stack, l.need.cells))
			if last := len(fix.Edits) - 1; last >= 0 && fix.Edits[last].Span == edit.Span {
				fix.Edits[last].Text += edit.Text
			} else {
				fix.Edits = append(fix.Edits, edit)
			}
		}
	}
	if len(parts) == 0 {
		return nil
	}
	fix.Title = "Set " + words.List(parts, "and")
	return &fix
}

// setLimit returns the edit that changes a limit, if it differs, fits in a word and can be written.
func (r *Result) setLimit(l limit, cells int32) (source.Edit, bool) {
	value, home := big.NewInt(int64(cells)), r.checked.Source.Home
	switch {
	case value.Cmp(l.value) == 0 || value.BitLen() > r.engine.outline.WordSize:
	case r.checked.MaxCtrl != nil && r.checked.MaxTemp != nil && r.checked.MaxCtrl.Span == r.checked.MaxTemp.Span:
		// A DEFN gives one number to both.
	case l.node != nil:
		return source.Edit{Span: l.node.Span, Text: strconv.Itoa(int(cells))}, l.node.Written()
	case home != nil:
		return source.Edit{Span: placeForDirective(home), Text: fmt.Sprintf("(%s %d)%s", l.directive, cells, home.Newline())}, true
	}
	return source.Edit{}, false
}

// placeForDirective returns where to insert a directive. That is the top of the file, unless the file
// starts with a heading: comment lines followed by a blank line or a directive. Then it is after the
// heading. A comment directly above other code belongs to that code, and is not parted from it.
func placeForDirective(home *source.File) source.Span {
	for line := range home.LineCount() {
		span := home.LineSpan(line)
		switch text := span.Text(); {
		case len(text) > 0 && text[0] == ';':
		case line > 0 && text == "" && line+1 < home.LineCount():
			return home.LineSpan(line + 1).Before()
		case len(text) > 1 && text[:2] == "(:":
			return span.Before()
		default:
			return home.LineSpan(0).Before()
		}
	}
	return home.LineSpan(0).Before()
}
