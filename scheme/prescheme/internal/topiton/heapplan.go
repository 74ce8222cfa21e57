package topiton

import (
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

// findLoops says of each reachable procedure whether it can lead back to itself, by Tarjan's algorithm.
func findLoops(callees map[*pure.Procedure][]*pure.Procedure) map[*pure.Procedure]bool {
	inLoop := map[*pure.Procedure]bool{}
	position := map[*pure.Procedure]int{}
	var stack []*pure.Procedure
	var visit func(p *pure.Procedure) int
	visit = func(p *pure.Procedure) int {
		own := len(stack)
		position[p] = own
		stack = append(stack, p)
		lowest := own + 1
		for _, callee := range callees[p] {
			if _, done := inLoop[callee]; done {
				continue
			}
			reaches, open := position[callee]
			if !open {
				reaches = visit(callee)
			}
			lowest = min(lowest, reaches)
		}
		if lowest >= own {
			for _, member := range stack[own:] {
				inLoop[member] = lowest == own
			}
			stack = stack[:own]
		}
		return lowest
	}
	visit(topLevel)
	return inLoop
}
