package profile

import "piton-lsp/piton"

const (
	noPath = -1
	// Past either bound, a call starts a path of its own, as if nothing had called it.
	maxPathDepth = 128
	maxCounters  = 1 << 20
)

// A callPath is a program with the calls that led to it.
type callPath struct {
	call
	depth int
	// costs is indexed by the offset in the program.
	costs []Cost
}

// A call goes from an offset in the program of the path with index caller.
type call struct{ caller, site, program int32 }

// A callTree holds the paths of a run. No path passes a call site twice: a recursion folds
// back onto its first turn.
type callTree struct {
	state    *piton.State
	paths    []*callPath
	byCall   map[call]int32
	counters int
}

func newCallTree(state *piton.State) callTree {
	return callTree{state: state, byCall: map[call]int32{}}
}

// extend returns the index of the path that a call leads to.
func (t *callTree) extend(caller int32, site, program int) int32 {
	c := call{caller, int32(site), int32(program)}
	if caller == noPath {
		c.site = 0
	}
	if index, known := t.byCall[c]; known {
		return index
	}
	depth := 0
	if caller != noPath {
		depth = t.paths[caller].depth + 1
		if depth > maxPathDepth || t.counters+len(t.byCall) > maxCounters {
			return t.extend(noPath, 0, program)
		}
	}
	index := t.earlierTurn(c)
	if index == noPath {
		size := len(t.state.Programs[program].Body)
		index, t.counters = int32(len(t.paths)), t.counters+size
		t.paths = append(t.paths, &callPath{c, depth, make([]Cost, size)})
	}
	t.byCall[c] = index
	return index
}

// earlierTurn returns the start of the caller's path that ends in the same call, or noPath.
func (t *callTree) earlierTurn(c call) int32 {
	for at := c.caller; at != noPath; at = t.paths[at].caller {
		path := t.paths[at]
		if path.caller != noPath && path.site == c.site && path.program == c.program && t.paths[path.caller].program == t.paths[c.caller].program {
			return at
		}
	}
	return noPath
}
