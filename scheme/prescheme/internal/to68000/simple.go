package to68000

import (
	"slices"
	"strings"
)

// This file generates the expressions that are not in tail position. Each generator method takes a data
// register r, which serves as the top of the local stack, and which the code may change.

// value evaluates a node, and returns where the result is: in r, or where it already was.
func (g *generator) value(n *node, r operand) operand {
	switch {
	case n.isDirect():
		return n.operand()
	case n.kind == loadWord:
		defer g.from(n)()
		return g.address(n, r)
	case n.kind == sequence && !slices.ContainsFunc(n.operands, func(item *node) bool { return item.kind == binding }):
		return g.value(g.leadUp(n, r), r)
	}
	g.into(n, r)
	return r
}

// into leaves a node's value in r.
func (g *generator) into(n *node, r operand) {
	if !n.isDirect() {
		defer g.from(n)()
	}
	switch n.kind {
	case constant, reference, loadWord:
		g.move(g.value(n, r), r)
	case sequence, choice, selection:
		g.control(n, r, func(last *node) { g.into(last, r) })
	case binary:
		g.into(n.operands[0], r)
		g.operate(n.name, g.second(n.operands[1], r), r)
	case inline:
		g.into(n.operands[0], r)
		for _, s := range n.steps {
			g.emit(s.op, memory(strings.ReplaceAll(s.args, "@", g.text(r))))
		}
		g.changed(r)
	case comparison:
		g.emit("s"+g.compare(n, r), r)
		g.emit("and.l", literal(1), r)
	case loadByte:
		from := g.address(n, r)
		g.move(literal(0), r)
		g.emit("move.b", from, r)
	case subroutine:
		g.call(n, r)
		g.move(d0, r)
	default:
		g.effect(n, r)
		g.move(literal(0), r)
	}
}

// effect evaluates a node whose value is not wanted.
func (g *generator) effect(n *node, r operand) {
	if !n.Acts {
		return
	}
	defer g.from(n)()
	switch n.kind {
	case assignment:
		g.assign(n.operands[0], n.variable.home, r)
	case binding:
		g.bind(n.operands[0], n.variable, r)
	case sequence, choice, selection:
		g.control(n, r, func(last *node) { g.effect(last, r) })
	case storeWord, storeByte:
		g.store(n, r)
	case subroutine:
		g.call(n, r)
	default:
		for _, operand := range n.operands {
			g.effect(operand, r)
		}
	}
}

// leadUp evaluates all of a sequence but its last node, which it returns.
func (g *generator) leadUp(n *node, r operand) *node {
	last := len(n.operands) - 1
	for _, item := range n.operands[:last] {
		g.effect(item, r)
	}
	return n.operands[last]
}

// second evaluates a node while r keeps its value. With no register free, r waits in the store.
func (g *generator) second(n *node, r operand) operand {
	if n.isDirect() || n.kind == loadWord && n.hasPlainAddress() {
		return g.value(n, r)
	}
	if other, ok := g.take(); ok {
		defer g.release(other)
		return g.value(n, other)
	}
	g.push(r)
	g.move(g.value(n, r), d0)
	g.pop(r)
	return d0
}

// pair evaluates two nodes in order. At most one of the results is inMemory, and the first is not in D0.
func (g *generator) pair(a, b *node, r operand) (operand, operand) {
	switch {
	case b.isDirect():
		return g.value(a, r), b.operand()
	case a.isDirect() && a.Commutes(b.Facts):
		return a.operand(), g.value(b, r)
	}
	g.into(a, r)
	return r, g.second(b, r)
}

func (g *generator) bind(n *node, local *variable, r operand) {
	if local.reads == 0 {
		g.effect(n, r)
		return
	}
	if home, ok := g.take(); ok {
		g.assign(n, home, r)
		g.busyUntil[home.n] = local.lastRead + 1
		local.home = home
		return
	}
	g.move(g.value(n, r), memory("-(%a1)"))
	local.home = operand{mode: localSlot, n: g.up}
	g.up++
	g.mostLocals = max(g.mostLocals, g.up)
}

// assign leaves a node's value in a variable's home, and works there if it can.
func (g *generator) assign(n *node, home, r operand) {
	other, updates := n.updates(home)
	switch {
	case home.mode == nowhere:
		g.effect(n, r)
	case updates:
		defer g.from(n)()
		g.operate(n.name, g.value(other, r), home)
	case home.mode == inData && n.canBeBuiltIn(home):
		// The home takes the place of r, which is free meanwhile.
		held := g.busyUntil[r.n]
		g.release(r)
		g.into(n, home)
		g.busyUntil[r.n] = held
	default:
		g.move(g.value(n, r), home)
	}
}

// updates reports whether a node has the form "x op y", where x is the variable in home, so that one
// instruction can change x in place. If so, it returns y.
func (n *node) updates(home operand) (*node, bool) {
	additive := n.name == "add.l" || n.name == "sub.l"
	if n.kind != binary || home.mode != inData && !additive {
		return nil, false
	}
	a, b := n.operands[0], n.operands[1]
	switch {
	case a.kind == reference && a.variable.home == home && a.Commutes(b.Facts):
		return b, true
	case b.kind == reference && b.variable.home == home && n.name != "sub.l":
		return a, true
	}
	return nil, false
}

// canBeBuiltIn reports whether a node can be computed directly in a register. It can if the code needs
// the register's old value only before its first write to the register.
func (n *node) canBeBuiltIn(register operand) bool {
	// Looking only so far keeps the time linear where assignments nest.
	budget := 64
	for n.kind == inline || n.kind == binary && !n.operands[1].mayUse(register, &budget) {
		n = n.operands[0]
	}
	return n.kind == reference || !n.mayUse(register, &budget)
}

// mayUse reports whether a node reads or assigns what is in home, or has more nodes than the budget.
func (n *node) mayUse(home operand, budget *int) bool {
	*budget--
	if *budget < 0 || n.variable != nil && n.variable.home == home {
		return true
	}
	return slices.ContainsFunc(n.operands, func(operand *node) bool { return operand.mayUse(home, budget) })
}

// call passes the last operand in D0, the one before it in A0, and a third on the stack.
func (g *generator) call(n *node, r operand) {
	operands := n.operands
	if len(operands) == 3 {
		g.push(g.value(operands[0], r))
		operands = operands[1:]
	}
	if len(operands) == 1 {
		g.move(g.value(operands[0], r), d0)
	} else {
		first, last := g.pair(operands[0], operands[1], r)
		g.move(last, d0)
		g.move(first, a0)
	}
	g.jump("jbsr", n.name)
	g.changed(a0)
	if len(n.operands) == 3 {
		g.emit("addq.l", literal(4), memory("%sp"))
		g.depth--
	}
}
