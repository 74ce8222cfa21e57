package interp

import "piton-lsp/piton"

// fusedTests maps an operation, and a branch on its result, to one operation that does both: a
// superinstruction, which saves a turn of operate's loop. The pairs are those that inner loops are
// made of: step a counter or a pointer and test it, or fetch an array's element and test it.
var fusedTests = map[[2]opcode]opcode{
	{opAddK, opIfWithin}:   opAddIfWithin,
	{opAddK, opIfLess}:     opAddIfLess,
	{opAddNat, opIfWithin}: opSumIfWithin,
	{opAddNat, opIfLess}:   opSumIfLess,
	{opAddAddrK, opIfLess}: opAdvanceIfLess,
	{opFetch, opIfLess}:    opFetchIfLess,
}

// fuseWithLast merges a branch into the last operation, if that computes the branch's first operand
// and fusedTests has the pair. It reports whether it did.
func (t *translator) fuseWithLast(test operation) bool {
	o := t.last
	if o == nil || o.d != test.a || o.d == test.b {
		return false
	}
	negated := test.code == opIfNotLess
	if negated {
		test.negate()
	}
	fused, ok := fusedTests[[2]opcode{o.code, test.code}]
	// A nonzero k marks LT-ADDR, which must check that the areas match. opFetchIfLess does not.
	if !ok || o.code == opFetch && test.k != 0 {
		return false
	}
	o.code, o.negated = fused, negated
	// The test needs b, so the second operand of an addition moves to c.
	o.c = o.b
	o.b, o.k, o.limit = test.b, test.k, test.limit
	return true
}

// skipsMask reports whether a test of bits does nothing but jump over a bitwise instruction with a
// constant, as in checksums and shift registers:
//
//	(TEST-BITV-AND-JUMP ALL-ZERO SKIP)
//	(PUSH-CONSTANT (BITV ...))
//	(XOR-BITV)
//	(DL SKIP ...)
//
// Such bits are close to random, so the processor would often mispredict a branch, and opMaskIfBit
// does the work without one. With a tally the branch stays, as the skipped instructions need a count
// of their own.
func (t *translator) skipsMask(operands int, test operation, target int) bool {
	if test.code != opIfAnyBit && test.code != opIfNoBit || t.tally != nil || target != t.pc+2 || len(t.pending) <= operands {
		return false
	}
	push, op := &t.code[t.pc], t.code[t.pc+1].Op
	// The vector to be masked lies under the test's operands. Its type must be known already, because
	// the masking may be skipped, and then any type is legal.
	under := t.pending[len(t.pending)-1-operands]
	if push.Op != piton.PushConstant || push.constant.kind() != piton.Bitv || under.isConstant() ||
		op != piton.AndBitv && op != piton.OrBitv && op != piton.XorBitv {
		return false
	}
	if t.typeOf(under) == piton.Bitv|raw {
		_, fits := t.constants.unpack(push.constant)
		return fits
	}
	return t.typeOf(under) == piton.Bitv && !push.constant.boxed()
}

// maskUnless translates a test for which skipsMask holds, and the two instructions after it, as one
// opMaskIfBit.
func (t *translator) maskUnless(operands int, test operation) {
	under := t.peekRaw(operands).register
	constant, tag := t.take().constant, cell(piton.Bitv)
	if isRaw(t.types[under]) {
		n, _ := t.constants.unpack(constant)
		constant, tag = cell(n), 0
	}
	keep, flip := bitMasks(t.take().Op, constant, tag)
	o := operation{code: opMaskIfBit, a: under, b: test.a, constant: test.k, k: keep, limit: flip}
	if test.code == opIfAnyBit {
		o.want = 1
	}
	t.replace(operands+1, o, t.types[under])
}
