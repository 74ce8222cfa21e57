package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// A decoder turns a template into operations, for one number of arguments.
//
// It works by symbolic execution: it follows the byte code with a snapshot in place of the registers,
// and so knows where each value is, though not what it is. An instruction that only moves a value, or
// makes a continuation or a virtual frame, just changes the snapshot, and needs no operation.
//
// Jumps only go forward, since a loop is a tail call. So when the decoder visits offsets in order, it
// has seen every path to an instruction before it decodes that instruction.
//
// It refuses code that no compiler makes, and code that needs more slots than a window has. Step runs
// such a procedure instead.
type decoder struct {
	m    *Finite
	body *body
	// inHeap has the offset of each make-env whose frame cannot be virtual.
	inHeap map[int]bool
	// arrivals[offset] has the paths found so far that lead to that offset.
	arrivals [][]path
	offset   int
	// calls collects the calls that are not tail calls.
	calls []*operation
	// links are the pointers that lead to an opJoin placeholder, for removePlaceholders to mend.
	links   []**operation
	refused bool
}

// A path is one way through the code, as far as it has been followed. Its snapshot is the state at its end.
type path struct {
	snapshot
	// lastSnapshot is the state just after the path's last operation, and steps counts the byte-code
	// steps since then. The next operation takes both: it is charged for those steps, and if it cannot
	// run, Step starts from that state.
	lastSnapshot *snapshot
	steps        int32
	// sites lists the instructions of those steps, if the machine counts them.
	sites *siteList
	// link is the pointer that must be set to the path's next operation.
	link **operation
	// isValueLost is set if the value register's slot has been given to something else. Compiled code
	// loads a new value before it reads the register again; other code is refused.
	isValueLost bool
}

// decode returns a template's first operation, and its calls that are not in tail position.
func (m *Finite) decode(b *body, count int) (entry *operation, calls []*operation) {
	start := &snapshot{body: b, value: slotOperand(slotValue), firstArgument: headerSlots, scope: &scope{slot: slotEnv}}
	for i := range count {
		start.stack = append(start.stack, slotOperand(headerSlots+i))
	}
	if kind := m.controlKind(b, count); kind != opFallBack {
		return &operation{kind: kind, count: uint8(count), before: start}, nil
	}
	// A frame is taken to be virtual until a later instruction captures or assigns it. The operations
	// made by then are wrong, so decoding starts again, until a pass adds nothing to inHeap.
	inHeap := map[int]bool{}
	for {
		known := len(inHeap)
		d := decoder{m: m, body: b, inHeap: inHeap, arrivals: make([][]path, len(b.code)), offset: -1}
		d.goTo(path{snapshot: *start, lastSnapshot: start, link: &entry}, 0)
		for d.offset = 0; d.offset < len(b.code) && !d.refused; d.offset++ {
			if paths := d.arrivals[d.offset]; paths != nil {
				d.instruction(d.join(paths))
			}
		}
		if d.refused {
			return &operation{kind: opFallBack, before: start}, nil
		}
		if len(inHeap) == known {
			d.removePlaceholders()
			return entry, d.calls
		}
	}
}

// require refuses the template unless a condition holds, and returns the condition.
func (d *decoder) require(holds bool) bool {
	d.refused = d.refused || !holds
	return holds
}

// at returns the bytes of the instruction at an offset, or Empty if there is no whole one.
func (d *decoder) at(offset int) []byte {
	if code := d.body.code; offset < len(code) && offset+sbc.Op(code[offset]).Size() <= len(code) {
		return code[offset:][:sbc.Op(code[offset]).Size()]
	}
	return []byte{byte(sbc.Empty)}
}

// emit adds an operation to a path, and charges it with the steps since the last one. Before the next
// emit, the caller must bring the path to the state after the operation, and call takeSnapshot or goTo.
func (d *decoder) emit(p *path, op operation) *operation {
	op.before = p.lastSnapshot
	op.steps = p.steps
	op.sites = p.sites
	*p.link = &op
	p.link = &op.next
	p.steps = 0
	p.sites = nil
	p.lastSnapshot = nil
	return &op
}

// takeSnapshot records the present state as the one after the last operation, unless that is recorded already.
func (p *path) takeSnapshot() {
	if p.lastSnapshot == nil {
		p.lastSnapshot = new(p.snapshot)
	}
}

func (p *path) setValue(value operand) {
	p.value = value
	p.isValueLost = false
}

// compute emits an operation whose result goes to the first free slot, and becomes the value register.
func (d *decoder) compute(p *path, op operation) {
	op.to = uint8(p.top())
	d.emit(p, op)
	p.setValue(slotOperand(p.top()))
}

func (d *decoder) value(p *path) operand {
	d.require(!p.isValueLost)
	return p.value
}

// goTo queues a path to go on at a later offset. The window must still have a slot free for a result.
func (d *decoder) goTo(p path, offset int) {
	p.offset = offset
	p.takeSnapshot()
	if d.require(offset > d.offset && offset < len(d.arrivals) && p.top() < windowSlots-1) {
		d.arrivals[offset] = append(d.arrivals[offset], p)
	}
}

// join merges the paths that meet at one offset, such as the two arms of an if. They must agree in
// all but the value register and their uncharged steps. If their values are in different places, each
// path moves its own to the first free slot, as for a phi node in SSA form.
func (d *decoder) join(paths []path) path {
	joined := paths[0]
	if len(paths) == 1 {
		return joined
	}
	for _, p := range paths {
		d.require(!p.isValueLost && p.scope == joined.scope && p.cont == joined.cont &&
			p.firstArgument == joined.firstArgument && slices.Equal(p.stack, joined.stack))
		if p.value != joined.value {
			joined.value = slotOperand(p.top())
		}
	}
	// The operation that follows does not exist yet, so for now the paths lead to a placeholder.
	placeholder := &operation{kind: opJoin}
	for _, p := range paths {
		// The joined path starts with no steps, so a path that has some needs a move just to be charged for them.
		if p.steps > 0 || p.value != joined.value {
			d.emit(&p, operation{kind: opMove, to: uint8(p.top()), b: p.value})
		}
		*p.link = placeholder
		d.links = append(d.links, p.link)
	}
	return path{snapshot: joined.snapshot, lastSnapshot: new(joined.snapshot), link: &placeholder.next}
}

// removePlaceholders makes each link to a placeholder lead to the real operation after it.
func (d *decoder) removePlaceholders() {
	for _, link := range d.links {
		for (*link).kind == opJoin {
			*link = (*link).next
		}
	}
}

// instruction decodes the instruction at the end of a path, and queues the paths that go on from it.
func (d *decoder) instruction(p path) {
	code := d.at(p.offset)
	next := p.offset + len(code)
	op := sbc.Op(code[0])
	// This is the body of a primitive's own closure. The opcode and its return are two steps.
	if op.IsPrimitive() {
		if d.require(sbc.Op(d.at(next)[0]) == sbc.Return && canFuse(op, len(p.stack))) {
			d.primitive(p, op, 2)
		}
		return
	}
	if op == sbc.Global && sbc.Op(d.at(next)[0]) == sbc.Call {
		d.callGlobal(p, d.constantOf(sbc.Location, code[1]))
		return
	}
	// A call needs its procedure in a slot, so a constant is moved to one. Refusing it would be wrong:
	// the name of a named let looks like a constant until a later pass has put its frame in the heap.
	if op == sbc.Call && !p.value.isSlot() {
		d.compute(&p, operation{kind: opMove, b: p.value})
		p.takeSnapshot()
	}
	p.steps++
	p.sites = d.withSites(p.sites, p.offset, 1)
	switch op {
	case sbc.Call:
		d.call(p, operation{a: d.value(&p).slot})
	case sbc.Return:
		d.resume(p)
	case sbc.Jump:
		d.goTo(p, next+distance(code))
	case sbc.JumpIfFalse:
		d.branch(p, next, next+distance(code))
	default:
		d.straightLine(&p, code)
		d.goTo(p, next)
	}
}

// straightLine decodes an instruction that always goes on to the next one.
func (d *decoder) straightLine(p *path, code []byte) {
	switch op := sbc.Op(code[0]); op {
	case sbc.MakeCont:
		p.cont = &continuation{p.snapshot}
		p.cont.offset += len(code) + distance(code)
		// The gap is for the header of the callee's window, which lies just below its arguments.
		p.startStack(headerSlots)
	case sbc.Literal:
		p.setValue(constantOperand(d.constant(code[1])))
	case sbc.LoadUnspecified:
		p.setValue(constantOperand(sbc.Unspecified))
	case sbc.MakeClosure:
		d.capture(p.scope)
		d.compute(p, operation{kind: opClosure, word: d.constantOf(sbc.Template, code[1]), a: p.scope.slot})
	case sbc.Global:
		d.compute(p, operation{kind: opGlobal, word: sbc.Word(d.constantOf(sbc.Location, code[1]).Address())})
	case sbc.SetGlobal:
		d.emit(p, operation{kind: opSetGlobal, word: sbc.Word(d.constantOf(sbc.Location, code[1]).Address()), b: d.value(p)})
		p.setValue(constantOperand(sbc.Unspecified))
	case sbc.Local, sbc.SetLocal:
		d.variable(p, op, code[1], int(code[2]))
	case sbc.Push:
		// Clip makes append copy the stack, which earlier snapshots and other paths share.
		p.stack = append(slices.Clip(p.stack), d.value(p))
	case sbc.MakeEnv:
		d.require(len(p.stack) == int(code[1]))
		d.makeEnv(p)
	case sbc.MakeRestList:
		if required := int(code[1]); d.require(len(p.stack) >= required) {
			rest := p.stack[required:]
			p.stack = p.stack[:required]
			d.compute(p, operation{kind: opList, moves: asMoves(rest)})
		}
	case sbc.CheckArgs:
		d.require(len(p.stack) == int(code[1]))
	case sbc.CheckLeastArgs:
		d.require(len(p.stack) >= int(code[1]))
	default:
		d.require(false)
	}
}

// startStack starts an empty argument stack, gap slots above those in use.
func (p *path) startStack(gap int) {
	p.isValueLost = p.isValueLost || (p.value.isSlot() && int(p.value.slot) >= p.top())
	p.firstArgument = p.top() + gap
	p.stack = nil
}

// asMoves wraps a list of operands for operation.moves, with no destinations.
func asMoves(operands []operand) []move {
	moves := make([]move, len(operands))
	for i, from := range operands {
		moves[i].from = from
	}
	return moves
}

func (d *decoder) constant(index byte) sbc.Word {
	cells := d.m.store.Cells(d.body.template)
	if !d.require(index > 0 && int(index) < len(cells)) {
		return sbc.False
	}
	return cells[index]
}

func (d *decoder) constantOf(kind sbc.Kind, index byte) sbc.Word {
	object := d.constant(index)
	d.require(d.m.is(object, kind))
	return object
}

// capture notes that a frame must be in the heap. So must the frames around it, since it points to them.
func (d *decoder) capture(s *scope) {
	for ; s.outer != nil; s = s.outer {
		d.inHeap[s.madeAt] = true
	}
}

// makeEnv makes the argument stack the innermost frame: a virtual one, unless inHeap says otherwise.
func (d *decoder) makeEnv(p *path) {
	if d.inHeap[p.offset] {
		d.capture(p.scope)
		d.emit(p, operation{kind: opMakeEnv, to: uint8(p.top()), a: p.scope.slot, moves: asMoves(p.stack)})
		d.require(!p.value.isSlot() || int(p.value.slot) < p.top())
		p.scope = &scope{slot: uint8(p.top())}
	} else {
		p.scope = &scope{outer: p.scope, variables: p.stack, madeAt: p.offset}
	}
	// One slot is for the pointer to a frame in the heap. A virtual frame takes that slot too, so that
	// spillFactor holds even for a frame with no variables. Under a continuation, a call from the
	// frame's body needs a new window, so room is left for its header.
	if p.cont == nil {
		p.startStack(1)
	} else {
		p.startStack(1 + headerSlots)
	}
}

// variable decodes local or set-local!. Their variable is back frames out from the innermost, and is
// number over in that frame, counting from 1 at the last variable.
func (d *decoder) variable(p *path, op sbc.Op, back byte, over int) {
	s := p.scope
	for ; back > 0 && s.outer != nil; back-- {
		s = s.outer
	}
	if !d.require(over > 0 && (s.outer == nil || over <= len(s.variables))) {
		return
	}
	switch {
	case op == sbc.SetLocal:
		d.capture(s)
		d.emit(p, operation{kind: opSetLocal, a: s.slot, count: back, word: sbc.Word(over), b: d.value(p)})
		p.setValue(constantOperand(sbc.Unspecified))
	case s.outer == nil:
		d.compute(p, operation{kind: opLocal, a: s.slot, count: back, word: sbc.Word(over)})
	default:
		p.setValue(s.variables[len(s.variables)-over])
		// Reading a variable before its definition must fail, and only opLocal checks for that.
		if p.value == constantOperand(sbc.Undefined) {
			d.capture(s)
		}
	}
}

// branch decodes jump-if-false. If the value is a constant, only one arm is followed.
func (d *decoder) branch(p path, ifTrue, ifFalse int) {
	switch value := d.value(&p); {
	case value == constantOperand(sbc.False):
		d.goTo(p, ifFalse)
	case !value.isSlot():
		d.goTo(p, ifTrue)
	default:
		test := d.emit(&p, operation{kind: opIsEq, a: value.slot, b: constantOperand(sbc.False)})
		d.goTo(p.afterTest(&test.next, constantOperand(sbc.False)), ifFalse)
		d.goTo(p.afterTest(&test.other, value), ifTrue)
	}
}

// afterTest returns the path that goes on from one outcome of a test, with the given value register.
func (p *path) afterTest(link **operation, value operand) path {
	return path{snapshot: snapshot{p.body, p.offset, value, p.stack, p.firstArgument, p.scope, p.cont}, link: link}
}
