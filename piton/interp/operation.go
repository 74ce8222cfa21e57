package interp

// An operation does the work of one or more instructions. If it cannot, it changes nothing, and
// Step takes over at its resume point. Its operands are of the right type, and unboxed or raw,
// unless it only copies, checks or unpacks them.
type operation struct {
	code opcode
	// a, b and c are read, and d and e written.
	a, b, c, d, e register
	// An operation that checks a value x requires x&mask == want. Until the translator learns
	// what a loaded value must be, both are 0.
	mask, want uint8
	// wraps makes a raw sum that does not fit set e to the carry, instead of failing.
	wraps bool
	// negated makes a fused test of order go to the target where the order does not hold.
	negated  bool
	k, limit cell
	constant cell
	// An addition has a range of its own, since a test fused with it needs k and limit.
	least, span cell
	next        *operation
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

// canAdd reports whether c is in the range from least to least+span.
func (o *operation) canAdd(c cell) bool { return c-o.least <= o.span }

// ordered reports whether a fused test of order goes to its target.
func (o *operation) ordered(x, y cell) bool { return (int64(x) < int64(y)) != o.negated }

// carryIn returns the carry that a raw sum takes, which is 0 unless c is a register.
func (o *operation) carryIn(r *window) uint64 {
	if o.c == 0 {
		return 0
	}
	return uint64(r[o.c].payload())
}

// extendSign wraps a raw integer round into a word that lacks k of its 64 bits.
func (o *operation) extendSign(n cell) cell { return cell(int64(n<<(o.k&63)) >> (o.k & 63)) }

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
	opAddAddrK     // d = a + constant
	opAddAddr      // d = a + b
	opSubAddr      // d = a - b

	opAddK      // d = a + constant, for any number a of which canAdd holds
	opAddNat    // d = a + b, up to span
	opSubNat    // d = a - b
	opAddInt    // d = a + b, within the range
	opSubInt    // d = a - b, within the range
	opAddCarry  // e, d = a + b + c, wrapped into the range
	opSubCarry  // e, d = a - b - c, wrapped into the range
	opDouble    // e, d = a + a, wrapped into the range
	opHalve     // d, e = a / 2, a % 2
	opAnd       // d = a & b
	opOr        // d = a | b
	opXor       // d = a ^ b ^ k
	opMask      // d = a & k ^ limit
	opMaskIfBit // opMask if b & constant != 0, or if not when want is 1; else d = a, in two steps fewer

	opUnpack    // d = the cell a as a raw number, if it has the wanted type and at most 64 bits
	opPack      // d = the raw number a as a cell of the wanted type
	opSameBoxed // d = a == b, for cells of one type and at most 64 bits
	opAddRaw    // e, d = a + b + c, wrapped into the bits of limit
	opSubRaw    // e, d = a - b - c, likewise
	opAddRawInt // e, d = a + b + c, wrapped by extendSign
	opSubRawInt // e, d = a - b - c, likewise
	opHalveRaw  // d, e = a / 2, a % 2

	opLess     // d = a < b, if they agree in the bits k
	opNotLess  // d = a >= b, likewise
	opBelow    // d = a < b, without signs
	opNotBelow // d = a >= b, likewise
	opSame     // d = a == b
	opDiffer   // d = a != b
	opWithin   // d = a is within the range

	opIfLess // these seven go to the target where the seven above give T
	opIfNotLess
	opIfBelow
	opIfNotBelow
	opIfSame
	opIfDiffer
	opIfWithin
	opIfAnyBit      // a & k != 0
	opIfNoBit       // a & k == 0
	opAddIfWithin   // opAddK, and then opIfWithin on d
	opAddIfLess     // opAddK, and then a test of the order of d and b
	opSumIfWithin   // opAddNat on a and c, and then opIfWithin on d
	opSumIfLess     // the same, and then a test of the order of d and b
	opAdvanceIfLess // opAddAddrK, and then that test
	opFetchIfLess   // opFetch of a number, and then that test
	opIfDepth       // the depth is within the range

	opJump
	opJumpCase // go to cases[a]
	opJumpTo   // go to the address a, if it is within the range
	opCall     // enter a frame, constant cells on, whose locals are in place, if it starts at most at limit
	opCallAny  // call the program a, likewise, with its frame ending by limit; b is 1 for POP-CALL
	opRet
	opPushRet // push a, and return

	opCount     // add 1 to k, for a tally
	opCountSign // count how a compares with constant, its zero, for the instruction k
)

// negate turns a comparison or a conditional transfer into its opposite.
func (o *operation) negate() {
	switch o.code {
	case opLess, opBelow, opSame, opIfLess, opIfBelow, opIfSame, opIfAnyBit:
		o.code++
	case opNotLess, opNotBelow, opDiffer, opIfNotLess, opIfNotBelow, opIfDiffer, opIfNoBit:
		o.code--
	default:
		o.k, o.limit = o.k+o.limit+1, ^o.limit-1
	}
}
