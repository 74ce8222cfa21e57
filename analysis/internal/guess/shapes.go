package guess

import (
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file makes the drafts that loops over arrays often need, and that no :ensures shows.

// guessUnchanged offers that the cells which the loop has yet to reach are as they were on the call.
func (l *label) guessUnchanged() {
	for _, a := range l.arrays {
		// A term cannot compare addresses.
		if !l.stores || a.tag == piton.Addr {
			continue
		}
		unchanged := func(s span) *term {
			return forall(outer, s, equal(cell(a.start, outer), apply(contract.Old, cell(a.start, outer))))
		}
		// If no cell changes, :changes is likely to tell the prover so.
		if whole := l.spell(unchanged(a.whole())); whole == nil || l.contract.HasChanges && l.isTrue(whole, l.trials) {
			continue
		}
		l.offerWidest(l.spansIn(a.whole()), unchanged)
	}
}

// ordered returns the arrays whose order matters: :ensures compares one of their cells, by < or the
// like, with a term that passes isOther.
func (l *label) ordered(isOther func(*term) bool) []array {
	return slices.DeleteFunc(slices.Clone(l.arrays), func(a array) bool {
		isCell := func(t *term) bool { return t.Op == contract.Cell && same(t.Args[0], a.start) }
		compares := func(t *term) bool {
			return isOrder(t) && (isCell(t.Args[0]) && isOther(t.Args[1]) || isCell(t.Args[1]) && isOther(t.Args[0]))
		}
		return !isNumber(a.tag) || parts(compares, l.ensures...) == nil
	})
}

// guessOrder offers the stages of a sort, upwards and downwards: a part is sorted, or is so but for
// one cell, and the cells before a position are in order with those after it.
func (l *label) guessOrder() {
	isRanging := func(t *term) bool { return t.Op == contract.Cell && has(t, contract.Bound) }
	for _, a := range l.ordered(isRanging) {
		cuts := l.cuts(a.whole())
		for _, op := range []contract.Op{contract.LessOrEqual, contract.GreaterOrEqual} {
			inOrder := apply(op, cell(a.start, inner), cell(a.start, outer))
			pairs := func(s span, body *term) *term { return forall(outer, s, forall(inner, span{s.low, outer}, body)) }
			l.offerWidest(cuts, func(s span) *term { return pairs(s, inOrder) })
			for _, p := range l.positions {
				l.offer(forall(outer, span{p, a.length}, forall(inner, span{zero, p}, inOrder)))
			}
			for _, hole := range l.holes() {
				for _, moved := range []*term{outer, inner} {
					l.offerWidest(cuts, func(s span) *term { return pairs(s, apply(contract.Or, equal(moved, hole), inOrder)) })
				}
			}
		}
	}
}

// holes returns the positions at which a cell may be out of place.
func (l *label) holes() []*term {
	return slices.DeleteFunc(slices.Clone(l.positions), func(p *term) bool {
		isNext := len(p.Args) == 2 && p.Args[1] == one && slices.Contains(l.plain, p.Args[0])
		return !isNext && !slices.Contains(l.plain, p)
	})
}

// data returns the variables that hold numbers, and are not positions.
func (l *label) data() []*term {
	return slices.DeleteFunc(l.numbers(), func(v *term) bool { return slices.Contains(l.positions, v) })
}

// guessHeldPermutation is for a loop that holds one cell's value in a variable while it shifts the
// others. It offers that the cells would be a permutation if that value were put into the hole.
func (l *label) guessHeldPermutation() {
	for _, permuted := range parts(is(contract.Permuted), l.ensures...) {
		if !isOfCall(permuted) || l.offer(permuted) {
			continue
		}
		start, whole := permuted.Args[0], span{zero, permuted.Args[1]}
		count := func(value *term) *term {
			return apply(contract.Count, inner, whole.low, whole.high, equal(value, apply(contract.Old, cell(start, outer))))
		}
		for _, held := range l.data() {
			for _, hole := range l.holes() {
				filled := apply(contract.If, equal(inner, hole), held, cell(start, inner))
				l.offer(forall(outer, whole, equal(count(filled), count(apply(contract.Old, cell(start, inner))))))
			}
		}
	}
}

// guessComparisons offers that a variable has a cell's value, and that all the cells of a span
// compare in one way with a variable or with the cell at a position. A running maximum is of this
// kind, and so are the two sides of a partition.
func (l *label) guessComparisons() {
	for _, a := range l.arrays {
		if !isNumber(a.tag) {
			continue
		}
		for _, v := range l.data() {
			for _, p := range slices.Concat(l.holes(), []*term{zero, apply(contract.Subtract, a.length, one)}) {
				l.offer(equal(v, cell(a.start, p)))
			}
		}
	}
	for _, a := range l.ordered(func(*term) bool { return true }) {
		pivots := l.data()
		for _, p := range slices.Concat(l.plain, l.holes(), []*term{zero, apply(contract.Subtract, a.length, one)}) {
			include(&pivots, cell(a.start, p))
		}
		spans := l.spansIn(a.whole())
		for _, pivot := range pivots {
			for _, op := range []contract.Op{contract.LessOrEqual, contract.GreaterOrEqual} {
				l.offerWidest(spans, func(s span) *term { return forall(outer, s, apply(op, cell(a.start, outer), pivot)) })
			}
		}
		for _, pivot := range l.data() {
			for _, op := range []contract.Op{contract.Less, contract.Greater} {
				l.offerWidest(spans, func(s span) *term { return forall(outer, s, apply(op, cell(a.start, outer), pivot)) })
			}
		}
	}
}
