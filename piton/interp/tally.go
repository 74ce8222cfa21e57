package interp

import "piton-lsp/piton"

// A Tally counts the steps that moved on: all but a halting RET and a failing instruction.
type Tally struct {
	layout *layout
	// executed, negative and zero are indexed as the code is, and popCalls by program.
	executed, negative, zero, popCalls []uint64
}

// StartTally makes the machine count from now on.
func (m *Machine) StartTally() *Tally {
	counts := func(n int) []uint64 { return make([]uint64, n) }
	n := len(m.code)
	m.tally = &Tally{m.layout, counts(n), counts(n), counts(n), counts(len(m.initial.Programs))}
	return m.tally
}

// count records a step that found top, whose sign is given, on the temporary stack.
func (t *Tally) count(at int, op piton.Op, top cell, sign int) {
	t.executed[at]++
	switch {
	case op == piton.PopCall:
		t.popCalls[top.payload()]++
	case op == piton.TestIntAndJump && sign < 0:
		t.negative[at]++
	case op == piton.TestIntAndJump && sign == 0:
		t.zero[at]++
	}
}

// Executed returns how often an instruction ran.
func (t *Tally) Executed(at piton.Place) uint64 { return t.executed[t.layout.index(at)] }

// Tested returns how often a TEST-INT-AND-JUMP met a negative number, and how often zero.
func (t *Tally) Tested(at piton.Place) (negative, zero uint64) {
	return t.negative[t.layout.index(at)], t.zero[t.layout.index(at)]
}

// PopCalls returns how often POP-CALL entered a program.
func (t *Tally) PopCalls(program int) uint64 { return t.popCalls[program] }
