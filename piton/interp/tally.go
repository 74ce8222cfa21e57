package interp

import (
	"iter"

	"piton-lsp/piton"
)

// A Tally counts how often each instruction ran. It leaves out a halting RET and a failing instruction.
type Tally struct {
	layout *layout
	// executed counts each instruction's runs. negative and zero count the signs that a
	// TEST-INT-AND-JUMP met. Those three are indexed as the code is. popCalls counts, for each program,
	// the times that POP-CALL entered it.
	executed, negative, zero, popCalls []uint64
	// reached lists each instruction that may have a count, and the first instruction of each program
	// that may have one in popCalls. With it, reading or emptying the tally takes time in proportion to
	// the code that ran. listed marks its members, so that none is added twice.
	reached []int
	listed  []bool

	// translation is the tally's own, as its blocks have counters in them. While dirty is set, those
	// hold counts that have not been added to executed.
	translation *translation
	stretches   []*stretch
	dirty       bool
}

// A stretch is a basic block: the instructions of a block from its start, or from a branch, up to the
// next branch. They run equally often, so one opCount at the start counts for them all. code holds
// their indices.
type stretch struct {
	counter *operation
	code    []int
}

// StartTally makes the machine count the instructions that it runs from now on.
func (m *Machine) StartTally() *Tally {
	counts := func(n int) []uint64 { return make([]uint64, n) }
	n := len(m.code)
	m.tally = &Tally{layout: m.layout, executed: counts(n), negative: counts(n), zero: counts(n), popCalls: counts(len(m.initial.Programs))}
	m.tally.listed = make([]bool, n)
	m.tally.translation = newTranslation(m.layout, m.tally)
	return m.tally
}

// count records that Step ran the instruction at an index. top is the value that was on top of the
// temporary stack before it, and sign is that value's sign.
func (t *Tally) count(at int, op piton.Op, top cell, sign int) {
	t.reach(at)
	t.executed[at]++
	switch {
	case op == piton.PopCall:
		t.reach(t.layout.programStarts[top.payload()])
		t.popCalls[top.payload()]++
	case op == piton.TestIntAndJump && sign < 0:
		t.negative[at]++
	case op == piton.TestIntAndJump && sign == 0:
		t.zero[at]++
	}
}

func (t *Tally) reach(at int) {
	if !t.listed[at] {
		t.listed[at] = true
		t.reached = append(t.reached, at)
	}
}

// empty sets every count to 0. It drops the translation too, so that flush never visits the code of
// earlier runs.
func (t *Tally) empty() {
	t.translation.forget()
	for _, at := range t.reached {
		t.executed[at], t.negative[at], t.zero[at] = 0, 0, 0
		t.popCalls[t.layout.code[at].program] = 0
		t.listed[at] = false
	}
	t.reached = t.reached[:0]
}

// Reached yields, once each and in no order, every instruction that ran and the first of every program
// that POP-CALL entered. It may yield others near those, whose counts are 0.
func (t *Tally) Reached() iter.Seq[piton.Place] {
	return func(yield func(piton.Place) bool) {
		for _, at := range t.reached {
			program := t.layout.code[at].program
			if !yield(piton.Place{Program: program, Offset: at - t.layout.programStarts[program]}) {
				return
			}
		}
	}
}

func (t *Tally) newStretch(counter *operation) *stretch {
	s := &stretch{counter: counter}
	t.stretches = append(t.stretches, s)
	return s
}

// uncount undoes the counts of the instructions of a stretch that did not run. A count may go below
// zero, and so wrap round, until flush adds the stretch's counter.
func (t *Tally) uncount(code []int) {
	for _, at := range code {
		t.executed[at]--
	}
}

// flush moves the counts from the translated code into executed.
func (t *Tally) flush() {
	for _, s := range t.stretches {
		for _, at := range s.code {
			t.executed[at] += uint64(s.counter.k)
		}
		s.counter.k = 0
	}
	t.dirty = false
}

// Executed returns how often an instruction ran.
func (t *Tally) Executed(at piton.Place) uint64 {
	if t.dirty {
		t.flush()
	}
	return t.executed[t.layout.index(at)]
}

// Tested returns how often a TEST-INT-AND-JUMP met a negative number, and how often zero.
func (t *Tally) Tested(at piton.Place) (negative, zero uint64) {
	return t.negative[t.layout.index(at)], t.zero[t.layout.index(at)]
}

// PopCalls returns how often POP-CALL entered a program.
func (t *Tally) PopCalls(program int) uint64 { return t.popCalls[program] }
