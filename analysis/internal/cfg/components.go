package cfg

import "slices"

// Components finds the cycles among the links between a number of nodes. For each node it returns
// the lowest node that shares a cycle with it, or -1 if it is on none.
func Components(count int, links func(link func(from, to int))) []int {
	forward, backward := make([][]int, count), make([][]int, count)
	links(func(from, to int) {
		forward[from] = append(forward[from], to)
		backward[to] = append(backward[to], from)
	})
	component := slices.Repeat([]int{-1}, count)
	for node := range count {
		if component[node] >= 0 {
			continue
		}
		after, before := reachable(forward, node), reachable(backward, node)
		for other := range count {
			if after[other] && before[other] {
				component[other] = node
			}
		}
	}
	return component
}

// reachable marks the nodes that one link or more lead to.
func reachable(links [][]int, start int) []bool {
	marked := make([]bool, len(links))
	for open := []int{start}; len(open) > 0; open = open[1:] {
		for _, next := range links[open[0]] {
			if !marked[next] {
				marked[next] = true
				open = append(open, next)
			}
		}
	}
	return marked
}
