package fused

// An op is a decoded idiom. Ops point to their successors, so that only a computed jump has to
// look one up.
type op struct {
	kind       kind
	count      uint8     // of instructions, with the jumps passed on the way
	address    uint32    // of the first of them
	immediates [4]uint32 // the immediate operands, in order
	next       *op       // what follows; in a branch, when the flag is clear
	whenSet    *op       // what follows a branch when the flag is set
}

// A kind says what an op does. listIdioms gives the instructions of each.
type kind uint8

const (
	opUndecoded kind = iota // not reached yet
	opUnknown               // no idiom starts here
	opSkip                  // nothing but jumps

	// Moves between the stack, the locals and the data.
	opPushConstant
	opPushLocal
	opPushLocals
	opPushLocalAndConstant
	opPushGlobal
	opPopLocal
	opPopGlobal
	opSetLocal
	opSetGlobal
	opFetch
	opDeposit
	opPop
	opPopMany

	// Arithmetic, logic and comparisons, some fused with the pushes of their operands.
	opIncr
	opDecr
	opNeg
	opNot
	opShiftLeft
	opShiftRight
	opFlip
	opAdd
	opSub
	opAnd
	opOr
	opXor
	opAddConstant
	opSubConstant
	opAndConstant
	opXorConstant
	opAddLocal
	opAddLocals
	opLocalPlusOne
	opLocalMinusOne
	opEqual
	opLess
	opLessInt
	opAddCarry
	opAddOverflow
	opSubBorrow
	opSubOverflow
	opDouble
	opHalve

	// Branches, jumps, calls and returns.
	opIfZero
	opIfLocalZero
	opSetLocalIfZero
	opIfLocalMasked
	opIfZeroInt
	opIfNegative
	opIfEqual
	opIfEqualConstant
	opIfLocalEqualConstant
	opIfLess
	opIfLessConstant
	opIfLessLocal
	opIfLocalLessConstant
	opJumpIfZero
	opJumpCase
	opPopJump
	opCall
	opCallWithArgument
	opSaveConstant
	opSaveArgument
	opReturn

	// Less common ops, which executeRare runs.
	opEnter
	opPopCall
	opPopCounted
	opPushLocalByRef
	opPopLocalByRef
	opFetchStack
	opDepositStack
	opPushStackIndex
	opPushTempRoom
	opPushCtrlRoom
	opIfStackEmpty
	opIfStackFull
)

// successor returns what follows a branch.
func (o *op) successor(flagSet bool) *op {
	if flagSet {
		return o.whenSet
	}
	return o.next
}
