// Package graph finds the cycles of a call graph, by Tarjan's algorithm without recursion. Start at [Components].
package graph

// Components numbers the nodes from 1, so that two have one number if each leads to the other.
// edges has those that leave each node, and target gives the node that one leads to.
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
