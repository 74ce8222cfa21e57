package topiton

import (
	"slices"

	"piton-lsp/internal/shared/graph"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/limits"
)

// In the graph of calls, these stand for the program's body and for a call through a value.
var (
	topLevel     = &pure.Procedure{}
	anyProcedure = &pure.Procedure{}
)

// A heapPlan places the vectors that every run makes first, and sizes the heap.
type heapPlan struct {
	// words is the size of the heap, with cell 0 and the cell after each vector.
	words int64
	// placed has the vectors whose addresses are known. The next is at free.
	placed map[*pure.Primitive]int64
	free   int64
	// others are the rest, which MAKE-VECTOR places.
	others []allocation

	// current is the procedure being surveyed, and conditions counts the arms around this point.
	current    *pure.Procedure
	conditions int
	callees    map[*pure.Procedure][]*pure.Procedure
}

type allocation struct {
	in       *pure.Procedure
	size     facts
	topLevel bool
}

func newHeapPlan(words int) heapPlan {
	return heapPlan{
		words:   int64(words),
		placed:  map[*pure.Primitive]int64{},
		free:    1,
		current: topLevel,
		callees: map[*pure.Procedure][]*pure.Procedure{},
	}
}

func (h *heapPlan) enter(procedure *pure.Procedure) { h.current = procedure }

func (h *heapPlan) link(from, to *pure.Procedure) { h.callees[from] = append(h.callees[from], to) }

func (h *heapPlan) allocate(e *pure.Primitive, size facts) facts {
	room := h.words
	if room == 0 {
		room = limits.Words
	}
	address := between(1, limits.Words)
	certain := h.current == topLevel && h.conditions == 0 && len(h.others) == 0
	if certain && size.exact() && size.lo >= 0 && h.free+size.lo < room {
		address = exactly(h.free)
		h.placed[e] = h.free
		h.free += size.lo + 1
	} else {
		h.others = append(h.others, allocation{h.current, size, e.Site.Procedure == nil})
	}
	address.startsVector = true
	return address
}

// settle sizes the heap, unless the options have. No call returns, so a procedure that is in no loop
// runs at most once, as does the source's top level.
func (h *heapPlan) settle() {
	if h.words > 0 {
		return
	}
	loops := findLoops(h.callees)
	h.words = h.free
	unknown := false
	for _, a := range h.others {
		inLoop, reachable := loops[a.in]
		if reachable && a.size.exact() {
			h.words += max(a.size.lo, 0) + 1
		}
		unknown = unknown || reachable && (!a.size.exact() || inLoop && !a.topLevel)
	}
	if unknown {
		h.words += DefaultHeapWords
	}
	h.words = min(h.words, limits.Words)
}

// findLoops says of each reachable procedure whether it can lead back to itself.
func findLoops(callees map[*pure.Procedure][]*pure.Procedure) map[*pure.Procedure]bool {
	components := graph.ComponentsFrom([]*pure.Procedure{topLevel}, func(p *pure.Procedure) []*pure.Procedure { return callees[p] })
	inLoop := map[*pure.Procedure]bool{}
	for p, component := range components {
		inLoop[p] = slices.ContainsFunc(callees[p], func(callee *pure.Procedure) bool { return components[callee] == component })
	}
	return inLoop
}
