// Package includegraph says which of the files in a Piton program has the last word on a name.
//
// A file outranks another if that is included only through it. In the terms of graph theory, it
// dominates the other. To include a file is not enough: if a grader's file includes a
// specification and a hand-in, the hand-in must not get above the specification by including it too.
package includegraph

import "piton-lsp/syntax/source"

// A Graph holds the includes of one analysed file. It is not safe for concurrent use.
type Graph struct {
	home     *source.File
	includes map[*source.File][]*source.File
	// reachedWithout caches, for a file, those that are still included if it is taken away.
	reachedWithout map[*source.File]map[*source.File]bool
}

// New returns the graph that starts at home. includes gives the files that each one names.
func New(home *source.File, includes map[*source.File][]*source.File) *Graph {
	return &Graph{home, includes, map[*source.File]map[*source.File]bool{}}
}

// Outranks reports whether every chain of includes that leads to inner passes through outer.
// No file outranks itself.
func (g *Graph) Outranks(outer, inner *source.File) bool {
	switch {
	case outer == inner || inner == g.home || len(g.includes[outer]) == 0:
		return false
	case outer == g.home:
		return true
	}
	return !g.reached(outer)[inner]
}

func (g *Graph) reached(without *source.File) map[*source.File]bool {
	if known := g.reachedWithout[without]; known != nil {
		return known
	}
	found := map[*source.File]bool{g.home: true}
	for queue := []*source.File{g.home}; len(queue) > 0; queue = queue[1:] {
		for _, next := range g.includes[queue[0]] {
			if next != without && !found[next] {
				found[next] = true
				queue = append(queue, next)
			}
		}
	}
	g.reachedWithout[without] = found
	return found
}
