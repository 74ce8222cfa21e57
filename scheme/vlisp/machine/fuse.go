package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file decodes calls and returns, and fuses the call of a primitive into one operation.

// primitiveCallSteps counts global, call, the argument check, the opcode and return.
const primitiveCallSteps = 5

// pop goes back to the innermost continuation, with the value.
func (p *path) pop() {
	value := p.value
	p.moment = p.cont.moment
	p.value = value
}

// resume decodes a return, whose step has been counted.
func (d *decoder) resume(p path) {
	value := d.value(&p)
	if p.cont == nil {
		d.emit(&p, operation{kind: opReturn, b: value})
		return
	}
	p.pop()
	d.goOn(p)
}

// goOn follows a pop. A value that is above the slots in use comes down to the first free one.
func (d *decoder) goOn(p path) {
	if p.value.isSlot() && int(p.value.slot) > p.top() {
		d.compute(&p, operation{kind: opMove, b: p.value})
	}
	d.goTo(p, p.offset)
}

func (d *decoder) callGlobal(p path, location sbc.Word) {
	if d.refused {
		return
	}
	if op, ok := d.m.primitiveIn(location, len(p.stack)); ok {
		d.m.fast.rely(location)
		d.primitive(p, op, primitiveCallSteps)
		return
	}
	p.steps += 2
	p.offset += sbc.Global.Size()
	d.call(p, operation{word: sbc.Word(location.Address())})
}

// call completes an operation that says where the procedure is.
func (d *decoder) call(p path, op operation) {
	op.count = uint8(len(p.stack))
	op.b = inSlot(slotCaller)
	if d.body.isUser {
		op.b = constantly(sbc.Word(callerAt(d.body.firstSite + p.offset)))
	}
	if p.cont == nil {
		op.kind = opTailCall
		op.moves = tailMoves(p.stack, p.firstArgument)
		d.emit(&p, op)
		return
	}
	op.kind = opCall
	op.to = uint8(p.firstArgument - headerSlots)
	op.waiting = p.cont
	op.moves = movesTo(p.firstArgument, p.stack)
	d.calls = append(d.calls, d.emit(&p, op))
	p.setValue(inSlot(int(op.to)))
	p.pop()
	p.settle()
	d.goOn(p)
}

func movesTo(first int, operands []operand) []move {
	var moves []move
	for i, from := range operands {
		if from != inSlot(first+i) {
			moves = append(moves, move{from, uint8(first + i)})
		}
	}
	return moves
}

// tailMoves replaces the procedure's own arguments. An operand that an earlier move would
// overwrite goes by way of the slot that is kept for it.
func tailMoves(operands []operand, kept int) []move {
	var saves []move
	operands = slices.Clone(operands)
	for i, from := range operands {
		earlier := int(from.slot) - headerSlots
		if from.isSlot() && earlier >= 0 && earlier < i && operands[earlier] != from {
			saves = append(saves, move{from, uint8(kept + i)})
			operands[i] = inSlot(kept + i)
		}
	}
	return append(saves, movesTo(headerSlots, operands)...)
}

// primitiveOf returns the opcode of a body that is a primitive, if it takes so many arguments.
func primitiveOf(b *body, count int) (sbc.Op, bool) {
	op, ok := b.primitive()
	if !ok {
		return 0, false
	}
	check, least := sbc.Op(b.code[0]), int(b.code[1])
	return op, takes(op, count) && ((check == sbc.CheckArgs && count == least) || (check == sbc.CheckLeastArgs && count >= least))
}

// primitiveIn returns the primitive that a global holds, if a call of it can be fused.
func (m *Finite) primitiveIn(location sbc.Word, count int) (sbc.Op, bool) {
	value := m.cell(location, 0)
	if !m.is(value, sbc.Closure) || m.fast.globals[location.Address()] == changing {
		return 0, false
	}
	op, ok := primitiveOf(m.bodyAt[m.cell(value, 0).Address()], count)
	return op, ok && canFuse(op, count)
}

// controlKind returns the operation that is all of apply, call/cc or a continuation, or else opLeave.
func (m *Finite) controlKind(b *body, count int) opKind {
	op, ok := primitiveOf(b, count)
	switch {
	case ok && op == sbc.Apply:
		return opApply
	case ok && op == sbc.CallCC:
		return opCallCC
	case b.template == m.escape && count == 1:
		return opThrow
	}
	return opLeave
}

func takes(op sbc.Op, count int) bool {
	info := op.Info()
	return count >= info.Least && (count <= info.Most || info.Most < 0)
}

// canFuse is false for a primitive that takes control, or that Step could not try again after a failure.
func canFuse(op sbc.Op, count int) bool {
	switch op {
	case sbc.CallCC, sbc.Apply, sbc.Load, sbc.Exit, sbc.Error, sbc.LibraryError, sbc.Abort,
		sbc.OpenInput, sbc.OpenOutput, sbc.CloseInput, sbc.CloseOutput, sbc.ForceOutput:
		return false
	}
	return takes(op, count)
}

// A fusion is the operation for a primitive with its usual number of arguments.
type fusion struct {
	count int
	kind  opKind
	word  sbc.Word
	// second stands in for a second argument.
	second    sbc.Word
	isNegated bool
}

var fusions = [...]fusion{
	sbc.Add:            {count: 2, kind: opAdd},
	sbc.Subtract:       {count: 2, kind: opSubtract},
	sbc.Multiply:       {count: 2, kind: opMultiply},
	sbc.Quotient:       {count: 2, kind: opQuotient},
	sbc.Remainder:      {count: 2, kind: opRemainder},
	sbc.Modulo:         {count: 2, kind: opModulo},
	sbc.Cons:           {count: 2, kind: opCons},
	sbc.Car:            {count: 1, kind: opCell},
	sbc.Cdr:            {count: 1, kind: opCell, word: 1},
	sbc.SetCar:         {count: 2, kind: opSetCell},
	sbc.SetCdr:         {count: 2, kind: opSetCell, word: 1},
	sbc.VectorLength:   {count: 1, kind: opVectorLength},
	sbc.VectorRef:      {count: 2, kind: opVectorRef},
	sbc.VectorSet:      {count: 3, kind: opVectorSet},
	sbc.StringLength:   {count: 1, kind: opStringLength},
	sbc.StringRef:      {count: 2, kind: opStringRef},
	sbc.StringSet:      {count: 3, kind: opStringSet},
	sbc.CharToInteger:  {count: 1, kind: opCharToInteger},
	sbc.IsEq:           {count: 2, kind: opIsEq},
	sbc.Not:            {count: 1, kind: opIsEq, second: sbc.False},
	sbc.IsNull:         {count: 1, kind: opIsEq, second: sbc.Null},
	sbc.IsEOF:          {count: 1, kind: opIsEq, second: sbc.EOF},
	sbc.Less:           {count: 2, kind: opIsLess},
	sbc.GreaterOrEqual: {count: 2, kind: opIsLess, isNegated: true},
	sbc.Greater:        {count: 2, kind: opIsGreater},
	sbc.LessOrEqual:    {count: 2, kind: opIsGreater, isNegated: true},
	sbc.Equal:          {count: 2, kind: opIsEqual},
	sbc.IsZero:         {count: 1, kind: opIsEqual, second: sbc.Fixnum(0)},
	sbc.CharLess:       {count: 2, kind: opIsCharLess},
	sbc.CharEqual:      {count: 2, kind: opIsCharEqual},
	sbc.IsPair:         {count: 1, kind: opIsKind, word: sbc.Word(sbc.Pair)},
	sbc.IsProcedure:    {count: 1, kind: opIsKind, word: sbc.Word(sbc.Closure)},
	sbc.IsString:       {count: 1, kind: opIsKind, word: sbc.Word(sbc.String)},
	sbc.IsSymbol:       {count: 1, kind: opIsKind, word: sbc.Word(sbc.Symbol)},
	sbc.IsVector:       {count: 1, kind: opIsKind, word: sbc.Word(sbc.Vector)},
	sbc.IsInteger:      {count: 1, kind: opHasTag, word: 3, second: sbc.Fixnum(0)},
	sbc.IsChar:         {count: 1, kind: opHasTag, word: 0xFF, second: sbc.Char(0)},
	sbc.VectorOf:       {}, // the last opcode
}

// fuse returns the operation for a primitive that takes the path's stack.
func (d *decoder) fuse(p *path, primitive sbc.Op) (op operation, isNegated bool) {
	f, args := fusions[primitive], p.stack
	isCommutative := f.kind == opAdd || f.kind == opMultiply || f.kind == opIsEq || f.kind == opIsEqual
	switch {
	case primitive == sbc.LessOrEqual && len(args) == 3:
		return operation{kind: opIsBetween, a: d.slotOf(p, 1), b: args[0], c: args[2]}, false
	case f.kind == opLeave || f.count != len(args):
		return operation{kind: opPrimitive, word: sbc.Word(primitive), moves: listed(args)}, false
	case isCommutative && len(args) == 2 && !args[0].isSlot():
		return operation{kind: f.kind, a: d.slotOf(p, 1), b: args[0]}, false
	}
	op = operation{kind: f.kind, word: f.word, a: d.slotOf(p, 0), b: constantly(f.second)}
	if len(args) > 1 {
		op.b = args[1]
	}
	if len(args) > 2 {
		op.c = args[2]
	}
	return op, f.isNegated
}

// slotOf returns the slot of a value on the stack. A constant is first moved to the one that is kept for it.
func (d *decoder) slotOf(p *path, index int) uint8 {
	if p.stack[index].isSlot() {
		return p.stack[index].slot
	}
	slot := uint8(p.firstArgument + index)
	d.emit(p, operation{kind: opMove, to: slot, b: p.stack[index]})
	p.settle()
	return slot
}

// primitive decodes one with its return, which take so many steps. In tail position the operation
// takes all of them, so the fast path never has to stop between it and the return.
func (d *decoder) primitive(p path, primitive sbc.Op, steps int32) {
	fused, isNegated := d.fuse(&p, primitive)
	p.steps += steps
	op := d.emit(&p, fused)
	switch {
	case op.kind >= opIsEq:
		d.test(p, op, isNegated)
	case p.cont == nil:
		op.to = slotValue
		p.setValue(inSlot(slotValue))
		d.resume(p)
	default:
		p.pop()
		op.to = uint8(p.top())
		p.setValue(inSlot(p.top()))
		d.goTo(p, p.offset)
	}
}

// test gives each outcome of a predicate its own path, through any not and jump-if-false that follow.
func (d *decoder) test(p path, op *operation, isNegated bool) {
	isTail := p.cont == nil
	if !isTail {
		p.pop()
	}
	for !isTail && d.negates(&p) {
		op.steps += 1 + primitiveCallSteps
		isNegated = !isNegated
		isTail = p.cont == nil
		if !isTail {
			p.pop()
		}
	}
	yes, no := p.along(&op.next, constantly(sbc.True)), p.along(&op.other, constantly(sbc.False))
	if isNegated {
		yes.link, no.link = no.link, yes.link
	}
	switch code := d.at(p.offset); {
	case isTail:
		d.resume(yes)
		d.resume(no)
	case sbc.Op(code[0]) == sbc.JumpIfFalse:
		op.steps++
		d.goTo(yes, p.offset+len(code))
		d.goTo(no, p.offset+len(code)+distance(code))
	default:
		d.goTo(yes, p.offset)
		d.goTo(no, p.offset)
	}
}

// negates reports whether the next instructions call not with the value.
func (d *decoder) negates(p *path) bool {
	push, global, call := d.at(p.offset), d.at(p.offset+1), d.at(p.offset+1+sbc.Global.Size())
	if len(p.stack) > 0 || sbc.Op(push[0]) != sbc.Push || sbc.Op(global[0]) != sbc.Global || sbc.Op(call[0]) != sbc.Call {
		return false
	}
	location := d.constantOf(sbc.Location, global[1])
	if d.refused {
		return false
	}
	op, ok := d.m.primitiveIn(location, 1)
	if !ok || op != sbc.Not {
		return false
	}
	d.m.fast.rely(location)
	return true
}
