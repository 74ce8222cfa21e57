package flow

import (
	"container/heap"
	"context"

	"piton-lsp/internal/shared/slab"
)

// A state is an abstract state: it describes every machine state that can be at one place.
type state struct {
	stack
	locals, globals array
	// wrote has a bit for each tracked global that the instance may have changed. A caller keeps what
	// it knew of the others.
	wrote uint32
	// depthUncertain says that the depth follows from an earlier error or a guess, so no warning may
	// rest on it.
	depthUncertain bool
	// afterFailure says that every path here has passed an instruction that fails. Such a path is
	// analysed only so that one mistake does not take away the hints after it.
	afterFailure bool
	// infeasible says that every path here has taken a branch that the values rule out, so the numbers
	// in this state may never occur here. nestedSpeculation says that such a branch was itself in
	// speculative code, where even the variables' types are in doubt.
	infeasible, nestedSpeculation bool
}

// An instance is a program analysed in one calling context: one call, several alike, or any.
type instance struct {
	*program
	id   int32
	kind instanceKind
	// speculative marks an instance that no run reaches.
	speculative bool
	// unfinished marks an instance of a program with an error, or a private instance that such a
	// program calls. It gives no warnings.
	unfinished bool
	// base is the number of cells under the instance's own, and ctrl the size of the control stack
	// with its frame. Each may be unknown.
	base, ctrl int32
	// frame is the index of a resumed instance's frame.
	frame int
	// signature is a hash of the argument types that a shared instance serves.
	signature uint64

	// groups holds the first node of each block's group, for the empty route. Its last element is the
	// group of exits, which are nodes that hold the states in which the instance returns.
	groups []*node
	// nodes lists all the instance's nodes, through node.nextInInstance.
	nodes   *node
	callers *link
	next    *instance

	// inputs holds the cells under the base, nearest first, as far as they have been read. inputChanges
	// counts how often a caller has made them grow.
	inputs       []cellID
	inputChanges int
	// formalUses and underUses hold the types that instructions demand of each formal, and of each cell
	// under the base. They give the inputs a type where no caller does.
	formalUses, underUses []typeSet
	// thresholds are the last three constants that the code compared with, newest first. One is likely
	// to be the current loop's bound, so widening tries them first.
	thresholds [3]int64
	// lowest is the lowest exact floor of any of its stacks. It tells how many cells the instance takes
	// from its caller.
	lowest int32
	// bases is the range of base over all calls, and ctrlMost the most that ctrl can be. computeBases
	// sets them once the first phase has found every call.
	bases    height
	ctrlMost int32
	// callDepthsUnique is set if each call on the way here is reached with only one depth. Otherwise
	// the instance may stand for a combination of depth and path that never occurs.
	callDepthsUnique bool
}

// unknown is the base or ctrl of an instance for which it is not one known number.
const unknown = -1

// An instanceKind says which calls an instance serves, and so how much it knows on entry.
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

// A node is a basic block of an instance, on the paths that reach it by one route and with one depth.
// The nodes that differ only in depth are a group.
type node struct {
	// in is the join of the states in which those paths enter the block.
	in    state
	inst  *instance
	start site
	route route
	// records says what the last run found at each instruction.
	records  []record
	findings []finding
	// links lists the calls that the block's last instruction makes. A POP-CALL may make several.
	links *link
	// from is the node from which the first path came. If that path returned from a call, via is the
	// callee's exit. They are used to explain an imbalance.
	from, via *node
	// These chain the nodes of one group, of one block in all instances, and of one instance.
	next, sibling, nextInInstance *node
	// taken and skipped have a bit for each way out of the block's branch: see wayBit.
	taken, skipped uint64
	// changes counts how often a join has queued the node again, which decides when to widen.
	changes uint8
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
	// slack is the least depth that is left once the operands are popped. If the base is at least
	// -slack, the stack cannot underflow here.
	slack int32
	// checks are the parts that the precondition has, and unproven those that were not shown to hold.
	// Those that depend on the instance's base are decided later, by collectProofs.
	checks, unproven part
	// awaitingReturn marks a call from which no return has been found yet.
	awaitingReturn bool
}

// maxDepths is the most nodes in a group before an anyDepth node replaces them. Without it, a loop
// that pushes a cell in each round would make new nodes for ever.
const maxDepths = 8

// A groupKey names a group that has no slot in instance.groups.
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
	// work counts steps of roughly equal cost, and the phase gives up when it passes budget.
	// contextBudget is how many more instructions may be analysed again for private instances.
	work, budget, contextBudget int
	nextPoll                    int

	instances []*instance
	// frames holds the instance of each frame that the state starts with, by its index.
	frames map[int]*instance
	routed map[groupKey]**node
	queue  worklist
	// skipped holds the branches that wait for the speculative phase.
	skipped []skippedEdge
	// splits holds the places where two depths met, which may be imbalances.
	splits []split
	// growth is where a stack was first seen to grow without end, or nowhere.
	growth site
	// seesTempLimit and seesCtrlLimit are set if a run can observe a stack's limit, as
	// PUSH-TEMP-STK-FREE-SIZE does. Changing that limit could then change what the run does.
	seesTempLimit, seesCtrlLimit bool
	// skipThresholds is set for a large state, whose loops are widened in fewer rounds.
	skipThresholds bool
	// gathering counts the calls of gatherInput in progress.
	gathering int
	// newFlags holds the flags that each new value gets in this phase.
	newFlags valueFlags

	cursor

	mergeCache []pageMerge
	// values and arguments are scratch space, reused to save allocations.
	values, arguments []value
	nodeSlab          slab.Slab[node]
	groupSlab         slab.Slab[*node]
	recordSlab        slab.Slab[record]
	linkSlab          slab.Slab[link]
	valueSlab         slab.Slab[value]
	instanceSlab      slab.Slab[instance]
	useSlab           slab.Slab[typeSet]
}

// speculating reports whether the engine is in its second phase.
func (e *engine) speculating() bool { return e.newFlags&speculative != 0 }

func (e *engine) newInstance(p *program, kind instanceKind) *instance {
	inst := &e.instanceSlab.Make(1)[0]
	*inst = instance{program: p, id: int32(len(e.instances)), kind: kind, speculative: e.speculating(), unfinished: p.Broken, base: unknown, ctrl: unknown,
		next: p.instances, groups: e.groupSlab.Make(int(p.blocks) + 1), formalUses: e.useSlab.Make(p.Formals)}
	e.work += int(p.blocks)/8 + 1
	p.instances = inst
	e.instances = append(e.instances, inst)
	return inst
}

// group returns the head of the list of nodes for a block or, at the program's end, for the exits.
// Nearly all groups are on the empty route, and are found by index. A map holds the rest, and those
// of a resumed frame that starts in the middle of a block.
func (e *engine) group(inst *instance, start site, r route) **node {
	switch {
	case start == inst.end():
		return &inst.groups[inst.blocks]
	case r == 0 && e.blocks[e.blockOf[start]].start == start:
		return &inst.groups[e.blockOf[start]-inst.firstBlock]
	}
	key := groupKey{inst, start, r}
	if e.routed[key] == nil {
		e.routed[key] = &e.groupSlab.Make(1)[0]
	}
	return e.routed[key]
}

func (e *engine) groupOf(n *node) *node { return *e.group(n.inst, n.start, n.route) }

// flowTo sends the current state along an edge, to a block of the current instance or to its exit. It
// joins the state into the node that has its depth, or makes a node if there is none.
func (e *engine) flowTo(to site) {
	e.work++
	group := e.group(e.inst, to, e.route)
	r := e.route
	backward := to <= e.at
	// same is the node that covers the current depth, and other is one of those that do not.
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
	// A loop that comes round with another depth is taken to push or pop a list on purpose. Different
	// depths up to the loop's end are then no imbalance.
	if backward && (same == nil && other != nil || same != nil && same.anyDepth) {
		e.inst.mayVaryBefore = max(e.inst.mayVaryBefore, e.at+1)
		e.inst.calleesMayVaryBefore = max(e.inst.calleesMayVaryBefore, to)
	}
	if same != nil {
		// A speculative path, or one after a failure, ends where it meets a real one. Joining it in would
		// blur what is known of real runs.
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
		// This is the block's second depth, and no loop brought it.
		e.splits = append(e.splits, split{other, n, !e.isSplit(other.from) && !e.isSplit(n.from)})
	}
}

func (e *engine) newNode(start site, r route, group **node) *node {
	n := &e.nodeSlab.Make(1)[0]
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

// How often a node's entry state may change before it is widened to the extremes. More patience finds
// tighter ranges, but each change runs the rest of the loop again.
const (
	maxChangesOnCycle = 4
	// maxChanges is a backstop for any cycle that wideningAt does not recognise. It is higher, because
	// a node where many paths meet changes often without being on a cycle.
	maxChanges = 10
)

// wideningAt chooses how to join a state into a node. A node may be on a cycle if a backward jump
// leads to it, or if it is an exit that a recursion can feed back into itself.
func (e *engine) wideningAt(n *node, backward bool) widening {
	cyclic := backward || n.inst.kind != private && n.isExit() && n.changes > 0
	switch {
	case n.changes > maxChanges || cyclic && n.changes > maxChangesOnCycle:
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
	// Remember the place, to tell the user why the stack has no bound.
	if merged.depth.hi == infiniteHeight && e.growth == nowhere && !n.speculative {
		e.growth = n.start
		if n.isExit() {
			e.growth = e.at
		}
	}
	n.in = merged
	if !n.queued {
		// The count stops short of overflowing its byte.
		n.changes = min(n.changes, 100) + 1
		e.enqueue(n)
	}
}

// A worklist is a priority queue of the nodes that have to run again. It implements [heap.Interface].
type worklist []*node

// Less puts a callee before its caller, and a loop before what follows it, so that each reaches its
// fixed point before its results are used. A callee's instance is usually the newer one, and the
// order of the text stands in for reverse postorder.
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

// enqueue puts a node on the worklist, unless it belongs to the other phase.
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

// pollInterval is the work between two looks at the context, whose Err is too dear for every step.
const pollInterval = 2048

// exhausted reports whether the analysis must stop. Cancelling it empties the budget.
func (e *engine) exhausted() bool {
	if e.work >= e.nextPoll {
		e.nextPoll = e.work + pollInterval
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
