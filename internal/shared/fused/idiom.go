package fused

import (
	"slices"
	"sync"
)

// A sequence is some instructions in the order of execution, without their immediate operands.
type sequence []instruction

func join(parts ...sequence) sequence { return slices.Concat(parts...) }

// Operands. TSP and CSP point to the tops of two stacks that grow downwards.
const (
	inPC, inCFP, inCSP = direct + pc, direct + cfp, direct + csp
	inTSP, inX, inY    = direct + tsp, direct + regX, direct + regY
	atTSP, atX, atY    = indirect + tsp, indirect + regX, indirect + regY
	tpush, tpop        = preDecrement + tsp, postIncrement + tsp
	cpush, cpop        = preDecrement + csp, postIncrement + csp
	immediate          = postIncrement + pc
)

// moveBit makes an instruction a move, whose opcode is then its condition.
const moveBit = 1 << 15

// always is the condition of a move that tests no flag.
const always = 15

func encode(opcode instruction, mask flagBits, b, a operand) instruction {
	return opcode<<16 | instruction(mask)<<10 | instruction(b)<<5 | instruction(a)
}

func compute(op operation, mask flagBits, b, a operand) sequence {
	return sequence{encode(instruction(op), mask, b, a)}
}

func moveSetting(mask flagBits, b, a operand) sequence {
	return sequence{encode(always, mask, b, a) | moveBit}
}

func move(b, a operand) sequence { return moveSetting(0, b, a) }

// moveIf encodes a conditional move. Each flag has two opcodes in a row: for clear, and then for set.
func moveIf(flag flagBits, whenSet bool, b, a operand) sequence {
	opcode := instruction(2 * slices.Index(conditionFlags[:], flag))
	if whenSet {
		opcode++
	}
	return sequence{encode(opcode, 0, b, a) | moveBit}
}

// These two change nothing but the program counter, so they may stand anywhere in an idiom.
var (
	jumpWord = move(inPC, indirect+pc)[0]
	idleWord = move(inX, inX)[0]
)

// An idiom is a sequence that runs as one op.
type idiom struct {
	kind kind
	code sequence

	// branches says that the code ends in a conditional jump to its last immediate operand.
	branches bool
}

// idioms lists the longest first, so that the first match is the best.
var idioms = sync.OnceValue(listIdioms)

// listIdioms spells out the compiler's templates, and some frequent runs of several of them. It does
// not import them, because this package knows nothing of Piton. If a template changes, its code
// still runs correctly, by Step.
func listIdioms() []idiom {
	var (
		popX, popY, pushX = move(inX, tpop), move(inY, tpop), move(tpush, inX)

		setX       = move(inX, immediate)
		loadX      = join(setX, move(inX, atX))
		local      = join(setX, compute(aluAdd, 0, inX, inCSP))
		localByRef = join(local, move(inX, atX), compute(aluAdd, 0, inX, inCSP))
		stackCell  = join(popY, compute(aluIncr, 0, inY, inY), loadX, compute(aluSub, 0, inX, inY))
		compareXY  = compute(aluSub, flagZ, inX, inY)
		stackDepth = join(move(inY, inTSP), loadX, compareXY)

		pushConstant = move(tpush, immediate)
		pushLocal    = join(local, move(tpush, atX))
		popLocal     = join(local, move(atX, tpop))
		setLocal     = join(local, move(atX, atTSP))
		fetch        = join(popX, move(tpush, atX))

		unary    = func(op operation) sequence { return compute(op, 0, atTSP, atTSP) }
		binary   = func(op operation, mask flagBits) sequence { return join(popX, compute(op, mask, atTSP, inX)) }
		setTopIf = func(flag flagBits) sequence { return moveIf(flag, true, atTSP, immediate) }
		carrying = func(op operation, flag flagBits) sequence {
			return join(compute(aluAsr, flagC, atTSP, atTSP), compute(op, flag, inX, inY), setTopIf(flag), pushX)
		}

		equal   = join(binary(aluXor, flagZ), unary(aluXor), setTopIf(flagZ))
		less    = join(binary(aluSub, flagC), unary(aluXor), setTopIf(flagC))
		test    = moveSetting(flagZ, inY, tpop)
		testInt = moveSetting(flagZ|flagN, inY, tpop)

		saveConstant = move(cpush, immediate)
		saveArgument = move(cpush, tpop)
		enter        = join(move(cpush, inCFP), move(inCFP, inCSP))
	)

	var list []idiom
	define := func(k kind, parts ...sequence) { list = append(list, idiom{kind: k, code: join(parts...)}) }
	// A branch is defined for both senses of its last instruction: jump if the flag is clear, or if it is set.
	branch := func(k kind, flag flagBits, parts ...sequence) {
		for _, whenSet := range []bool{false, true} {
			list = append(list, idiom{k, join(join(parts...), setX, moveIf(flag, whenSet, inPC, inX)), true})
		}
	}

	define(opPushConstant, pushConstant)
	define(opPushLocal, pushLocal)
	define(opPushLocals, pushLocal, pushLocal)
	define(opPushLocalAndConstant, pushLocal, pushConstant)
	define(opPushGlobal, setX, move(tpush, atX))
	define(opPopLocal, popLocal)
	define(opPopGlobal, setX, move(atX, tpop))
	define(opSetLocal, setLocal)
	define(opSetGlobal, setX, move(atX, atTSP))
	define(opFetch, fetch)
	define(opDeposit, popX, move(atX, tpop))
	define(opPop, popX)
	define(opPopMany, compute(aluAdd, 0, inTSP, immediate))

	define(opIncr, unary(aluIncr))
	define(opDecr, unary(aluDecr))
	define(opNeg, unary(aluNeg))
	define(opNot, unary(aluNot))
	define(opShiftLeft, unary(aluAdd))
	define(opShiftRight, unary(aluLsr))
	define(opFlip, compute(aluXor, 0, atTSP, immediate))
	define(opAdd, binary(aluAdd, 0))
	define(opSub, binary(aluSub, 0))
	define(opAnd, binary(aluAnd, 0))
	define(opOr, binary(aluOr, 0))
	define(opXor, binary(aluXor, 0))
	define(opAddConstant, pushConstant, binary(aluAdd, 0))
	define(opSubConstant, pushConstant, binary(aluSub, 0))
	define(opAndConstant, pushConstant, binary(aluAnd, 0))
	define(opXorConstant, pushConstant, binary(aluXor, 0))
	define(opAddLocal, pushLocal, binary(aluAdd, 0))
	define(opAddLocals, pushLocal, pushLocal, binary(aluAdd, 0))
	define(opLocalPlusOne, pushLocal, unary(aluIncr))
	define(opLocalMinusOne, pushLocal, unary(aluDecr))
	define(opEqual, equal)
	define(opLess, less)
	define(opLessInt, binary(aluSub, flagN|flagV), move(atTSP, immediate), setTopIf(flagV),
		setX, moveIf(flagN, true, inX, immediate), compute(aluXor, 0, atTSP, inX))
	define(opAddCarry, popX, popY, carrying(aluAddc, flagC))
	define(opAddOverflow, popX, popY, carrying(aluAddc, flagV))
	define(opSubBorrow, popY, popX, carrying(aluSubb, flagC))
	define(opSubOverflow, popY, popX, carrying(aluSubb, flagV))
	define(opDouble, popX, compute(aluAdd, flagC, inX, inX), pushConstant, setTopIf(flagC), pushX)
	define(opHalve, moveSetting(flagC, inX, tpop), compute(aluLsr, flagC, inX, inX), pushX, pushConstant, setTopIf(flagC))

	branch(opIfZero, flagZ, test)
	branch(opIfLocalZero, flagZ, pushLocal, test)
	branch(opSetLocalIfZero, flagZ, setLocal, test)
	branch(opIfLocalMasked, flagZ, pushLocal, pushConstant, binary(aluAnd, 0), test)
	branch(opIfZeroInt, flagZ, testInt)
	branch(opIfNegative, flagN, testInt)
	branch(opIfEqual, flagZ, equal, test)
	branch(opIfEqualConstant, flagZ, pushConstant, equal, test)
	branch(opIfLocalEqualConstant, flagZ, pushLocal, pushConstant, equal, test)
	branch(opIfLess, flagZ, less, test)
	branch(opIfLessConstant, flagZ, pushConstant, less, test)
	branch(opIfLessLocal, flagZ, pushLocal, less, test)
	branch(opIfLocalLessConstant, flagZ, pushLocal, pushConstant, less, test)
	define(opJumpIfZero, moveIf(flagZ, true, inPC, inX))
	define(opJumpCase, popX, compute(aluAdd, 0, inX, inX), compute(aluAdd, 0, inPC, inX))
	define(opPopJump, move(inPC, tpop))
	define(opCall, saveConstant, enter)
	define(opCallWithArgument, saveConstant, enter, saveArgument)
	define(opSaveConstant, saveConstant)
	define(opSaveArgument, saveArgument)
	define(opReturn, move(inCSP, inCFP), move(inCFP, cpop), move(inPC, cpop))

	define(opEnter, enter)
	define(opPopCall, popX, saveConstant, move(inPC, inX))
	define(opPopCounted, popX, compute(aluAdd, 0, inTSP, inX))
	define(opPushLocalByRef, localByRef, move(tpush, atX))
	define(opPopLocalByRef, localByRef, move(atX, tpop))
	define(opFetchStack, stackCell, move(tpush, atX))
	define(opDepositStack, stackCell, move(atX, tpop))
	define(opPushStackIndex, stackDepth, pushX, setX, compute(aluSub, 0, atTSP, inX))
	define(opPushTempRoom, loadX, move(tpush, inTSP), compute(aluSub, 0, atTSP, inX))
	define(opPushCtrlRoom, loadX, move(tpush, inCSP), compute(aluSub, 0, atTSP, inX))
	branch(opIfStackEmpty, flagZ, stackDepth)
	branch(opIfStackFull, flagZ, move(inX, inTSP), move(inY, immediate), move(inY, atY), compareXY)

	slices.SortStableFunc(list, func(a, b idiom) int { return len(b.code) - len(a.code) })
	return list
}
