package interp

// An operation is one instruction of translated code. It does the work of one or more Piton
// instructions, or a part of one. If it cannot, it changes nothing and leaves: operate returns, and
// Step takes over at the operation's resume point.
//
// The translator has made sure that the operands have the right types, and are unboxed or raw. The
// exceptions are the operations that only copy, check or unpack a value.
//
// All opcodes share these fields, and the list of opcodes says how each uses them.
type operation struct {
	code opcode
	// a, b and c are the registers that are read. d takes the result, and e a second result, such as a
	// carry.
	a, b, c, d, e register
	// A type check passes if the value's tag, masked by mask, equals want. A load starts with both 0,
	// which passes everything. translator.check fills them in if the value turns out to need a type.
	mask, want uint8
	// wraps makes a raw sum that does not fit set e to the carry, instead of failing.
	wraps bool
	// negated makes a fused test of order go to the target where the order does not hold.
	negated bool
	// k, limit and constant are immediate operands. Where an opcode speaks of "the range", that is from
	// k to k+limit.
	k, limit cell
	constant cell
	// An addition is legal for operands from least to least+span. It cannot use k and limit for that,
	// since a test that is fused with it needs them.
	least, span cell
	// next is the operation that follows in the block.
	next *operation
	// target is where a jump, branch or call goes. steps is how many of the block's instructions have
	// been done by then, which is what leaving by this way costs.
	target *block
	steps  int64
	cases  *[]*block
	resume *resumePoint
}

// failsCheck reports whether a value lacks the type that the operation requires.
func (o *operation) failsCheck(c cell) bool { return uint8(c)&o.mask != o.want }

// incomparable reports whether two values differ in the bits k, as addresses in two areas do.
func (o *operation) incomparable(x, y cell) bool { return (x^y)&o.k != 0 }

// within reports whether c is in the range from k to k+limit. One unsigned comparison tests both ends,
// because a c below k wraps round to a huge difference. The range may itself wrap round, so it can
// express any comparison with a constant, signed or not:
//
//	x == 5   k = 5, limit = 0
//	x != 5   k = 6, limit = 2^64 - 2
func (o *operation) within(c cell) bool { return c-o.k <= o.limit }

// canAdd reports whether c is in the range from least to least+span.
func (o *operation) canAdd(c cell) bool { return c-o.least <= o.span }

// ordered reports whether a fused test of order goes to its target.
func (o *operation) ordered(x, y cell) bool { return (int64(x) < int64(y)) != o.negated }

// carryIn returns the carry that a raw sum takes in: the Boolean in register c, or 0 if c is 0.
func (o *operation) carryIn(r *window) uint64 {
	if o.c == 0 {
		return 0
	}
	return uint64(r[o.c].payload())
}

// extendSign wraps a raw integer into a word of 64-k bits, by copying the word's sign bit into the top
// k bits. The &63 changes nothing, but spares Go's code for shifts of 64 or more.
func (o *operation) extendSign(n cell) cell { return cell(int64(n<<(o.k&63)) >> (o.k & 63)) }

// An opcode says what an operation does. In the comments below, a to e stand for the contents of those
// registers, and depth is that of the temporary stack without the pending values. An operation leaves
// if a condition that is stated for it does not hold, or if a result is out of range.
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
	opLoadFar    // d = local k, in a frame too large for the window
	opStoreFar   // local k = c, likewise
	opShift      // put the window k cells past the start of the frame

	// The data segment. *a is the cell at the address a. The three "Array" forms are for a constant
	// address, whose index k and distance to the area's end are known in advance.
	opLoadGlobal   // d = data[k]
	opStoreGlobal  // data[k] = c
	opFetch        // d = *a
	opDeposit      // *a = c
	opFetchSum     // d = *(a+b)
	opDepositSum   // *(a+b) = c
	opFetchArray   // d = data[k+b], for b < limit
	opDepositArray // data[k+b] = c, for b < limit
	opFillArray    // data[k+b] = constant, for b < limit
	opAddAddrK     // d = the address a, moved by constant cells within its area
	opAddAddr      // d = the address a, moved up by b cells, likewise
	opSubAddr      // d = the address a, moved down by b cells, likewise

	// Arithmetic and logic. opAddK and the bitwise operations serve raw numbers as well as cells.
	opAddK     // d = a + constant, for any number a of which canAdd holds
	opAddNat   // d = a + b, if that is at most span
	opSubNat   // d = a - b
	opAddInt   // d = a + b, within the range
	opSubInt   // d = a - b, within the range
	opAddCarry // e, d = a + b + c, wrapped into the range
	opSubCarry // e, d = a - b - c, wrapped into the range
	opDouble   // e, d = a + a, wrapped into the range
	opHalve    // d, e = a / 2, a % 2
	opAnd      // d = a & b
	opOr       // d = a | b
	opXor      // d = a ^ b ^ k
	opMask     // d = (a & k) ^ limit; see bitMasks
	// opMaskIfBit replaces a branch over a PUSH-CONSTANT and a bitwise instruction (see skipsMask). It
	// acts as opMask if b&constant is nonzero and want is 0, or is zero and want is 1. Otherwise d = a,
	// and the two skipped instructions are not charged as steps.
	opMaskIfBit

	// Numbers of up to 64 bits that may be too wide for a cell. See translate_raw.go.
	opUnpack    // d = the cell a as a raw number, if it has the wanted type and at most 64 bits
	opPack      // d = the raw number a as a cell of the wanted type
	opSameBoxed // d = a == b, for cells of one type and at most 64 bits
	opAddRaw    // e, d = a + b + c, wrapped into the bits of limit
	opSubRaw    // e, d = a - b - c, likewise
	opAddRawInt // e, d = a + b + c, wrapped by extendSign
	opSubRawInt // e, d = a - b - c, likewise
	opHalveRaw  // d, e = a / 2, a % 2

	// Comparisons, which give a Boolean. Order matters here and in the branches below: negate expects
	// each opposite straight after its partner, and finishComparison turns a comparison into a branch
	// by adding opIfLess - opLess.
	opLess     // d = a < b, signed; for addresses, k is areaBits and the areas must match
	opNotLess  // d = a >= b, likewise
	opBelow    // d = a < b, unsigned, for raw naturals
	opNotBelow // d = a >= b, likewise
	opSame     // d = a == b
	opDiffer   // d = a != b
	opWithin   // d = a is within the range

	// Branches. The first seven go to the target where the matching comparison gives T.
	opIfLess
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
	opSumIfLess     // opAddNat on a and c, and then a test of the order of d and b
	opAdvanceIfLess // opAddAddrK, and then a test of the order of d and b
	opFetchIfLess   // opFetch of a number, and then a test of the order of d and b
	opIfDepth       // the depth is within the range

	opJump
	opJumpCase // go to cases[a]
	opJumpTo   // go to the address a, if it is within the range
	// opCall enters a frame whose locals are already in place, and goes to the target. constant is the
	// size of the caller's frame, and k the return address. limit is the last index of the control
	// stack at which the new frame may start.
	opCall
	// opCallAny calls the program a, with arguments from the temporary stack. constant and k are as for
	// opCall, but limit is where the new frame must end at the latest. The field b is 1 for POP-CALL.
	opCallAny
	opRet     // return to the caller
	opPushRet // push a, and return

	opCount     // for a tally: add 1 to this operation's own k
	opCountSign // for a tally: count the sign of a at instruction k; constant is the zero to compare with
)

// negate turns a comparison or a branch into its opposite. It is not for fused operations.
func (o *operation) negate() {
	switch o.code {
	case opLess, opBelow, opSame, opIfLess, opIfBelow, opIfSame, opIfAnyBit:
		o.code++
	case opNotLess, opNotBelow, opDiffer, opIfNotLess, opIfNotBelow, opIfDiffer, opIfNoBit:
		o.code--
	default:
		// This is a range test. The values outside a range form another range, which starts just past
		// its end and wraps round to just before its start. The old one has limit+1 of the 2^64 values,
		// so the new limit is 2^64 - (limit+1) - 1, which is ^limit - 1. With 8 bits, the opposite of
		// 10..19 would be 20..9, that is, 20..255 and 0..9.
		o.k, o.limit = o.k+o.limit+1, ^o.limit-1
	}
}
