package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// A decoder turns a template into operations, for one number of arguments. It runs the code on
// moments in place of values. An instruction that only moves a value, or makes a continuation or an
// uncaptured frame, changes the moment and costs no operation. Jumps go forward, so one pass does.
// It refuses code that no compiler makes, and code that needs more than a window.
type decoder struct {
	m    *Finite
	body *body
	// inHeap has the offset of each make-env whose frame is captured or assigned.
	inHeap map[int]bool
	// arrivals has the paths that lead to each offset after the current one.
	arrivals [][]path
	offset   int
	calls    []*operation
	// links are those that lead to a placeholder.
	links   []**operation
	refused bool
}

// A path is one way through the code, as far as it has been followed.
type path struct {
	moment
	// settled is the moment after its last operation, and steps counts those since.
	settled *moment
	steps   int32
	// link is where its next operation belongs.
	link **operation
	// isStale is set if the value is in a slot that has been given to something else.
	isStale bool
}

// decode returns a template's first operation, and its calls that are not in tail position.
func (m *Finite) decode(b *body, count int) (entry *operation, calls []*operation) {
	start := &moment{body: b, value: inSlot(slotValue), firstArgument: headerSlots, scope: &scope{slot: slotEnv}}
	for i := range count {
		start.stack = append(start.stack, inSlot(headerSlots+i))
	}
	if kind := m.controlKind(b, count); kind != opLeave {
		return &operation{kind: kind, count: uint8(count), before: start}, nil
	}
	inHeap := map[int]bool{}
	// A pass that finds more frames to put in the heap is made again.
	for {
		known := len(inHeap)
		d := decoder{m: m, body: b, inHeap: inHeap, arrivals: make([][]path, len(b.code)), offset: -1}
		d.goTo(path{moment: *start, settled: start, link: &entry}, 0)
		for d.offset = 0; d.offset < len(b.code) && !d.refused; d.offset++ {
			if paths := d.arrivals[d.offset]; paths != nil {
				d.instruction(d.join(paths))
			}
		}
		if d.refused {
			return &operation{kind: opLeave, before: start}, nil
		}
		if len(inHeap) == known {
			d.finish()
			return entry, d.calls
		}
	}
}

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

// emit adds an operation, which takes the path's steps. The path must then be settled.
func (d *decoder) emit(p *path, op operation) *operation {
	op.before = p.settled
	op.steps = p.steps
	*p.link = &op
	p.link = &op.next
	p.steps = 0
	p.settled = nil
	return &op
}

func (p *path) settle() {
	if p.settled == nil {
		p.settled = new(p.moment)
	}
}

func (p *path) setValue(value operand) {
	p.value = value
	p.isStale = false
}

// compute emits an operation whose result is the value.
func (d *decoder) compute(p *path, op operation) {
	op.to = uint8(p.top())
	d.emit(p, op)
	p.setValue(inSlot(p.top()))
}

func (d *decoder) value(p *path) operand {
	d.require(!p.isStale)
	return p.value
}

func (d *decoder) goTo(p path, offset int) {
	p.offset = offset
	p.settle()
	if d.require(offset > d.offset && offset < len(d.arrivals) && p.top() < windowSlots-1) {
		d.arrivals[offset] = append(d.arrivals[offset], p)
	}
}

// join makes one path of those that meet. They may differ only in their values and their steps.
func (d *decoder) join(paths []path) path {
	joined := paths[0]
	if len(paths) == 1 {
		return joined
	}
	for _, p := range paths {
		d.require(!p.isStale && p.scope == joined.scope && p.cont == joined.cont &&
			p.firstArgument == joined.firstArgument && slices.Equal(p.stack, joined.stack))
		if p.value != joined.value {
			joined.value = inSlot(p.top())
		}
	}
	// The paths lead to a placeholder, which finish replaces with what follows it.
	meeting := &operation{kind: opMeeting}
	for _, p := range paths {
		if p.steps > 0 || p.value != joined.value {
			d.emit(&p, operation{kind: opMove, to: uint8(p.top()), b: p.value})
		}
		*p.link = meeting
		d.links = append(d.links, p.link)
	}
	return path{moment: joined.moment, settled: new(joined.moment), link: &meeting.next}
}

// finish takes the placeholders out.
func (d *decoder) finish() {
	for _, link := range d.links {
		for (*link).kind == opMeeting {
			*link = (*link).next
		}
	}
}

func (d *decoder) instruction(p path) {
	code := d.at(p.offset)
	next := p.offset + len(code)
	op := sbc.Op(code[0])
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
	// A loop's variable looks like a constant until a pass has put its frame in the heap.
	if op == sbc.Call && !p.value.isSlot() {
		d.compute(&p, operation{kind: opMove, b: p.value})
		p.settle()
	}
	p.steps++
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
		d.straight(&p, code)
		d.goTo(p, next)
	}
}

// straight decodes an instruction that goes on to the next.
func (d *decoder) straight(p *path, code []byte) {
	switch op := sbc.Op(code[0]); op {
	case sbc.MakeCont:
		p.cont = &continuation{p.moment}
		p.cont.offset += len(code) + distance(code)
		p.open(headerSlots)
	case sbc.Literal:
		p.setValue(constantly(d.constant(code[1])))
	case sbc.LoadUnspecified:
		p.setValue(constantly(sbc.Unspecified))
	case sbc.MakeClosure:
		d.capture(p.scope)
		d.compute(p, operation{kind: opClosure, word: d.constantOf(sbc.Template, code[1]), a: p.scope.slot})
	case sbc.Global:
		d.compute(p, operation{kind: opGlobal, word: sbc.Word(d.constantOf(sbc.Location, code[1]).Address())})
	case sbc.SetGlobal:
		d.emit(p, operation{kind: opSetGlobal, word: sbc.Word(d.constantOf(sbc.Location, code[1]).Address()), b: d.value(p)})
		p.setValue(constantly(sbc.Unspecified))
	case sbc.Local, sbc.SetLocal:
		d.variable(p, op, code[1], int(code[2]))
	case sbc.Push:
		p.stack = append(slices.Clip(p.stack), d.value(p))
	case sbc.MakeEnv:
		d.require(len(p.stack) == int(code[1]))
		d.makeEnv(p)
	case sbc.MakeRestList:
		if required := int(code[1]); d.require(len(p.stack) >= required) {
			rest := p.stack[required:]
			p.stack = p.stack[:required]
			d.compute(p, operation{kind: opList, moves: listed(rest)})
		}
	case sbc.CheckArgs:
		d.require(len(p.stack) == int(code[1]))
	case sbc.CheckLeastArgs:
		d.require(len(p.stack) >= int(code[1]))
	default:
		d.require(false)
	}
}

// open starts an empty stack, so many slots above those in use.
func (p *path) open(gap int) {
	p.isStale = p.isStale || (p.value.isSlot() && int(p.value.slot) >= p.top())
	p.firstArgument = p.top() + gap
	p.stack = nil
}

func listed(operands []operand) []move {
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

// capture notes that an environment must be in the heap.
func (d *decoder) capture(s *scope) {
	for ; s.outer != nil; s = s.outer {
		d.inHeap[s.madeAt] = true
	}
}

func (d *decoder) makeEnv(p *path) {
	if d.inHeap[p.offset] {
		d.capture(p.scope)
		d.emit(p, operation{kind: opMakeEnv, to: uint8(p.top()), a: p.scope.slot, moves: listed(p.stack)})
		d.require(!p.value.isSlot() || int(p.value.slot) < p.top())
		p.scope = &scope{slot: uint8(p.top())}
	} else {
		p.scope = &scope{outer: p.scope, variables: p.stack, madeAt: p.offset}
	}
	// A frame outside the heap takes a slot too, for the sake of spillFactor.
	if p.cont == nil {
		p.open(1)
	} else {
		p.open(1 + headerSlots)
	}
}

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
		p.setValue(constantly(sbc.Unspecified))
	case s.outer == nil:
		d.compute(p, operation{kind: opLocal, a: s.slot, count: back, word: sbc.Word(over)})
	default:
		p.setValue(s.variables[len(s.variables)-over])
		if p.value == constantly(sbc.Undefined) {
			d.capture(s)
		}
	}
}

func (d *decoder) branch(p path, ifTrue, ifFalse int) {
	switch value := d.value(&p); {
	case value == constantly(sbc.False):
		d.goTo(p, ifFalse)
	case !value.isSlot():
		d.goTo(p, ifTrue)
	default:
		test := d.emit(&p, operation{kind: opIsEq, a: value.slot, b: constantly(sbc.False)})
		d.goTo(p.along(&test.next, constantly(sbc.False)), ifFalse)
		d.goTo(p.along(&test.other, value), ifTrue)
	}
}

// along returns the path that goes on from one side of a test.
func (p *path) along(link **operation, value operand) path {
	return path{moment: moment{p.body, p.offset, value, p.stack, p.firstArgument, p.scope, p.cont}, link: link}
}
