package interp

// A register is an index into the window: the cells of the control stack from the start of the
// current frame. The frame's own cells come first. Those past it are scratch, for the values that
// Piton has on top of the temporary stack, and they lie where a callee's locals will.
type register uint8

const (
	// windowSize lets any register index a window without a bounds check.
	windowSize = 256
	// headerSize counts the return address and the caller's frame pointer.
	headerSize = 2
)

type window [windowSize]cell

// An operation does the work of one or more instructions. If it cannot, it changes nothing, and
// Step takes over at its resume point. Its operands are unboxed and of the right type, unless it
// only copies or checks them, or is an opWide.
type operation struct {
	code opcode
	// a, b and c are read, and d and e written.
	a, b, c, d, e register
	// An operation that checks a value x requires x&mask == want. Until the translator learns
	// what a loaded value must be, both are 0.
	mask, want uint8
	// wide says what an opWide does. If it wraps, it sets e to the carry instead of failing.
	wide     wideCode
	wraps    bool
	k, limit cell
	constant cell
	next     *operation
	// target is where a transfer goes, and steps is how far into its block the transfer ends.
	target *block
	steps  int64
	cases  *[]*block
	resume *resumePoint
}

// failsCheck reports whether a value lacks the type that the operation requires.
func (o *operation) failsCheck(c cell) bool { return uint8(c)&o.mask != o.want }

// incomparable reports whether two values differ in the bits k, as addresses in two areas do.
func (o *operation) incomparable(x, y cell) bool { return (x^y)&o.k != 0 }

// within reports whether c is in the range from k to k+limit. The range may wrap round, so any
// comparison with a constant can be put in this form.
func (o *operation) within(c cell) bool { return c-o.k <= o.limit }

type opcode uint8

const (
	opLeave opcode = iota // always leaves the instruction to Step

	opCheck      // a is of the wanted type
	opCheckAlike // a and b are unboxed and of one type

	opMove       // d = a
	opConstant   // d = k
	opPush       // push a
	opPop        // d = pop
	opDrop       // drop k values
	opDropN      // drop a values
	opDepth      // d = depth + k, if that is a natural
	opTempFree   // d = k - depth
	opCtrlFree   // d = k - the frame pointer
	opLoadTemp   // d = temp[a]
	opStoreTemp  // temp[a] = c
	opLoadLocal  // d = local a, for a < limit
	opStoreLocal // local a = c, for a < limit
	opLoadFar    // d = local k
	opStoreFar   // local k = c
	opShift      // put the window k cells past the start of the frame

	opLoadGlobal   // d = data[k]
	opStoreGlobal  // data[k] = c
	opFetch        // d = *a
	opDeposit      // *a = c
	opFetchSum     // d = *(a+b)
	opDepositSum   // *(a+b) = c
	opFetchArray   // d = data[k+b], for b < limit
	opDepositArray // data[k+b] = c, for b < limit
	opFillArray    // data[k+b] = constant, for b < limit
	opAddAddrK     // d = a + k
	opAddAddr      // d = a + b
	opSubAddr      // d = a - b

	opAddNat    // d = a + b, up to limit
	opAddNatK   // d = a + k, up to limit
	opSubNat    // d = a - b
	opAddInt    // d = a + b, within the range
	opAddIntK   // d = a + k, from ^limit to limit
	opSubInt    // d = a - b, within the range
	opAddCarry  // e, d = a + b + c, wrapped into the range
	opSubCarry  // e, d = a - b - c, wrapped into the range
	opDouble    // e, d = a + a, wrapped into the range
	opHalve     // d, e = a / 2, a % 2
	opAnd       // d = a & b
	opOr        // d = a | b
	opXor       // d = a ^ b
	opMask      // d = a & k ^ limit
	opMaskIfBit // opMask if b & constant != 0, or if not when want is 1; else d = a, in two steps fewer
	opWide      // see wideCode

	opLess    // d = a < b, if they agree in the bits k
	opNotLess // d = a >= b, likewise
	opSame    // d = a == b
	opDiffer  // d = a != b
	opWithin  // d = a is within the range

	opIfLess // these five go to the target where the five above give T
	opIfNotLess
	opIfSame
	opIfDiffer
	opIfWithin
	opIfAnyBit       // a & k != 0
	opIfNoBit        // a & k == 0
	opAddIfWithin    // d = a + constant, a natural, and then opIfWithin on d
	opAddIfLess      // the same, and then opIfLess on d and b
	opSumIfWithin    // d = a + c, a natural, and then opIfWithin on d
	opSumIfLess      // the same, and then opIfLess on d and b
	opAdvanceIfLess  // d = a + constant, an address, and then opIfLess on d and b
	opFetchIfLess    // d = *a, a number, and then opIfLess on d and b
	opFetchIfNotLess // the same, and then opIfNotLess
	opIfDepth        // the depth is within the range

	opJump
	opJumpCase // go to cases[a]
	opJumpTo   // go to the address a, if it is within the range
	opCall     // enter a frame, constant cells on, whose locals are in place, if it starts at most at limit
	opCallAny  // call the program a, likewise, with its frame ending by limit; b is 1 for POP-CALL
	opRet
	opPushRet // push a, and return

	opCount     // add 1 to k, for a tally
	opCountSign // count the sign of a for the instruction k
)

// negate turns a comparison or a conditional transfer into its opposite.
func (o *operation) negate() {
	switch o.code {
	case opLess, opSame, opIfLess, opIfSame, opIfAnyBit:
		o.code++
	case opNotLess, opDiffer, opIfNotLess, opIfDiffer, opIfNoBit:
		o.code--
	default:
		o.k, o.limit = o.k+o.limit+1, ^o.limit-1
	}
}
