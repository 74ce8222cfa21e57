package machine

import (
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file decodes calls and returns. It also fuses the call of a primitive: all the instructions that
// call the primitive, run it and return from it become one operation, often called a superinstruction.

// primitiveCallSteps is what a call such as (car x) costs Step once its arguments are pushed:
// global, call, the argument check, the opcode and return.
const primitiveCallSteps = 5

// popContinuation does what a return does to the registers: it restores all but the value from the
// innermost continuation.
func (p *path) popContinuation() {
	value := p.value
	p.snapshot = p.cont.snapshot
	p.value = value
}

// resume decodes a return, whose step has been counted. A return to a continuation that this procedure
// made itself, as at the end of a let in (+ 1 (let …)), is only a jump.
func (d *decoder) resume(p path) {
	value := d.value(&p)
	if p.cont == nil {
		d.emit(&p, operation{kind: opReturn, b: value})
		return
	}
	p.popContinuation()
	d.continueAfterReturn(p)
}

// continueAfterReturn queues a path after popContinuation. That has freed slots, and a result that lies
// among them could be overwritten, so it is moved down to the first free slot.
func (d *decoder) continueAfterReturn(p path) {
	if p.value.isSlot() && int(p.value.slot) > p.top() {
		d.compute(&p, operation{kind: opMove, b: p.value})
	}
	d.goTo(p, p.offset)
}

// callGlobal decodes the two instructions global and call together.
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
	p.sites = d.withSites(p.sites, p.offset, 2)
	p.offset += sbc.Global.Size()
	d.call(p, operation{word: sbc.Word(location.Address())})
}

// call emits a call or a tail call. In op, word or a already says where the procedure is.
func (d *decoder) call(p path, op operation) {
	op.count = uint8(len(p.stack))
	// The library passes its caller register on, and the user's code sets it: see caller.go.
	op.b = slotOperand(slotCaller)
	if d.body.isUser {
		op.b = constantOperand(sbc.Word(callerAt(d.body.firstSite + p.offset)))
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
	p.setValue(slotOperand(int(op.to)))
	p.popContinuation()
	p.takeSnapshot()
	d.continueAfterReturn(p)
}

// movesTo returns the moves that put operands in the slots from first on, without those already in place.
func movesTo(first int, operands []operand) []move {
	var moves []move
	for i, from := range operands {
		if from != slotOperand(first+i) {
			moves = append(moves, move{from, uint8(first + i)})
		}
	}
	return moves
}

// tailMoves returns the moves that replace the procedure's own arguments with those of a tail call.
//
// This is the parallel move problem. In (define (f a b) (f b a)), moving b to the first slot would
// destroy a before it is read. So an operand that an earlier move overwrites is first saved in the slot
// that is reserved for it on the argument stack. Those slots start at reserved.
func tailMoves(operands []operand, reserved int) []move {
	var saves []move
	operands = slices.Clone(operands)
	for i, from := range operands {
		earlier := int(from.slot) - headerSlots
		if from.isSlot() && earlier >= 0 && earlier < i && operands[earlier] != from {
			saves = append(saves, move{from, uint8(reserved + i)})
			operands[i] = slotOperand(reserved + i)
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
	if !m.is(value, sbc.Closure) || m.fast.globals[location.Address()] == reassigned {
		return 0, false
	}
	op, ok := primitiveOf(m.bodyAt[m.cell(value, 0).Address()], count)
	return op, ok && canFuse(op, count)
}

// controlKind recognizes the bodies of apply, call/cc and an escape procedure, each of which is one
// special operation. For any other body it returns opFallBack.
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
	return opFallBack
}

func takes(op sbc.Op, count int) bool {
	info := op.Info()
	return count >= info.Least && (count <= info.Most || info.Most < 0)
}

// canFuse reports whether a primitive may be an operation. It may not if it transfers control or ends
// the run. Nor may it open, close or flush a port: Step repeats an operation that has failed, and a
// failure of those may have had an effect already. Nor may it read the step count, which the fast path
// brings up to date only when it stops.
func canFuse(op sbc.Op, count int) bool {
	switch op {
	case sbc.CallCC, sbc.Apply, sbc.Load, sbc.Exit, sbc.Error, sbc.LibraryError, sbc.Abort,
		sbc.OpenInput, sbc.OpenOutput, sbc.CloseInput, sbc.CloseOutput, sbc.ForceOutput, sbc.Runtime:
		return false
	}
	return takes(op, count)
}

// A fusion says which operation a primitive becomes when it is called with count arguments. With any
// other number, or with no fusion, it becomes the slower opPrimitive.
type fusion struct {
	count int
	kind  opKind
	word  sbc.Word
	// second is the operand b of a primitive with one argument: (null? x) becomes (eq? x '()).
	second sbc.Word
	// isNegated swaps the outcomes of a test: (>= a b) becomes (not (< a b)).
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
	// The tag of a fixnum is its low two bits, and that of a character is its low byte.
	sbc.IsInteger: {count: 1, kind: opHasTag, word: 3, second: sbc.Fixnum(0)},
	sbc.IsChar:    {count: 1, kind: opHasTag, word: 0xFF, second: sbc.Char(0)},
	sbc.SkipKeys:  {}, // the highest opcode, listed so that every opcode can index the array
}

// fuse returns the operation for a primitive whose arguments are on the path's stack.
func (d *decoder) fuse(p *path, primitive sbc.Op) (op operation, isNegated bool) {
	f, args := fusions[primitive], p.stack
	isCommutative := f.kind == opAdd || f.kind == opMultiply || f.kind == opIsEq || f.kind == opIsEqual
	switch {
	case primitive == sbc.LessOrEqual && len(args) == 3:
		return operation{kind: opIsBetween, a: d.slotOf(p, 1), b: args[0], c: args[2]}, false
	case f.kind == opFallBack || f.count != len(args):
		return operation{kind: opPrimitive, word: sbc.Word(primitive), moves: asMoves(args)}, false
	case isCommutative && len(args) == 2 && !args[0].isSlot():
		// Only b can be a constant, so (+ 1 x) becomes (+ x 1), which saves a move.
		return operation{kind: f.kind, a: d.slotOf(p, 1), b: args[0]}, false
	}
	op = operation{kind: f.kind, word: f.word, a: d.slotOf(p, 0), b: constantOperand(f.second)}
	if len(args) > 1 {
		op.b = args[1]
	}
	if len(args) > 2 {
		op.c = args[2]
	}
	return op, f.isNegated
}

// slotOf returns the slot of a value on the argument stack. A constant has none, so it is first moved to
// the slot that is reserved for it.
func (d *decoder) slotOf(p *path, index int) uint8 {
	if p.stack[index].isSlot() {
		return p.stack[index].slot
	}
	slot := uint8(p.firstArgument + index)
	d.emit(p, operation{kind: opMove, to: slot, b: p.stack[index]})
	p.takeSnapshot()
	return slot
}

// primitive decodes a primitive and the return after it, which together take the given steps.
//
// In tail position the return is an operation of its own, but the primitive is charged for all the
// steps. The step limit then cannot stop the fast path between the two, where there is no snapshot.
func (d *decoder) primitive(p path, primitive sbc.Op, steps int32) {
	fused, isNegated := d.fuse(&p, primitive)
	p.steps += steps
	// Two of the instructions are in this template: global and call, or else the opcode and return.
	p.sites = d.withSites(p.sites, p.offset, 2)
	op := d.emit(&p, fused)
	switch {
	case op.kind >= opIsEq:
		d.test(p, op, isNegated)
	case p.cont == nil:
		op.to = slotValue
		p.setValue(slotOperand(slotValue))
		d.resume(p)
	default:
		p.popContinuation()
		op.to = uint8(p.top())
		p.setValue(slotOperand(p.top()))
		d.goTo(p, p.offset)
	}
}

// test follows a predicate's two outcomes as separate paths. Any calls of not, and a jump-if-false, that
// come next are folded in. So (if (not (null? x)) …) is one operation, and never stores a boolean.
func (d *decoder) test(p path, op *operation, isNegated bool) {
	isTail := p.cont == nil
	if !isTail {
		p.popContinuation()
	}
	for !isTail && d.isFollowedByNot(&p) {
		// The one step more is the push of not's argument.
		op.steps += 1 + primitiveCallSteps
		op.sites = d.withSites(op.sites, p.offset, 3)
		isNegated = !isNegated
		isTail = p.cont == nil
		if !isTail {
			p.popContinuation()
		}
	}
	yes, no := p.afterTest(&op.next, constantOperand(sbc.True)), p.afterTest(&op.other, constantOperand(sbc.False))
	if isNegated {
		yes.link, no.link = no.link, yes.link
	}
	switch code := d.at(p.offset); {
	case isTail:
		d.resume(yes)
		d.resume(no)
	case sbc.Op(code[0]) == sbc.JumpIfFalse:
		op.steps++
		op.sites = d.withSites(op.sites, p.offset, 1)
		d.goTo(yes, p.offset+len(code))
		d.goTo(no, p.offset+len(code)+distance(code))
	default:
		d.goTo(yes, p.offset)
		d.goTo(no, p.offset)
	}
}

// isFollowedByNot reports whether the next instructions call the primitive not on the value register.
// If they do, it records that decoded code relies on that global.
func (d *decoder) isFollowedByNot(p *path) bool {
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
