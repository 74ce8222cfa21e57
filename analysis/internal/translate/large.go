package translate

import (
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/piton"
)

// Each check has its own copy of its path's guard, so a long path would take quadratic time and
// memory. When a routine turns out to be large, its translation starts again, and is then lean:
//
//   - a check or an assumption that the bounds of its variables settle is left out;
//   - what a check demands is assumed afterwards only while the guard is short;
//   - paths are cut sooner, and remember fewer cells.
//
// A lean graph still has every run. It may only know less about them.

const (
	// A routine is large if a path has more than longGuard constraints or known cells, or more than
	// manyCalls calls, or if branches force a cut at more than manyJoins places.
	longGuard, manyCalls, manyJoins = 160, 32, 4
	// A graph is large, too, if a node has more variables than this, the inputs included.
	manyVariables = 32

	// A lean path is cut at leanGuard constraints or leanCalls calls.
	leanGuard, leanCalls = 24, 4
	// In a program with many targets of jumps, a lean path that has forked is cut at every third.
	// All paths are then cut at the same places, so none runs on beside the others.
	manyTargets, targetsPerCut = 12, 3
	// Code without jumps forks too, as on a carry. If it does so often, or a path has manySiblings,
	// it is cut at places that are straightRun instructions apart.
	manySiblings, straightRun = 4, 12
	// leanAssumed is the length of guard from which a lean path no longer assumes what it has checked.
	leanAssumed = 8
	// leanKnownCells is the most cells that a lean path remembers.
	leanKnownCells = 32
)

// The rough sizes in bytes of a value, and of a check, an edge or a variable without its lists.
const valueBytes, recordBytes = 152, 200

// bytesPerWork is how many bytes can be copied in the time of one unit of the budget.
const bytesPerWork = 16

// mustStartAgain reports whether a path shows that the routine needs a lean translation.
func (t *translator) mustStartAgain(p *path) bool {
	return !t.isLean && (max(len(p.guard), len(p.knownCells)) > longGuard || len(p.calls) > manyCalls || len(t.joins) > manyJoins)
}

// isLeanCut reports whether a lean path has grown enough to be cut.
func (t *translator) isLeanCut(p *path) bool {
	if !t.isLean {
		return false
	}
	s := t.surveyOf(p.at.Program)
	forksOften := s.isTarget[p.at.Offset] || p.siblings >= manySiblings || len(t.joins) > manyJoins
	isMeeting := s.isMeeting[p.at.Offset] && p.siblings > 1 && forksOften
	return isMeeting || len(p.guard) >= leanGuard+p.guardAtStart || len(p.calls) >= leanCalls
}

// meetings marks the places at which lean paths are cut.
func meetings(isTarget []bool) []bool {
	marks := make([]bool, len(isTarget))
	var targets []int
	straight := 0
	for offset := range isTarget {
		straight++
		if isTarget[offset] {
			targets = append(targets, offset)
			straight = 0
		}
		marks[offset] = straight > 0 && straight%straightRun == 0
	}
	if len(targets) > manyTargets {
		for i := targetsPerCut - 1; i < len(targets); i += targetsPerCut {
			marks[targets[i]] = true
		}
	}
	return marks
}

// isSettled reports whether p is lean, and the bounds of the variables show that c holds on it.
func (p *path) isSettled(c linear.Constraint) bool { return p.isLean && p.solver.BoundsImply(c) }

// isRuledOut reports whether p is lean, and the bounds of the variables show that c is false on it.
func (p *path) isRuledOut(c linear.Constraint) bool {
	return p.isLean && slices.ContainsFunc(c.Opposites(), p.isSettled)
}

// remember adds a known cell.
func (p *path) remember(cell knownCell) {
	p.budget.Spend(len(p.knownCells))
	if p.isLean && len(p.knownCells) >= leanKnownCells {
		p.knownCells = slices.Delete(p.knownCells, 0, 1)
	}
	p.knownCells = append(p.knownCells, cell)
}

func (t *translator) isWide() bool {
	g := t.graph
	return slices.ContainsFunc(g.Nodes, func(node *cfg.Node) bool { return len(g.Inputs)+len(node.Vars) > manyVariables })
}

// keep accounts for memory that the graph will hold.
func (t *translator) keep(bytes int) {
	t.kept += bytes
	t.budget.Spend(bytes / bytesPerWork)
	t.budget.Fit(t.kept + recordBytes*len(t.graph.Vars))
}

// bytes returns roughly how much memory a copy of p takes.
func (p *path) bytes() int {
	values := len(p.stack) + len(p.cells) + 2*len(p.knownCells)
	for _, f := range p.frames {
		values += 1 + len(f.locals)
	}
	return valueBytes*values + p.solver.Bytes()
}

// storeInAnyCell stands in for storeByAlias where there are too many one-cell areas to fork on each.
// It returns one path, or nil, on which the store may have hit any of them.
func (t *translator) storeInAnyCell(p *path, address, v value) *path {
	q := t.when(p, linear.Same(address.length, linear.Number(1)))
	if q == nil {
		return nil
	}
	for i, r := range t.regions {
		if !r.isCell || !t.mayAlias(p, address.region, i) {
			continue
		}
		either := value{}
		if isNumeric(v.tag) && q.cells[i].tag == v.tag {
			either = value{tag: v.tag, n: t.havoc(q, t.variable(v.tag)), identity: t.newIdentity()}
		}
		q.cells[i] = either
		if v.tag != r.cell.Tag || v.tag == piton.Any {
			q.damage[i] = cfg.Retyped
		}
	}
	return q
}
