package to68000

import "slices"

// tail evaluates a node in tail position. Control never runs off its end.
func (g *generator) tail(n *node) {
	defer g.from(n)()
	// Nothing is pending here, so the registers of the locals that are not read again become free.
	g.now = n.start
	switch n.kind {
	case sequence:
		last := len(n.operands) - 1
		for _, item := range n.operands[:last] {
			g.now = item.start
			g.effect(item, d1)
		}
		g.tail(n.operands[last])
	case choice, selection:
		outer := g.frame
		for i, label := range g.choose(n, d1) {
			g.frame = outer
			g.define(label)
			g.tail(n.operands[1+i])
		}
	case tailCall:
		g.lastCallee = n.callee
		if n.callee == nil || len(n.operands) > mostPlacedOperands {
			g.callByStack(n)
		} else {
			g.callDirectly(n)
		}
	default:
		g.move(g.value(n, d1), d0)
		g.jump("jra", "finish")
	}
}

// A call with more operands than this passes them on the stack: ordering them takes cubic time.
const mostPlacedOperands = 16

// callByStack is the report's tail call: the operands are pushed, and the callee takes them from there.
func (g *generator) callByStack(n *node) {
	operands := n.operands
	if n.callee == nil {
		operands = operands[:len(operands)-1]
	}
	for _, operand := range operands {
		g.push(g.value(operand, d1))
	}
	if n.callee != nil {
		g.jump("jra", n.callee.stackLabel())
	} else {
		g.move(g.value(n.operands[len(operands)], d1), a0)
		g.compareAndJump(a0, 0, "jeq", g.failure("a call of a variable that holds no procedure"))
		g.emit("jmp", memory("(%a0)"))
	}
	g.depth = 0
}

// stackEntry resets up and sp, and moves the operands of callByStack to the parameters' homes.
func (g *generator) stackEntry(p *procedure) {
	g.enter(p, p.stackLabel())
	g.resetUp(p.stored)
	for i, parameter := range p.parameters {
		if parameter.reads > 0 {
			g.move(operand{mode: stackSlot, n: i}, parameter.home)
		}
	}
	g.emit("movea.l", addressRegister(3), memory("%sp"))
	g.jump("jra", p.label)
}

// A transfer is an operand on its way to a parameter's home.
type transfer struct {
	value *node
	home  operand
	// reads has the homes of the locals that the value needs.
	reads map[operand]bool
}

// callDirectly evaluates each operand straight into its parameter's home, in an order in which no home
// changes while another operand still needs it. Where there is no such order, a value waits on the local stack.
func (g *generator) callDirectly(n *node) {
	g.setUp(max(g.up, n.callee.stored))
	var pending []transfer
	for i, value := range n.operands {
		home := n.callee.parameters[i].home
		if home.mode == inData {
			g.busyUntil[home.n] = whileHeld
		}
		if value.kind != reference || value.variable.home != home {
			pending = append(pending, transfer{value, home, value.homesRead(map[operand]bool{})})
		}
	}
	var waiting []func()
	for len(pending) > 0 {
		i := firstReady(pending)
		if i >= 0 {
			g.assign(pending[i].value, pending[i].home, d1)
		} else {
			i = 0
			waiting = append(waiting, g.hold(pending[0]))
		}
		pending = slices.Delete(pending, i, i+1)
	}
	for _, deliver := range slices.Backward(waiting) {
		deliver()
	}
	g.setUp(n.callee.stored)
	g.jump("jra", n.callee.label)
}

// firstReady returns the index of a transfer that may be made before all the others, or -1.
func firstReady(pending []transfer) int {
	for i, t := range pending {
		ready := true
		for j, other := range pending {
			isNeeded := j != i && other.reads[t.home]
			mustWait := j < i && !other.value.Commutes(t.value.Facts)
			ready = ready && !isNeeded && !mustWait
		}
		if ready {
			return i
		}
	}
	return -1
}

// hold evaluates a transfer's value now, and returns the function that moves it home.
func (g *generator) hold(t transfer) func() {
	if register, ok := g.take(); ok {
		g.into(t.value, register)
		return func() { g.move(register, t.home) }
	}
	g.push(g.value(t.value, d1))
	return func() { g.pop(t.home) }
}

func (n *node) homesRead(homes map[operand]bool) map[operand]bool {
	if n.kind == reference && n.variable.home.mode != nowhere {
		homes[n.variable.home] = true
	}
	for _, operand := range n.operands {
		operand.homesRead(homes)
	}
	return homes
}
