package flow

import "context"

// A state describes every machine state that can be at one place.
type state struct {
	stack
	locals, globals array
	// wrote has a bit for each followed global that the instance may have changed.
	wrote uint32
	// vague says that the depth rests on a slip or a guess, and must not be warned of.
	vague bool
	// doomed says that every path here has passed an instruction that fails. It is followed only
	// so that one slip does not take away the hints after it.
	doomed bool
	// strayed says that every path here has taken a branch against the values, so its numbers may be
	// ones that never come this way. forced says that those values were themselves supposed.
	strayed, forced bool
}

// An instance is a program analysed for one call, for several alike, or for any.
type instance struct {
	*program
	id   int32
	kind instanceKind
	// supposed marks an instance that no run reaches.
	supposed bool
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
	// landmarks are the numbers last compared with.
	landmarks [3]int64
	// lowest is the lowest floor that is known exactly.
	lowest int32
	// bases and ctrlMost replace base and ctrl once all calls are known.
	bases    height
	ctrlMost int32
	// trusted is set if no call on the way here was made with one depth out of several.
	trusted bool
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
	// A loose node takes every depth. It replaces the others of its group, which are then retired.
	loose, retired, supposed, queued bool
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
	// checks are the parts that the precondition has, and doubts those that were not shown.
	// Those that depend on the instance's base are settled later.
	checks, doubts part
	// stuck marks a call that has not returned.
	stuck bool
}

// maxDepths is the most nodes in a group before a loose one replaces them.
const maxDepths = 8

type groupKey struct {
	inst  *instance
	start site
	route route
}

// An engine computes the fixed point, a node at a time.
type engine struct {
	*layout
	heap
	memory
	routes
	ctx context.Context
	// runs is set if the state is proper and has somewhere to start.
	runs bool
	// proper is set if the state is, so that its data can be relied on.
	proper bool
	// work counts steps of roughly equal cost, up to budget. spare is what private instances may
	// still cost beyond analysing each program once.
	work, budget, spare int
	nextPoll            int

	instances []*instance
	frames    map[int]*instance
	routed    map[groupKey]**node
	queue     []*node
	skipped   []skippedEdge
	splits    []split
	// growth is where a stack was first seen to grow without end, or nowhere.
	growth site
	// seesTempLimit and seesCtrlLimit are set if a run can tell what a limit is.
	seesTempLimit, seesCtrlLimit bool
	// hurried is set for a large state, whose loops get fewer rounds to find their ranges.
	hurried bool
	// gathering counts the calls of gatherInput in progress.
	gathering int
	// fresh holds the flags of a new value.
	fresh valueFlags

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

// supposing reports whether the engine has finished with the real runs.
func (e *engine) supposing() bool { return e.fresh&supposed != 0 }

func (e *engine) newInstance(p *program, kind instanceKind) *instance {
	inst := &carve(&e.instanceSlab, 1, 16)[0]
	*inst = instance{program: p, id: int32(len(e.instances)), kind: kind, supposed: e.supposing(), base: unknown, ctrl: unknown,
		next: p.instances, groups: carve(&e.groupSlab, int(p.blocks)+1, 256), formalUses: carve(&e.useSlab, p.Formals, 128)}
	e.work += int(p.blocks)/8 + 1
	p.instances, e.instances = inst, append(e.instances, inst)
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
		e.routed[key] = &carve(&e.groupSlab, 1, 256)[0]
	}
	return e.routed[key]
}

func (e *engine) groupOf(n *node) *node { return *e.group(n.inst, n.start, n.route) }

// flow sends the current state to a block of the current instance, or to its exit.
func (e *engine) flow(to site) {
	e.work++
	group, r := e.group(e.inst, to, e.route), e.route
	backward := to <= e.at
	var same, other *node
	count := 0
	for n := *group; n != nil && same == nil; n = n.next {
		switch {
		case n.retired:
		case n.loose || n.in.depth == e.depth:
			same = n
		default:
			other = n
			count++
		}
	}
	if backward && (same == nil && other != nil || same != nil && same.loose) {
		e.inst.copesBefore, e.inst.sortsBefore = max(e.inst.copesBefore, e.at+1), max(e.inst.sortsBefore, to)
	}
	if same != nil {
		// Supposed and doomed paths end where they join real ones.
		if same.supposed == e.supposing() && (!e.doomed || same.in.doomed) {
			e.absorb(same, &e.state, e.wideningAt(same, backward))
		}
		return
	}
	n := e.newNode(to, r, group)
	if n.loose = count >= maxDepths || !e.depth.exact(); n.loose {
		for old := n.next; old != nil; old = old.next {
			if old.supposed == n.supposed {
				old.retired = true
				e.absorb(n, &old.in, noWidening)
			}
		}
	} else if count == 1 && !backward {
		e.splits = append(e.splits, split{other, n, !e.isSplit(other.from) && !e.isSplit(n.from)})
	}
}

func (e *engine) newNode(start site, r route, group **node) *node {
	n := &carve(&e.nodeSlab, 1, 64)[0]
	n.in, n.inst, n.start, n.route, n.supposed = e.state, e.inst, start, r, e.supposing()
	n.from, n.via = e.node, e.via
	n.next, *group = *group, n
	n.nextInInstance, e.inst.nodes = e.inst.nodes, n
	if !n.isExit() {
		b := &e.blocks[e.blockOf[start]]
		n.sibling, b.nodes = b.nodes, n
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
		return toLandmarks
	}
	return noWidening
}

// absorb makes a node cover another state.
func (e *engine) absorb(n *node, s *state, how widening) {
	merged := state{
		stack:   e.mergeStacks(n.in.stack, s.stack, how),
		locals:  e.mergeArrays(n.in.locals, s.locals, n.inst.localLevels, how),
		globals: e.mergeArrays(n.in.globals, s.globals, e.globalLevels, how),
		wrote:   n.in.wrote | s.wrote,
		vague:   n.in.vague || s.vague,
		doomed:  n.in.doomed && s.doomed,
		strayed: n.in.strayed && s.strayed,
		forced:  n.in.forced && s.forced,
	}
	if merged == n.in {
		return
	}
	if merged.depth.hi == far && e.growth == nowhere && !n.supposed {
		e.growth = n.start
		if n.isExit() {
			e.growth = e.at
		}
	}
	if n.in = merged; !n.queued {
		n.changes = min(n.changes, 100) + 1
		e.enqueue(n)
	}
}

// before orders the queue so that a callee settles before its caller goes on, and a loop before
// what follows it.
func (n *node) before(other *node) bool {
	if n.inst != other.inst {
		return n.inst.id > other.inst.id
	}
	return n.start < other.start
}

func (e *engine) enqueue(n *node) {
	if n.queued || n.supposed != e.supposing() {
		return
	}
	n.queued, e.queue = true, append(e.queue, n)
	for i := len(e.queue) - 1; i > 0 && n.before(e.queue[(i-1)/2]); i = (i - 1) / 2 {
		e.queue[i], e.queue[(i-1)/2] = e.queue[(i-1)/2], n
	}
}

func (e *engine) dequeue() *node {
	first, last := e.queue[0], len(e.queue)-1
	e.queue[0], e.queue = e.queue[last], e.queue[:last]
	for q, i, child := e.queue, 0, 1; child < last; i, child = child, 2*child+1 {
		if child+1 < last && q[child+1].before(q[child]) {
			child++
		}
		if !q[child].before(q[i]) {
			break
		}
		q[i], q[child] = q[child], q[i]
	}
	first.queued = false
	return first
}

// exhausted reports whether the analysis must stop. Cancelling it empties the budget.
func (e *engine) exhausted() bool {
	if e.work >= e.nextPoll {
		if e.nextPoll = e.work + 2048; e.ctx.Err() != nil {
			e.budget = 0
		}
	}
	return e.work > e.budget
}

// settle runs nodes until none changes, and reports whether it got that far.
func (e *engine) settle() bool {
	for len(e.queue) > 0 && !e.exhausted() {
		switch n := e.dequeue(); {
		case n.retired:
		case n.isExit():
			e.leave(n)
		default:
			e.run(n)
		}
	}
	return !e.exhausted()
}
