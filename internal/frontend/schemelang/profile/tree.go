package profile

const (
	noPath = -1
	// Past either bound, a call starts a path of its own, as if nothing had called it.
	maxPathDepth = 128
	maxEntries   = 1 << 17
)

// A call goes from a place, at the end of the path with the index caller, to a procedure.
type call struct {
	caller int32
	from   *Place
	callee *Procedure
}

// A callPath is a procedure with the calls that led to it.
type callPath struct {
	call
	depth int
}

// A counter has the steps of one place on one path.
type counter struct {
	counterKey
	steps uint64
}

type counterKey struct {
	path int32
	at   *Place
}

// A callTree holds the paths of a run. A recursion folds back onto its first turn, so no path makes the same call twice.
type callTree struct {
	paths    []callPath
	byCall   map[call]int32
	counters []*counter
	byKey    map[counterKey]*counter
	// last is the counter of the last step, which is usually the next step's too.
	last *counter
}

func newCallTree() callTree {
	return callTree{byCall: map[call]int32{}, byKey: map[counterKey]*counter{}, last: new(counter)}
}

func (t *callTree) isFull() bool { return len(t.byCall)+len(t.byKey) >= maxEntries }

// root returns the path of a procedure that nothing has called.
func (t *callTree) root(procedure *Procedure) int32 {
	alone := call{caller: noPath, callee: procedure}
	if index, isKnown := t.byCall[alone]; isKnown {
		return index
	}
	return t.add(alone, 0)
}

func (t *callTree) add(c call, depth int) int32 {
	t.byCall[c] = int32(len(t.paths))
	t.paths = append(t.paths, callPath{c, depth})
	return t.byCall[c]
}

// extend returns the index of the path that a call leads to.
func (t *callTree) extend(c call) int32 {
	if index, isKnown := t.byCall[c]; isKnown {
		return index
	}
	if c.caller == noPath || t.isFull() || t.paths[c.caller].depth >= maxPathDepth {
		return t.root(c.callee)
	}
	for earlier := c.caller; earlier != noPath; earlier = t.paths[earlier].caller {
		if t.paths[earlier].from == c.from && t.paths[earlier].callee == c.callee {
			t.byCall[c] = earlier
			return earlier
		}
	}
	return t.add(c, t.paths[c.caller].depth+1)
}

func (t *callTree) count(path int32, at *Place) {
	if key := (counterKey{path, at}); t.last.counterKey != key {
		t.last = t.counterFor(key)
	}
	t.last.steps++
}

func (t *callTree) counterFor(key counterKey) *counter {
	if known := t.byKey[key]; known != nil {
		return known
	}
	if t.isFull() {
		key.path = t.root(key.at.procedure)
	}
	if t.byKey[key] == nil {
		t.byKey[key] = &counter{counterKey: key}
		t.counters = append(t.counters, t.byKey[key])
	}
	return t.byKey[key]
}
