// Package graph finds the cycles of a directed graph, as its strongly connected components: the
// largest sets of nodes in which each leads to every other. [Components] does the work, and the
// other functions fit it to other ways of giving a graph.
package graph

import "slices"

// Components numbers the nodes from 1, so that two have the same number if each leads to the other.
// edges[n] lists the edges that leave node n, and target gives the node that an edge leads to.
//
// This is Tarjan's algorithm. It keeps its own stack, path, because a user's program decides how
// deep the search goes. order is when a node was first visited, low is the earliest open node that it
// is known to reach, and open holds the visited nodes that have no component yet.
func Components[Edge any](edges [][]Edge, target func(Edge) int) []int {
	component, order, low := make([]int, len(edges)), make([]int, len(edges)), make([]int, len(edges))
	type visit struct{ node, nextEdge int }
	var open []int
	count := 0
	for start := range edges {
		if order[start] != 0 {
			continue
		}
		for path := []visit{{start, 0}}; len(path) > 0; {
			top := &path[len(path)-1]
			node := top.node
			if order[node] == 0 {
				count++
				order[node], low[node] = count, count
				open = append(open, node)
			}
			if top.nextEdge < len(edges[node]) {
				to := target(edges[node][top.nextEdge])
				if order[to] == 0 {
					path = append(path, visit{to, 0})
					continue
				}
				if component[to] == 0 {
					low[node] = min(low[node], low[to])
				}
				top.nextEdge++
				continue
			}
			path = path[:len(path)-1]
			for low[node] == order[node] && component[node] == 0 {
				component[open[len(open)-1]] = order[node]
				open = open[:len(open)-1]
			}
		}
	}
	return component
}

// ComponentsFrom is Components for the nodes that some roots lead to, the roots included.
func ComponentsFrom[Node comparable](roots []Node, successors func(Node) []Node) map[Node]int {
	var nodes []Node
	indexes := map[Node]int{}
	meet := func(met []Node) {
		for _, node := range met {
			if _, known := indexes[node]; !known {
				indexes[node] = len(nodes)
				nodes = append(nodes, node)
			}
		}
	}
	meet(roots)
	var edges [][]Node
	for len(edges) < len(nodes) {
		next := successors(nodes[len(edges)])
		edges = append(edges, next)
		meet(next)
	}
	components := make(map[Node]int, len(nodes))
	for index, component := range Components(edges, func(node Node) int { return indexes[node] }) {
		components[nodes[index]] = component
	}
	return components
}

// Cycles gives, for each of count nodes, the lowest node that shares a cycle with it, or -1 if it
// is on no cycle. links must call its argument for each edge.
func Cycles(count int, links func(link func(from, to int))) []int {
	edges := make([][]int, count)
	links(func(from, to int) { edges[from] = append(edges[from], to) })
	component := Components(edges, func(to int) int { return to })
	lowest := slices.Repeat([]int{-1}, count+1)
	cycles := make([]int, count)
	for node, own := range component {
		// A node is on a cycle exactly if one of its edges stays within its component.
		isOnCycle := slices.ContainsFunc(edges[node], func(to int) bool { return component[to] == own })
		if isOnCycle && lowest[own] < 0 {
			lowest[own] = node
		}
		cycles[node] = lowest[own]
	}
	return cycles
}
