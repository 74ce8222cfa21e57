package flow

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// maxShown is the most cells of a stack that a text shows, so that a hint fits at the end of a line.
const maxShown = 8

// A view is the types at the top of a stack, top first. It is open if more may lie below.
type view struct {
	types []typeSet
	open  bool
}

func (v view) String() string { return strings.Join(v.cells(), " ") }

// cells returns the text of each cell, deepest first.
func (v view) cells() (names []string) {
	if v.open {
		names = append(names, "…")
	}
	for _, types := range slices.Backward(v.types) {
		names = append(names, types.String())
	}
	return names
}

// join makes a view cover another, lined up at the top.
func (v *view) join(other view) {
	v.open = v.open || other.open || len(v.types) != len(other.types)
	v.types = v.types[:min(len(v.types), len(other.types))]
	for i := range v.types {
		v.types[i] |= other.types[i]
	}
}

// abridge shortens an open view whose lowest cells repeat or are unknown, so that "… NAT NAT NAT"
// becomes "… NAT". Such cells are rounds of a loop, and their number says only how far the analysis
// followed it.
func (v *view) abridge() {
	for n := len(v.types); v.open && n > 0 && (v.types[n-1] == anyType || n > 1 && v.types[n-1] == v.types[n-2]); n-- {
		v.types = v.types[:n-1]
	}
}

// takesAnyNumber reports whether no limit is known to the cells that an instance takes from its caller.
func (inst *instance) takesAnyNumber() bool {
	for exit := inst.exits(); exit != nil; exit = exit.next {
		if exit.in.depth.lo < inst.lowest {
			return true
		}
	}
	return false
}

// typesOf returns a value's types. Where no run is known, an input has the type that it is used as.
func (n *node) typesOf(v *value) typeSet {
	if uses := n.inst.uses(v.input); n.speculative && v.types == anyType && uses != 0 {
		return uses | v.others
	}
	return v.types
}

// inputSoFar returns a cell under an instance's base, or an unknown value if the instance never read
// it. Unlike input, it changes nothing, so a finished Result may call it.
func (e *engine) inputSoFar(inst *instance, index int32) value {
	v := value{types: anyType}
	if int(index) < len(inst.inputs) {
		v = e.cell(inst.inputs[index]).value
	}
	if index < window {
		v.input = input(-index - 1)
	}
	return v
}

// view shows a stack down to a floor, or further if it has been touched there.
func (e *engine) view(n *node, s *stack, floor int32) view {
	seen := view{open: !e.isComplete(s)}
	for id := s.top; id != 0 && len(seen.types) <= maxShown; id = e.cell(id).below {
		seen.types = append(seen.types, n.typesOf(&e.cell(id).value))
	}
	for at := s.floor; !seen.open && at > floor && len(seen.types) <= maxShown; at-- {
		v := e.inputSoFar(n.inst, -at)
		seen.types = append(seen.types, n.typesOf(&v))
	}
	if len(seen.types) > maxShown {
		seen.types, seen.open = seen.types[:maxShown], true
	}
	return seen
}

// records yields the nodes and records that best describe an instruction. Those are the real ones if
// it has any, then those of the program's generic instance, and then any other speculative ones. A
// phase that ran out of budget did not reach its fixed point, so its nodes are never used.
func (r *Result) records(at site) iter.Seq2[*node, *record] {
	return func(yield func(*node, *record) bool) {
		if at == nowhere {
			return
		}
		rank := func(n *node) int {
			switch {
			case n.superseded || len(n.records) == 0 || at < n.start || n.records[at-n.start].awaitingReturn:
			case !n.speculative && r.reachableDone:
				return 3
			case n.speculative && r.speculativeDone && n.inst.kind == generic:
				return 2
			case n.speculative && r.speculativeDone:
				return 1
			}
			return 0
		}
		nodes, best := r.engine.blocks[r.engine.blockOf[at]].nodes, 1
		for n := nodes; n != nil; n = n.sibling {
			best = max(best, rank(n))
		}
		for n := nodes; n != nil; n = n.sibling {
			if rank(n) == best && !yield(n, &n.records[at-n.start]) {
				return
			}
		}
	}
}

// StackAfter returns the types on the stack after an instruction, top on the right. It shows the
// program's own cells and those of its callers that it uses, so it may be empty. "?" is an unknown
// type, and "…" stands for more cells below.
func (r *Result) StackAfter(at piton.Place) (text string, ok bool) {
	all, ok := r.viewAfter(at)
	return all.String(), ok
}

func (r *Result) viewAfter(at piton.Place) (all view, ok bool) {
	for n, rec := range r.records(r.engine.siteOf(at)) {
		floor := n.inst.lowest
		if !n.speculative {
			// Show no more of the callers' cells than every call has.
			floor = max(floor, -n.inst.bases.lo)
		}
		seen := r.engine.view(n, &rec.after, floor)
		if len(seen.types) == maxShown && n.inst.takesAnyNumber() {
			own := min(int(r.engine.cell(rec.after.top).length), maxShown)
			under := view{seen.types[own:], seen.open}
			under.abridge()
			seen.types = seen.types[:own+len(under.types)]
		}
		if ok {
			all.join(seen)
		} else {
			all, ok = seen, true
		}
	}
	return all, ok
}

// describeTypes returns "NAT" or "NAT or BOOL", or "" if the set says nothing.
func describeTypes(types typeSet) string {
	if types == anyType {
		return ""
	}
	return words.List(types.names(), "or")
}

// LocalType returns the types that a local can have after an instruction, or "" if that is unknown.
func (r *Result) LocalType(at piton.Place, local int) string {
	var types typeSet
	for n, rec := range r.records(r.engine.siteOf(at)) {
		if local >= 0 && local < len(n.inst.Locals) {
			types |= n.typesOf(&r.engine.cell(r.engine.get(rec.locals, n.inst.localLevels, local)).value)
		}
	}
	return describeTypes(types)
}

// AreaType returns the types that a data area can ever hold, or "" if that is unknown.
func (r *Result) AreaType(area int) string {
	e := r.engine
	if area < 0 || area >= len(e.areas) || !r.reachableDone && !r.speculativeDone {
		return ""
	}
	types := e.areas[area].types
	if e.mentionedAreas[area] {
		types |= e.unknownStores.types
	}
	return describeTypes(types)
}

// entries returns the instances that describe a whole program. In a library that is the generic one.
// Otherwise they are the real ones or, if there are none, the speculative ones. A resumed frame is
// left out, because it may start in the middle.
func (r *Result) entries(p *program) []*instance {
	if p.generic != nil && r.speculativeDone && !r.engine.runs {
		return []*instance{p.generic}
	}
	var real, others []*instance
	for inst := p.instances; inst != nil; inst = inst.next {
		switch {
		case inst.kind == resumed:
		case !inst.speculative && r.reachableDone:
			real = append(real, inst)
		case inst.speculative && r.speculativeDone:
			others = append(others, inst)
		}
	}
	if len(real) > 0 {
		return real
	}
	return others
}

// Effect returns what a program takes and leaves, as in "(A:ADDR N:NAT) -> BOOL". Operands from
// below the formals stand before them, "|" parts results of different depths, "()" is no result,
// and "never" says that the program does not return.
func (r *Result) Effect(program int) (text string, ok bool) {
	e := r.engine
	if program < 0 || program >= len(e.programs) {
		return "", false
	}
	p := &e.programs[program]
	entries, floor := r.entries(p), int32(0)
	if len(entries) == 0 || p.Broken {
		return "", false
	}
	for _, inst := range entries {
		floor = min(floor, inst.lowest)
	}
	var taken view
	for index := range min(-floor, maxShown) {
		taken.types = append(taken.types, e.inputTypes(entries, input(-index-1)))
	}
	taken.open = -floor > maxShown
	var formals []string
	for i, formal := range p.Locals[:min(p.Formals, 2*maxShown)] {
		formals = append(formals, words.Clip(formal.Name, 60)+":"+e.inputTypes(entries, formalInput(i)).String())
	}
	if len(formals) < p.Formals {
		formals = append(formals, "…")
	}
	results, consumes := r.results(entries, floor)
	if consumes {
		taken.open = true
		taken.abridge()
	}
	return strings.TrimSpace(taken.String() + " (" + strings.Join(formals, " ") + ") -> " + results), true
}

// inputTypes returns the type that an input is used as or, if that says nothing, the types passed.
func (e *engine) inputTypes(entries []*instance, in input) typeSet {
	var used, passed typeSet
	for _, inst := range entries {
		used |= inst.uses(in)
		if in < 0 {
			passed |= e.inputSoFar(inst, int32(-in-1)).types
			continue
		}
		if inst.kind == entry {
			passed |= only(e.outline.Frames.At(0).Locals[in-1].Type)
		} else if inst.kind == generic {
			passed = anyType
		}
		for l := inst.callers; l != nil; l = l.nextOfCallee {
			passed |= l.arguments[in-1].types
		}
	}
	if used.single() != piton.Any {
		return used
	}
	return passed
}

// results words what some instances leave, with one alternative for each depth, deepest stack first.
// Too many alternatives are joined into one open view. consumes reports that an instance may take any
// number of its caller's cells.
func (r *Result) results(entries []*instance, floor int32) (text string, consumes bool) {
	const mostAlternatives = 3
	byDepth, anyDepth := map[int32]view{}, false
	for _, inst := range entries {
		for exit := inst.exits(); exit != nil; exit = exit.next {
			if exit.superseded || exit.speculative && !r.speculativeDone {
				continue
			}
			seen := r.engine.view(exit, &exit.in.stack, floor)
			if old, ok := byDepth[exit.in.depth.lo]; ok {
				seen.join(old)
			}
			byDepth[exit.in.depth.lo] = seen
			anyDepth = anyDepth || exit.anyDepth
			consumes = consumes || exit.in.depth.lo < floor
		}
	}
	if len(byDepth) == 0 {
		return "never", false
	}
	depths := slices.Sorted(maps.Keys(byDepth))
	if anyDepth || len(depths) > mostAlternatives {
		all := byDepth[depths[0]]
		for _, seen := range byDepth {
			all.join(seen)
		}
		all.open = true
		return all.String(), consumes
	}
	var texts []string
	for _, depth := range slices.Backward(depths) {
		texts = append(texts, cmp.Or(byDepth[depth].String(), "()"))
	}
	return strings.Join(texts, " | "), consumes
}
