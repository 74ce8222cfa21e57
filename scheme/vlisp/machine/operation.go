package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file has the form of decoded code, which fast.go explains.

// A window is the part of the fast stack that a procedure can name: a header, its arguments, and
// then its other variables and operands. A byte cannot index past it.
type window [windowSlots]sbc.Word

const windowSlots = 256

// The slots of a window's header.
const (
	slotReturn = iota // the number of the call that waits, and in the end the result
	slotCaller        // the caller register, without preparing
	slotEnv           // the closure's environment
	slotValue         // the value register at the start, which is the closure
	headerSlots
)

// An operand is a slot or a constant, in a form that needs no branch to tell them apart.
type operand struct {
	constant, mask sbc.Word
	slot           uint8
}

func inSlot(slot int) operand            { return operand{slot: uint8(slot), mask: ^sbc.Word(0)} }
func constantly(w sbc.Word) operand      { return operand{constant: w} }
func (o operand) isSlot() bool           { return o.mask != 0 }
func (o *operand) in(w *window) sbc.Word { return w[o.slot]&o.mask | o.constant }

// A move copies an operand to a slot.
type move struct {
	from operand
	to   uint8
}

// An operation does the work of several steps, or else nothing at all.
type operation struct {
	kind opKind
	// to is the slot of the result. For a call, it is also where the next window starts.
	to, a uint8
	// count is that of a call's arguments, or of the frames to go back.
	count uint8
	steps int32
	// next follows, unless this is a test that fails: then other does. For a call, other is the
	// entry of the template that it called last.
	next, other *operation
	b           operand
	word        sbc.Word
	// template is that of a call's other, and number its index among the calls.
	template, number sbc.Word
	// moves puts a call's arguments in place. Others have only the operands, in their order.
	moves []move
	c     operand
	// before is the state from which Step can do the same work.
	before *moment
	// waiting is the continuation of a call.
	waiting *continuation
}

type opKind uint8

// The kinds of operation, each with the fields that it reads.
const (
	opLeave     opKind = iota // it is left to Step
	opMeeting                 // only while decoding
	opBottom                  // a return has emptied the fast stack
	opMove                    // b
	opGlobal                  // the address in word
	opSetGlobal               // the address in word, b
	opLocal                   // the environment in a, count back, word over
	opSetLocal                // the same, and b
	opClosure                 // the template in word, the environment in a
	opMakeEnv                 // the environment in a, moves
	opList                    // moves
	opCall                    // the global at word, or else a; the caller register in b; moves
	opTailCall                // the same
	opReturn                  // b
	opPrimitive               // any that is not listed below: the opcode in word, moves
	opApply                   // count arguments, in the window
	opCallCC                  // one argument, in the window
	opThrow                   // the same
	opAdd                     // a and b, like all that follow
	opSubtract
	opMultiply
	opQuotient
	opRemainder
	opModulo
	opCons
	opCell    // word is 0 for car, and 1 for cdr
	opSetCell // the same
	opVectorLength
	opVectorRef
	opVectorSet // and c
	opStringLength
	opStringRef
	opStringSet // and c
	opCharToInteger
	opIsEq // the first of the tests
	opIsLess
	opIsGreater
	opIsEqual
	opIsBetween // b <= a <= c
	opIsCharLess
	opIsCharEqual
	opIsKind // word
	opHasTag // b, under the mask in word
)

// A moment is the machine's registers between two steps, in terms of a window.
type moment struct {
	body   *body
	offset int
	value  operand
	// stack has its top last. Each value has a slot kept for it, from firstArgument on.
	stack         []operand
	firstArgument int
	scope         *scope
	// cont is nil if the procedure has made no continuation that is still to be resumed.
	cont *continuation
}

// top is the first slot that is not in use.
func (m *moment) top() int { return m.firstArgument + len(m.stack) }

// A continuation is one that make-cont would have made: the moment that it resumes, but for the value.
type continuation struct{ moment }

// A scope is an environment. Either it is in the heap, with a slot that points to it, or its innermost
// frame exists only as operands.
type scope struct {
	slot uint8
	// outer is nil for one in the heap. variables starts with the first.
	outer     *scope
	variables []operand
	// madeAt is the offset of its make-env.
	madeAt int
	// object is its frame in the heap, during the spill or reload with the number visit.
	object sbc.Word
	visit  uint64
}
