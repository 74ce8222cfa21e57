package flow

import (
	"container/heap"
	"context"
)

// A state describes every machine state that can be at one place.
type state struct {
	stack
	locals, globals array
	// wrote has a bit for each tracked global that the instance may have changed.
	wrote uint32
	// depthUncertain says that the depth follows from an earlier error or a guess, so no warning may
	// rest on it.
	depthUncertain bool
	// afterFailure says that every path here has passed an instruction that fails. Such a path is
	// analysed only so that one mistake does not take away the hints after it.
	afterFailure bool
	// infeasible says that every path here has taken a branch that the values rule out, so its numbers
	// may never occur here. nestedSpeculation says that such a branch was itself in speculative code.
	infeasible, nestedSpeculation bool
}

// An instance is a program analysed in one calling context: one call, several alike, or any.
type instance struct {
	*program
	id   int32
	kind instanceKind
	// speculative marks an instance that no run reaches.
	speculative bool
	// unfinished marks an instance of a program with an error, or one that serves a call from such.
	// It gives no warnings.
	unfinished bool
	// base is the number of cells under the instance's own, and ctrl the size of the control stack
	// with its frame. Each may be unknown.
	base, ctrl int32
	// frame is the index of a resumed instance's frame.
	frame int
	// signature tells shared instances apart.
	signature uint64

	// groups holds the nodes of each block, and then the exits, for paths outside any PUSHJ.
	groups []*node
	// nodes lists them all through node.nextInInstance.
	nodes   *node
	callers *link
	next    *instance

	// inputs holds the cells under the base, as far as they have been read.
	inputs       []cellID
	inputChanges int
	// formalUses and underUses hold the types that instructions demand of the inputs.
	formalUses, underUses []typeSet
	// thresholds are the numbers last compared with, at which widening stops first.
	thresholds [3]int64
	// lowest is the lowest floor that is known exactly.
	lowest int32
	// bases and ctrlMost replace base and ctrl once all calls are known.
	bases    height
	ctrlMost int32
	// callDepthsUnique is set if each call on the way here is reached with only one depth.
	callDepthsUnique bool
}

const unknown = -1

type instanceKind uint8

const (
	// private serves one call, and keeps all that the caller knows.
	private instanceKind = iota
	// shared serves the calls whose arguments have the same types.
	shared
	// generic assumes nothing of its inputs.
	generic
	// entry is the one frame of a state that starts at the top of a program, on an empty stack.
	entry
	// resumed is any other frame of the state.
	resumed
)

// A node is a block of an instance, on the paths that reach it by one route and with one depth.
// The nodes that differ only in depth are a group. Keeping them apart lets a flag say how many
// results lie under it.
type node struct {
	in    state
	inst  *instance
	start site
	route route
	// records says what the last run found at each instruction.
	records  []record
	findings []finding
	links    *link
	// from and via are the node, and the callee's exit, from which the first path came.
	from, via                     *node
	next, sibling, nextInInstance *node
	// taken and skipped have a bit for each way out of a branch.
	taken, skipped uint64
	changes        uint8
	// An anyDepth node covers every depth. It replaces the others of its group, which are then
	// superseded.
	anyDepth, superseded, speculative, queued bool
}

func (n *node) isExit() bool { return n.start == n.inst.end() }

// last returns the last instruction of a node that has run.
func (n *node) last() site { return n.start + site(len(n.records)-1) }

// A record is what holds of one instruction in one node.
type record struct {
	after  stack
	locals array
	// slack is the least height that is left when the operands are taken.
	slack int32
	// checks are the parts that the precondition has, and unproven those that were not shown to hold.
	// Those that depend on the instance's base are decided later, by collectProofs.
	checks, unproven part
	// awaitingReturn marks a call from which no return has been found yet.
	awaitingReturn bool
}

// maxDepths is the most nodes in a group before an anyDepth node replaces them.
const maxDepths = 8

type groupKey struct {
	inst  *instance
	start site
	route route
}

// An engine computes the fixed point, a node at a time.
type engine struct {
	*layout
	arena
	memory
	routes
	ctx context.Context
	// runs is set if the state is proper and has somewhere to start.
	runs bool
	// proper is set if the state is, so that its data can be relied on.
	proper bool
	// work counts steps of roughly equal cost, up to budget. contextBudget is what private instances
	// may still cost beyond analysing each program once.
	work, budget, contextBudget int
	nextPoll                    int

	instances []*instance
	frames    map[int]*instance
	routed    map[groupKey]**node
	queue     worklist
	skipped   []skippedEdge
	splits    []split
	// growth is where a stack was first seen to grow without end, or nowhere.
	growth site
	// seesTempLimit and seesCtrlLimit are set if a run can tell what a limit is.
	seesTempLimit, seesCtrlLimit bool
	// skipThresholds is set for a large state, whose loops are widened in fewer rounds.
	skipThresholds bool
	// gathering counts the calls of gatherInput in progress.
	gathering int
	// newFlags holds the flags that each new value gets in this phase.
	newFlags valueFlags

	cursor

	merges            []pageMerge
	values, arguments []value
	nodeSlab          []node
	groupSlab         []*node
	recordSlab        []record
	linkSlab          []link
	valueSlab         []value
	instanceSlab      []instance
	useSlab           []typeSet
}

// speculating reports whether the engine is in its second phase.
func (e *engine) speculating() bool { return e.newFlags&speculative != 0 }

func (e *engine) newInstance(p *program, kind instanceKind) *instance {
	inst := &allocate(&e.instanceSlab, 1, 16)[0]
	*inst = instance{program: p, id: int32(len(e.instances)), kind: kind, speculative: e.speculating(), unfinished: p.Broken, base: unknown, ctrl: unknown,
		next: p.instances, groups: allocate(&e.groupSlab, int(p.blocks)+1, 256), formalUses: allocate(&e.useSlab, p.Formals, 128)}
	e.work += int(p.blocks)/8 + 1
	p.instances = inst
	e.instances = append(e.instances, inst)
	return inst
}

// group returns the head of the list of nodes for a block or, at the program's end, for the exits.
// A resumed frame may start in the middle of a block.
func (e *engine) group(inst *instance, start site, r route) **node {
	switch {
	case start == inst.end():
		return &inst.groups[inst.blocks]
	case r == 0 && e.blocks[e.blockOf[start]].start == start:
		return &inst.groups[e.blockOf[start]-inst.firstBlock]
	}
	key := groupKey{inst, start, r}
	if e.routed[key] == nil {
		e.routed[key] = &allocate(&e.groupSlab, 1, 256)[0]
	}
	return e.routed[key]
}

func (e *engine) groupOf(n *node) *node { return *e.group(n.inst, n.start, n.route) }

// flow sends the current state to a block of the current instance, or to its exit.
func (e *engine) flow(to site) {
	e.work++
	group := e.group(e.inst, to, e.route)
	r := e.route
	backward := to <= e.at
	var same, other *node
	count := 0
	for n := *group; n != nil && same == nil; n = n.next {
		switch {
		case n.superseded:
		case n.anyDepth || n.in.depth == e.depth:
			same = n
		default:
			other = n
			count++
		}
	}
	if same == nil && other != nil && e.lostInUnfinished() {
		return
	}
	if backward && (same == nil && other != nil || same != nil && same.anyDepth) {
		e.inst.mayVaryBefore = max(e.inst.mayVaryBefore, e.at+1)
		e.inst.calleesMayVaryBefore = max(e.inst.calleesMayVaryBefore, to)
	}
	if same != nil {
		// A speculative path, or one after a failure, ends where it joins a real one.
		if same.speculative == e.speculating() && (!e.afterFailure || same.in.afterFailure) {
			e.joinInto(same, &e.state, e.wideningAt(same, backward))
		}
		return
	}
	n := e.newNode(to, r, group)
	n.anyDepth = count >= maxDepths || !e.depth.exact()
	if n.anyDepth {
		for old := n.next; old != nil; old = old.next {
			if old.speculative == n.speculative {
				old.superseded = true
				e.joinInto(n, &old.in, noWidening)
			}
		}
	} else if count == 1 && !backward {
		e.splits = append(e.splits, split{other, n, !e.isSplit(other.from) && !e.isSplit(n.from)})
	}
}

func (e *engine) newNode(start site, r route, group **node) *node {
	n := &allocate(&e.nodeSlab, 1, 64)[0]
	n.in = e.state
	n.inst, n.start, n.route = e.inst, start, r
	n.speculative = e.speculating()
	n.from, n.via = e.node, e.via
	n.next = *group
	*group = n
	n.nextInInstance = e.inst.nodes
	e.inst.nodes = n
	if !n.isExit() {
		b := &e.blocks[e.blockOf[start]]
		n.sibling = b.nodes
		b.nodes = n
	}
	e.work += 4
	e.enqueue(n)
	return n
}

func (e *engine) wideningAt(n *node, backward bool) widening {
	cyclic := backward || n.inst.kind != private && n.isExit() && n.changes > 0
	switch {
	case n.changes > 10 || cyclic && n.changes > 4:
		return toExtremes
	case cyclic:
		return toThresholds
	}
	return noWidening
}

// joinInto joins a state into a node's entry state, and queues the node if that changed.
func (e *engine) joinInto(n *node, s *state, how widening) {
	merged := state{
		stack:             e.mergeStacks(n.in.stack, s.stack, how),
		locals:            e.mergeArrays(n.in.locals, s.locals, n.inst.localLevels, how),
		globals:           e.mergeArrays(n.in.globals, s.globals, e.globalLevels, how),
		wrote:             n.in.wrote | s.wrote,
		depthUncertain:    n.in.depthUncertain || s.depthUncertain,
		afterFailure:      n.in.afterFailure && s.afterFailure,
		infeasible:        n.in.infeasible && s.infeasible,
		nestedSpeculation: n.in.nestedSpeculation && s.nestedSpeculation,
	}
	if merged == n.in {
		return
	}
	if merged.depth.hi == infiniteHeight && e.growth == nowhere && !n.speculative {
		e.growth = n.start
		if n.isExit() {
			e.growth = e.at
		}
	}
	n.in = merged
	if !n.queued {
		n.changes = min(n.changes, 100) + 1
		e.enqueue(n)
	}
}

// A worklist is a priority queue of the nodes that have to run again. It implements [heap.Interface].
type worklist []*node

// Less puts a callee before its caller, and a loop before what follows it, so that each reaches
// its fixed point before its results are used.
func (w worklist) Less(i, j int) bool {
	a, b := w[i], w[j]
	if a.inst != b.inst {
		return a.inst.id > b.inst.id
	}
	return a.start < b.start
}

func (w worklist) Len() int      { return len(w) }
func (w worklist) Swap(i, j int) { w[i], w[j] = w[j], w[i] }
func (w *worklist) Push(n any)   { *w = append(*w, n.(*node)) }

func (w *worklist) Pop() any {
	last := len(*w) - 1
	n := (*w)[last]
	*w = (*w)[:last]
	return n
}

func (e *engine) enqueue(n *node) {
	if n.queued || n.speculative != e.speculating() {
		return
	}
	n.queued = true
	heap.Push(&e.queue, n)
}

func (e *engine) dequeue() *node {
	n := heap.Pop(&e.queue).(*node)
	n.queued = false
	return n
}

// exhausted reports whether the analysis must stop. Cancelling it empties the budget.
func (e *engine) exhausted() bool {
	if e.work >= e.nextPoll {
		e.nextPoll = e.work + 2048
		if e.ctx.Err() != nil {
			e.budget = 0
		}
	}
	return e.work > e.budget
}

// solve runs nodes until none changes, and reports whether it got that far.
func (e *engine) solve() bool {
	for len(e.queue) > 0 && !e.exhausted() {
		n := e.dequeue()
		switch {
		case n.superseded:
		case n.isExit():
			e.returnToCallers(n)
		default:
			e.run(n)
		}
	}
	return !e.exhausted()
}
