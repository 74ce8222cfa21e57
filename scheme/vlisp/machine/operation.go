package machine

import "piton-lsp/scheme/vlisp/sbc"

// This file defines decoded code, which the fast path runs. Read the overview in fast.go first.

// A window is the running procedure's part of the fast stack, like a register window. It holds a
// header, then the arguments, and then the other variables and temporary values.
type window [windowSlots]sbc.Word

// windowSlots is 256 so that no uint8 can index past a window, which lets Go omit the bounds checks.
const windowSlots = 256

// The slots of a window's header.
const (
	slotReturn  = iota // the callNumber to return to; the return overwrites it with the result
	slotCaller         // the caller register, with its preparing bit clear
	slotEnv            // the closure's environment
	slotValue          // the value register on entry, which holds the closure itself
	headerSlots        // the size of the header, and so the slot of the first argument
)

// An operand is an input of an operation: a slot of the window, or a constant. Reading one needs no
// branch, because both are window[slot]&mask | constant. For a slot, mask is all ones and constant
// is 0. For a constant, mask is 0.
type operand struct {
	constant, mask sbc.Word
	slot           uint8
}

func slotOperand(slot int) operand            { return operand{slot: uint8(slot), mask: ^sbc.Word(0)} }
func constantOperand(w sbc.Word) operand      { return operand{constant: w} }
func (o operand) isSlot() bool                { return o.mask != 0 }
func (o *operand) valueIn(w *window) sbc.Word { return w[o.slot]&o.mask | o.constant }

// A move copies an operand to a slot.
type move struct {
	from operand
	to   uint8
}

// An operation is one instruction of decoded code, and does the work of several steps of the byte
// code. It is all or nothing: if it cannot finish, it leaves the program's state as it was.
// The fields serve all kinds; the list of kinds below says which of them each kind reads.
type operation struct {
	kind opKind
	// to is the slot that gets the result. For a call, it is also where the callee's window starts.
	// a is the slot of the first input. Unlike b and c, it cannot be a constant.
	to, a uint8
	// count is the number of a call's arguments, or of the frames between the environment and a local.
	count uint8
	// steps is the number of byte-code steps that the operation stands for.
	steps int32
	// next is the operation that follows, and other follows instead when a test is false.
	// For a call, next follows the return, and other is the first operation of cachedTemplate.
	next, other *operation
	b           operand
	word        sbc.Word
	// cachedTemplate is the template that a call went to last time. With other it is an inline cache,
	// which saves a look-up when the call goes there again. callNumber is the call's index in
	// fastPath.calls, and serves as its return address.
	cachedTemplate, callNumber sbc.Word
	// moves puts a call's arguments in place. Other kinds use it only as a list of operands.
	moves []move
	c     operand
	// before is the state from which Step can do the same work, if the operation cannot.
	before *snapshot
	// waiting is the continuation to which a call returns.
	waiting *continuation
	// sites lists the instructions that the operation stands for, but only on a machine that counts them.
	sites *siteList
}

type opKind uint8

// The kinds of operation. Those that give a result put it in the slot to.
const (
	opFallBack     opKind = iota // leave the whole procedure to Step
	opJoin                       // a placeholder where paths meet, which exists only during decoding
	opReturnToHeap               // the fast stack is empty, so return to the continuation register
	opMove                       // copy b
	opGlobal                     // read the global at the address word
	opSetGlobal                  // write b to that global
	opLocal                      // from the environment a, go out count frames and read cell word
	opSetLocal                   // write b to that cell
	opClosure                    // make a closure of the template word and the environment a
	opMakeEnv                    // make a frame of moves in the heap, inside the environment a
	opList                       // make a list of moves, for a rest parameter
	opCall                       // call the global at the address word, or a if word is 0; b is the new caller register
	opTailCall                   // the same, but reuse the window
	opReturn                     // return b
	opPrimitive                  // apply the opcode word to moves, for a primitive with no kind of its own
	opApply                      // the whole body of apply, with count arguments in the window
	opCallCC                     // the whole body of call/cc
	opThrow                      // the whole body of the escape procedure that call/cc makes

	// From here on each kind is a primitive, whose arguments are a, b and c, as many as it takes.
	opAdd
	opSubtract
	opMultiply
	opQuotient
	opRemainder
	opModulo
	opCons
	opCell    // car if word is 0, and cdr if it is 1
	opSetCell // set-car! or set-cdr!, in the same way
	opVectorLength
	opVectorRef
	opVectorSet
	opStringLength
	opStringRef
	opStringSet
	opCharToInteger

	// The tests give no result, but choose between next and other. They must come last, because the
	// decoder knows a test by kind >= opIsEq.
	opIsEq
	opIsLess
	opIsGreater
	opIsEqual
	opIsBetween // b <= a <= c
	opIsCharLess
	opIsCharEqual
	opIsKind // a points to an object of the kind word
	opHasTag // the bits of a under the mask word equal b
)

// A snapshot says how to rebuild the machine's registers from a window, at one point between two
// steps. Compilers call this deoptimization information. It holds no run-time values, only where to
// find them, so it is made once by the decoder and costs nothing while operations run.
//
// In (define (f x) (+ x 1)), the snapshot just before "global +" is:
//
//	value  the constant 1
//	stack  slot 4 (x), the constant 1
//	scope  a frame whose one variable is slot 4, inside the environment in slotEnv
//	cont   nil
type snapshot struct {
	// body and offset are the next instruction.
	body   *body
	offset int
	value  operand
	// stack is the argument stack, with its top last. Slot firstArgument+i is reserved for stack[i],
	// even while that value is a constant or lives in another slot, so that there is always a place to put it.
	stack         []operand
	firstArgument int
	scope         *scope
	// cont is the innermost continuation that this procedure has made and not yet returned to.
	// If it is nil, a call here is a tail call.
	cont *continuation
}

// top returns the first slot that is not in use.
func (m *snapshot) top() int { return m.firstArgument + len(m.stack) }

// A continuation stands for the object that make-cont would have put in the heap. It is the snapshot
// at which the procedure goes on after the return. Its value is unused, as the return supplies that.
type continuation struct{ snapshot }

// A scope says where decoded code finds an environment. It has one of two forms.
//
// If outer is nil, the environment is in the heap, as Step would have it, and slot points to it.
//
// Otherwise its innermost frame is virtual: it has not been allocated, and its variables are simply
// operands. In (let ((y x) (z 1)) …) they are x's slot and the constant 1, so the let costs nothing.
// A frame may be virtual only if no closure captures it and no set! assigns its variables.
type scope struct {
	slot uint8
	// outer is the environment around a virtual frame.
	outer *scope
	// variables are in the order of the source. A frame in the heap has them in the opposite order.
	variables []operand
	// madeAt is the offset of the frame's make-env instruction, by which decoder.inHeap knows it.
	madeAt int
	// Several continuations of one window can share a frame, which a spill should allocate only once.
	// So the spill leaves the new frame in object, which is good while visit equals fastPath.visits.
	// A reload uses visit in the same way, to read each frame once.
	object sbc.Word
	visit  uint64
}
