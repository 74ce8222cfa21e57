package to68000

// For a branch's condition, swapped gives the one to use if the comparison's operands are exchanged,
// and opposite gives its negation.
var (
	swapped  = map[string]string{"eq": "eq", "ne": "ne", "lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}
	opposite = map[string]string{"eq": "ne", "ne": "eq", "lt": "ge", "ge": "lt", "le": "gt", "gt": "le", "hi": "ls", "ls": "hi"}
)

// control evaluates a sequence, a choice or a selection. It calls finish to generate the last node of
// the sequence, or each arm. Afterwards the frame is as it was before.
func (g *generator) control(n *node, r operand, finish func(*node)) {
	outer := g.frame
	if n.kind == sequence {
		finish(g.leadUp(n, r))
		g.setUp(outer.up)
		g.frame = outer
		return
	}
	end := g.newLabel()
	for i, label := range g.choose(n, r) {
		g.define(label)
		finish(n.operands[1+i])
		g.jump("jra", end)
	}
	g.define(end)
}

// choose jumps to the label of one arm of a choice or a selection. The first arm must come next.
func (g *generator) choose(n *node, r operand) []string {
	labels := make([]string, len(n.operands)-1)
	for i := range labels {
		labels[i] = g.newLabel()
	}
	if n.kind == choice {
		g.branch(n.operands[0], false, labels[1], r)
	} else {
		g.dispatch(n.operands[0], labels, r)
	}
	return labels
}

// branch evaluates a node as a truth value, and jumps to a label if the result equals when. Any word
// but 0 is true.
func (g *generator) branch(n *node, when bool, label string, r operand) {
	if !n.isDirect() {
		defer g.from(n)()
	}
	switch {
	case n.isNumber():
		if (n.number != 0) == when {
			g.jump("jra", label)
		}
	case n.kind == comparison && n.name == "eq" && n.operands[1].isZero():
		g.branch(n.operands[0], !when, label, r)
	case n.kind == comparison:
		condition := g.compare(n, r)
		g.jump("j"+pick(when, condition, opposite[condition]), label)
	case n.kind == loadByte:
		g.emit("tst.b", g.address(n, r))
		g.jump(pick(when, "jne", "jeq"), label)
	case n.kind == choice:
		g.control(n, r, func(arm *node) { g.branch(arm, when, label, r) })
	case n.kind == sequence:
		outer := g.frame
		last := g.leadUp(n, r)
		if g.up == outer.up {
			g.branch(last, when, label, r)
			g.frame = outer
			return
		}
		// The locals must leave the store on both paths.
		g.into(last, r)
		g.setUp(outer.up)
		g.frame = outer
		g.compareAndJump(r, 0, pick(when, "jne", "jeq"), label)
	default:
		g.compareAndJump(g.value(n, r), 0, pick(when, "jne", "jeq"), label)
	}
}

// compare sets the flags for a comparison, and returns the condition under which it is true.
func (g *generator) compare(n *node, r operand) string {
	a, b := g.pair(n.operands[0], n.operands[1], r)
	if !a.isRegister() && b.isRegister() {
		g.setFlags(b, a)
		return swapped[n.name]
	}
	g.setFlags(a, b)
	return n.name
}

func (g *generator) setFlags(a, b operand) {
	if a.mode == immediate || !a.isRegister() && b.mode != immediate {
		a = g.inDataRegister(a)
	}
	if b.isBetween(0, 0) && a.mode != inAddress {
		g.emit("tst.l", a)
		return
	}
	g.emit("cmp.l", b, a)
}

func (g *generator) compareAndJump(a operand, n int, op, label string) {
	g.setFlags(a, literal(n))
	g.jump(op, label)
}

// A selection with more arms than this jumps through a table. With fewer, a few comparisons are
// quicker than a computed jump, above all in an emulator that translates code.
const mostComparedArms = 8

// dispatch jumps to the label that a key selects.
func (g *generator) dispatch(n *node, labels []string, r operand) {
	key := g.value(n, r)
	if !key.isRegister() {
		key = g.inDataRegister(key)
	}
	noClause := ""
	if n.Lo < 0 || n.Hi >= int64(len(labels)) {
		noClause = g.failure("no clause of this case has the key")
	}
	if len(labels) <= mostComparedArms {
		g.search(key, labels, 0, noClause)
		return
	}
	if noClause != "" {
		// The comparison is unsigned, so a negative key counts as too large, and one test checks both ends.
		g.compareAndJump(key, len(labels)-1, "jhi", noClause)
	}
	table := g.newLabel()
	g.move(key, a0)
	g.wordsToBytes()
	g.move(memory(table+"(%pc,%a0.l)"), a0)
	g.lines[len(g.lines)-1].target = table
	g.emit("jmp", memory("(%a0)"))
	g.define(table)
	for _, label := range labels {
		g.jump(".long", label)
	}
}

// search compares a key with the numbers of some labels, which start at first. Any other key goes
// to noClause, which is empty if there can be none.
func (g *generator) search(key operand, labels []string, first int, noClause string) {
	if len(labels) > 4 {
		half, upper := len(labels)/2, g.newLabel()
		g.compareAndJump(key, first+half, "jge", upper)
		g.search(key, labels[:half], first, noClause)
		g.define(upper)
		g.search(key, labels[half:], first+half, noClause)
		return
	}
	for i := len(labels) - 1; i >= 0; i-- {
		if i == 0 && noClause == "" {
			g.jump("jra", labels[0])
			return
		}
		g.compareAndJump(key, first+i, "jeq", labels[i])
	}
	g.jump("jra", noClause)
}
