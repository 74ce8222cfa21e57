package facts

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

// A Heap has the addresses of the vectors that every run makes first, and lists the others.
type Heap struct {
	// words is the size of the heap, with cell 0 and the cell after each vector, or is 0.
	words int64
	// Placed has the vectors whose addresses are known. The next is at Free.
	Placed map[*pure.Primitive]int64
	Free   int64
	// Others are the rest, which get their addresses at run time.
	Others []Allocation

	// current is the procedure being surveyed, and conditions counts the arms around this point.
	current    *pure.Procedure
	conditions int
	callees    map[*pure.Procedure][]*pure.Procedure
}

// An Allocation is a call of make-vector.
type Allocation struct {
	In   *pure.Procedure
	Size Facts
	// TopLevel is set if the source has the call outside every procedure.
	TopLevel bool
}

func newHeap(words int) Heap {
	return Heap{
		words:   int64(words),
		Placed:  map[*pure.Primitive]int64{},
		Free:    1,
		current: topLevel,
		callees: map[*pure.Procedure][]*pure.Procedure{},
	}
}

func (h *Heap) enter(procedure *pure.Procedure) { h.current = procedure }

func (h *Heap) link(from, to *pure.Procedure) { h.callees[from] = append(h.callees[from], to) }

func (h *Heap) allocate(e *pure.Primitive, size Facts) Facts {
	room := h.words
	if room == 0 {
		room = limits.Words
	}
	address := between(1, limits.Words+1)
	certain := h.current == topLevel && h.conditions == 0 && len(h.Others) == 0
	if certain && size.Exact() && size.Lo >= 0 && h.Free+size.Lo < room {
		address = exactly(h.Free)
		h.Placed[e] = h.Free
		h.Free += size.Lo + 1
	} else {
		h.Others = append(h.Others, Allocation{h.current, size, e.Site.Procedure == nil})
	}
	address.StartsVector = true
	return address
}

// Loops says of each reachable procedure whether it can lead back to itself.
func (s *Survey) Loops() map[*pure.Procedure]bool {
	callees := s.Heap.callees
	components := graph.ComponentsFrom([]*pure.Procedure{topLevel}, func(p *pure.Procedure) []*pure.Procedure { return callees[p] })
	inLoop := map[*pure.Procedure]bool{}
	for p, component := range components {
		inLoop[p] = slices.ContainsFunc(callees[p], func(callee *pure.Procedure) bool { return components[callee] == component })
	}
	return inLoop
}
