package flow

import (
	"context"

	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
)

// AnalyzeSharing analyses a small state as if it were too large to treat each call on its own.
func AnalyzeSharing(checked *proper.Result) *Result {
	r, _ := analyze(context.Background(), checked, true, 0)
	return r
}

// Finished reports whether the analysis stayed within its budget.
func (r *Result) Finished() bool { return r.speculativeDone && (r.reachableDone || !r.engine.runs) }

// Covers reports whether some real node describes the machine's stack and locals, numbers
// included, as they are after an instruction.
func (r *Result) Covers(at piton.Place, m *interp.Machine) bool {
	e := *r.engine
	holds := func(v *value, o piton.Object) bool {
		real := e.initialValue(o)
		return v.types&real.types != 0 && (v.types != real.types || v.flags&relative != 0 ||
			v.hull(real.interval) == v.interval && (v.area == anyArea || v.area == real.area))
	}
	depth, _ := m.StackSizes()
	for n, rec := range r.records(e.siteOf(at)) {
		depths := n.inst.bases.plus(rec.after.depth)
		fits := !n.speculative && int(depths.lo) <= depth && depth <= int(depths.hi)
		for id, below := rec.after.top, 0; fits && id != 0 && below < depth; id, below = e.cell(id).below, below+1 {
			fits = holds(&e.cell(id).value, m.Peek(below))
		}
		for i := 0; fits && i < len(n.inst.Locals); i++ {
			fits = holds(&e.cell(e.get(rec.locals, n.inst.localLevels, i)).value, m.Local(i))
		}
		if fits {
			return true
		}
	}
	return false
}
