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

// A callGraph has the edges from each node. The first nodes are the checker's procedures. Each of the
// rest is a type: calls through values lead to it, and it leads to the values of that type.
type callGraph [][]edge

// An edge that starts at a type has no call.
type edge struct {
	from, to int
	call     *scheme.Call
}

func (c *checker) callGraph() callGraph {
	graph := make(callGraph, len(c.procedures))
	// In a broken program a type may be Int only for want of the text that says otherwise.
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

// checkSpace reports each group of procedures that reach each other and have a call out of tail
// position among them. The group is one recursion, and so one error.
func (c *checker) checkSpace() {
	calls := c.callGraph()
	component := graph.Components(calls, func(e edge) int { return e.to })
	waiting := make([][]edge, len(calls)+1)
	for _, edges := range calls {
		for _, e := range edges {
			if group := component[e.from]; e.call != nil && !e.call.Tail && group == component[e.to] {
				waiting[group] = append(waiting[group], e)
			}
		}
	}
	for _, edges := range waiting {
		if len(edges) == 0 {
			continue
		}
		// A direct call is surely part of the recursion, and one through a value only may be.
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

func (c *checker) reportRecursion(chain []edge) *diag.Diagnostic {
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
	// To its author a loop is no call: the fault is the call that leaves it.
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
