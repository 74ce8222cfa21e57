package check

import (
	"cmp"
	"slices"
	"strings"

	"piton-lsp/internal/shared/graph"
	"piton-lsp/scheme"
	"piton-lsp/scheme/internal/names"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
)

// A callGraph holds the edges out of each node. The first nodes are the checker's procedures, by
// index. Each of the others stands for a procedure type. An indirect call may reach any procedure of
// its operator's type that is used as a value, so it has an edge to the type, and the type has an edge
// to each such procedure. Direct edges would number calls times procedures.
type callGraph [][]edge

// An edge is a call, or else leads from a type to a procedure, and then call is nil.
type edge struct {
	from, to int
	call     *scheme.Call
}

func (c *checker) callGraph() callGraph {
	graph := make(callGraph, len(c.procedures))
	// In a broken program the types may be wrong, as an unknown one defaults to Int. Indirect calls are
	// then left out, so as not to report a recursion that is not there.
	typesAreSure := c.problems.Errors == 0 && c.Program.Problems.Errors == 0
	typeNodes := map[*types.Type]int{}
	for _, p := range c.procedures {
		if !typesAreSure || !c.IsValue(p.Lambda) {
			continue
		}
		node, exists := typeNodes[p.signature.settled()]
		if !exists {
			node = len(graph)
			typeNodes[p.signature.settled()] = node
			graph = append(graph, nil)
		}
		graph[node] = append(graph[node], edge{node, p.index, nil})
	}
	for _, p := range c.procedures {
		for _, call := range p.calls {
			if target := callee(call.Operator); target != nil {
				graph[p.index] = append(graph[p.index], edge{p.index, c.procedureOf(target).index, call})
			} else if node, exists := typeNodes[c.operators[call].settled()]; exists {
				graph[p.index] = append(graph[p.index], edge{p.index, node, call})
			}
		}
	}
	return graph
}

// cycle returns a shortest cycle that starts with an edge inside a component.
func (g callGraph) cycle(first edge, component []int) []edge {
	reachedBy := map[int]edge{first.to: first}
	for queue := []int{first.to}; len(queue) > 0; queue = queue[1:] {
		for _, e := range g[queue[0]] {
			if _, reached := reachedBy[e.to]; !reached && component[e.to] == component[first.to] {
				reachedBy[e.to] = e
				queue = append(queue, e.to)
			}
		}
	}
	chain := []edge{reachedBy[first.from]}
	for chain[len(chain)-1] != first {
		chain = append(chain, reachedBy[chain[len(chain)-1].from])
	}
	slices.Reverse(chain)
	return chain
}

// checkSpace reports recursion that would need an unbounded stack: a call that is not in tail
// position, and lies on a cycle of the call graph. A call is on a cycle exactly when both its ends are
// in one strongly connected component. Each component is one recursion, and gets one error.
func (c *checker) checkSpace() {
	calls := c.callGraph()
	component := graph.Components(calls, func(e edge) int { return e.to })
	nonTailCalls := make([][]edge, len(calls)+1)
	for _, edges := range calls {
		for _, e := range edges {
			if group := component[e.from]; e.call != nil && !e.call.Tail && group == component[e.to] {
				nonTailCalls[group] = append(nonTailCalls[group], e)
			}
		}
	}
	for _, edges := range nonTailCalls {
		if len(edges) == 0 {
			continue
		}
		// A direct call is surely part of the recursion, and an indirect one only may be, so direct
		// calls sort first. The nodes of types follow those of procedures, so this gives 1 for a type,
		// and else 0.
		isIndirect := func(e edge) int { return min(e.to/len(c.procedures), 1) }
		slices.SortStableFunc(edges, func(a, b edge) int {
			return cmp.Or(cmp.Compare(isIndirect(a), isIndirect(b)), cmp.Compare(a.call.At.Start, b.call.At.Start))
		})
		d := c.reportRecursion(calls.cycle(edges[0], component))
		for _, other := range edges[1:min(len(edges), names.MaxNotes)] {
			d.Note(other.call.At.FirstLine(), "this call is out of tail position too")
		}
	}
}

// reportRecursion reports a cycle of calls, whose first is not in tail position.
func (c *checker) reportRecursion(chain []edge) *diag.Diagnostic {
	// A longer route is shown with its middle left out, to keep the message readable.
	const longestChain = 8
	caller := nameOf(c.procedures[chain[0].from].Lambda)
	route := []string{caller}
	for _, e := range chain {
		if e.to < len(c.procedures) {
			route = append(route, nameOf(c.procedures[e.to].Lambda))
		}
	}
	if len(route) > longestChain {
		route = slices.Replace(route, longestChain-2, len(route)-2, "…")
	}
	// A named let or a do starts with a call that its author never wrote. If the cycle begins with such
	// calls, the error goes on the first call after them.
	blamed, fault := chain[0], "this call is out of tail position"
	if at := slices.IndexFunc(chain, func(e edge) bool { return !c.startsLoop(e) }); at > 0 {
		blamed, fault = chain[at], "this call is in a loop that is out of tail position"
	}
	leads := "leads"
	if slices.ContainsFunc(chain, func(e edge) bool { return e.call == nil }) {
		leads = "through a procedure value it may lead"
	}
	d := c.problems.Add(blamed.call.At.FirstLine(), diag.UnboundedRecursion,
		"%s, and %s back to %s (%s), so it needs a stack without bound. Make it a tail call, or keep the pending work in a vector",
		fault, leads, caller, strings.Join(route, " → "))
	for _, e := range chain[:min(len(chain), names.MaxNotes)] {
		c.noteEdge(d, e)
	}
	return d
}

func (c *checker) startsLoop(e edge) bool {
	return e.call != nil && e.call.Implicit && e.to < len(c.procedures) && c.procedures[e.to].Loop
}

func (c *checker) noteEdge(d *diag.Diagnostic, e edge) {
	if e.call == nil {
		target := c.procedures[e.to].Lambda
		d.Note(c.values[target].Place().FirstLine(), "%s is used as a value, and has that type", nameOf(target))
		return
	}
	var action string
	switch {
	case c.startsLoop(e):
		action = "starts " + nameOf(c.procedures[e.to].Lambda)
	case e.to < len(c.procedures):
		action = "calls " + nameOf(c.procedures[e.to].Lambda)
	default:
		action = "calls a value of type " + c.operators[e.call].String()
	}
	if !e.call.Tail {
		action += ", and has more to do afterwards"
	}
	d.Note(e.call.At.FirstLine(), "%s %s", nameOf(c.procedures[e.from].Lambda), action)
}
