package interp

import "piton-lsp/piton"

// fusedTests gives the operation that does the work of another and then tests its result. These
// are the steps of a loop's counter or pointer, and the search of an array.
var fusedTests = map[[2]opcode]opcode{
	{opAddK, opIfWithin}:   opAddIfWithin,
	{opAddK, opIfLess}:     opAddIfLess,
	{opAddNat, opIfWithin}: opSumIfWithin,
	{opAddNat, opIfLess}:   opSumIfLess,
	{opAddAddrK, opIfLess}: opAdvanceIfLess,
	{opFetch, opIfLess}:    opFetchIfLess,
}

// fuseWithLast merges a test into the last operation, if that gives the register tested. It reports
// whether it did.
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
	// Fetched addresses would need their areas compared.
	if !ok || o.code == opFetch && test.k != 0 {
		return false
	}
	o.code, o.negated = fused, negated
	o.c = o.b
	o.b, o.k, o.limit = test.b, test.k, test.limit
	return true
}

// skipsMask reports whether a test of bits only skips a bitwise instruction with a constant, as in
// checksums and shift registers. No processor can predict such a branch, so it is better not taken.
// A tally needs it, to count the two ways apart.
func (t *translator) skipsMask(operands int, test operation, away int) bool {
	if test.code != opIfAnyBit && test.code != opIfNoBit || t.tally != nil || away != t.pc+2 || len(t.pending) <= operands {
		return false
	}
	push, op := &t.code[t.pc], t.code[t.pc+1].Op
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

// maskUnless translates a test and the two instructions that it may skip, with no branch.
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
