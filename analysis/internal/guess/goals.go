package guess

import (
	"slices"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// This file makes drafts from the terms of the contract.

// substitute returns a term with each of some names replaced, in every way up to a limit.
func substitute(t *term, names []*term, choices func(name *term) []*term) []*term {
	const most = 64
	versions := []*term{t}
	for _, name := range names {
		var next []*term
		for _, version := range versions {
			for _, choice := range choices(name) {
				next = append(next, replace(version, name, choice))
			}
		}
		versions = next[:min(len(next), most)]
	}
	return versions
}

// withResults returns a term with its returned names replaced by what may come to be returned.
func (l *label) withResults(t *term) []*term {
	return substitute(t, parts(is(contract.Returned), t), func(result *term) []*term {
		choices := l.variablesLike(result.Tag)
		if isNumber(result.Tag) {
			for _, p := range l.plain {
				include(&choices, p)
			}
		}
		return choices
	})
}

// guessFromEnsures offers each term of :ensures as it is, and as it would be for a shorter array.
// The terms are tried before they are unfolded too, since (SORTED A I) is easier to read.
func (l *label) guessFromEnsures() {
	written := slices.DeleteFunc(terms.Conjuncts(l.contract.Ensures...), func(t *term) bool { return unfoldAll([]*term{t}) == nil })
	for _, goal := range written[:min(len(written), len(l.ensures))] {
		lengths := parts(func(t *term) bool { return t.Op == contract.Taken && isNumber(t.Tag) }, goal)
		for _, version := range l.withResults(goal) {
			if l.offer(version) || !terms.Uses(goal, contract.Forall, contract.Sum, contract.Count) {
				continue
			}
			for _, length := range lengths {
				if l.isInEnd(length) {
					l.offerPrefixes(version, length)
				}
			}
		}
	}
	for _, goal := range l.ensures {
		l.offerCuts(goal)
	}
}

// isInEnd reports whether some end depends on a name.
func (l *label) isInEnd(name *term) bool {
	return parts(func(t *term) bool { return same(t, name) }, l.ends...) != nil
}

// offerPrefixes offers a draft with a length replaced by each position.
func (l *label) offerPrefixes(draft, length *term) {
	var prefixes []span
	for _, p := range l.positions {
		prefixes = append(prefixes, span{zero, p})
	}
	l.offerOver(draft, l.within(span{zero, length}, prefixes), func(s span) *term { return replace(draft, length, s.high) })
}

// offerOver offers a version of a draft for each of some spans. A claim about every cell of a span
// implies the same claim about a shorter one, so for such a draft only the widest true spans are
// offered. That does not hold for a sum, an EXISTS or a PERMUTED.
func (l *label) offerOver(draft *term, spans []span, version func(span) *term) {
	if topicOf(draft) != ofNumbers && !terms.Uses(draft, contract.Exists, contract.Permuted) {
		l.offerWidest(spans, version)
		return
	}
	for _, s := range spans {
		l.offer(version(s))
	}
}

// offerCuts offers a term with its first range cut at each position.
func (l *label) offerCuts(goal *term) {
	for _, version := range l.withResults(goal) {
		if l.isFull() {
			return
		}
		whole, hasRange := firstSpan(version)
		if !hasRange {
			l.offer(version)
		} else if version.Op != contract.Exists || !l.offer(version) {
			l.offerOver(version, l.cuts(whole), func(s span) *term { return narrowed(version, whole, s) })
		}
	}
}

func firstSpan(t *term) (s span, found bool) {
	for _, over := range parts(isRange, t) {
		if isClosed(over.Args[1]) && isClosed(over.Args[2]) {
			return span{over.Args[1], over.Args[2]}, true
		}
	}
	return span{}, false
}

// narrowed replaces one span by another in the outermost ranges of a term.
func narrowed(t *term, from, to span) *term {
	return rewrite(t, func(part *term) *term {
		if isRange(part) && same(part.Args[1], from.low) && same(part.Args[2], from.high) {
			return withArgs(part, part.Args[0], to.low, to.high, part.Args[3])
		}
		return nil
	})
}

// guessParts offers each quantifier inside some terms, and for an EXISTS also its opposite. A contract
// may say that a search succeeds if some cell matches, while its loop knows that no cell so far has
// matched.
func (l *label) guessParts(goals []*term) {
	for _, part := range parts(is(contract.Forall, contract.Exists), goals...) {
		if !isClosed(part) {
			continue
		}
		if part.Op == contract.Exists {
			l.offerCuts(forall(part.Args[0], span{part.Args[1], part.Args[2]}, not(part.Args[3])))
		}
		l.offerCuts(part)
	}
}

// guessDivisions looks for a division of N by D in :ensures. It offers N = Q*D + R, for each pair of
// variables Q and R.
func (l *label) guessDivisions() {
	for _, division := range parts(is(contract.Quotient, contract.Remainder), l.ensures...) {
		if !isOfCall(division) {
			continue
		}
		for _, quotient := range l.numbers() {
			for _, rest := range l.numbers() {
				l.offer(equal(division.Args[0], apply(contract.Add, apply(contract.Multiply, quotient, division.Args[1]), rest)))
			}
		}
	}
}

// guessAccumulators takes each quantity that the routine computes. It offers that a variable holds that
// quantity for the work done so far, as a running total does. It also offers that the variable, plus or
// times the quantity for the work that is left, equals the whole.
func (l *label) guessAccumulators() {
	for _, whole := range l.quantities() {
		versions := l.partsOfWork(whole)
		l.forgetIfRecursive(whole)
		for _, part := range versions {
			l.offer(equal(part, whole))
			for _, v := range l.numbers() {
				l.offer(equal(apply(contract.Add, v, part), whole))
				if l.offer(equal(apply(contract.Multiply, v, part), whole)) {
					// This bounds the variable by the whole.
					l.offerBound(apply(contract.LessOrEqual, one, part))
				}
			}
		}
		l.forgetIfRecursive(whole)
		for _, part := range versions {
			for _, v := range l.numbers() {
				l.offerTotal(v, part)
			}
		}
	}
}

// offerTotal offers that a variable has the value of a quantity. If that is a sum, and :requires
// limits the cells, it also offers the bound which shows that the sum fits in a word.
func (l *label) offerTotal(v, quantity *term) {
	if !l.offer(equal(v, quantity)) {
		return
	}
	for _, sum := range parts(is(contract.Sum), quantity) {
		length := sum.Args[2]
		if !same(sum.Args[1], zero) {
			length = apply(contract.Subtract, length, sum.Args[1])
		}
		for _, limit := range l.cellLimits() {
			if isClosed(length) {
				l.offerBound(apply(contract.LessOrEqual, v, apply(contract.Multiply, limit, length)))
			}
		}
	}
}

// cellLimits returns what :requires says that all the cells of some range are below.
func (l *label) cellLimits() (limits []*term) {
	for _, all := range parts(is(contract.Forall), l.requires...) {
		for _, t := range terms.Conjuncts(all.Args[3]) {
			if is(contract.Less, contract.LessOrEqual)(t) && isOfCall(t.Args[1]) {
				include(&limits, t.Args[1])
			}
		}
	}
	return limits
}

// guessRunningTotals is for an :ensures that gives each cell a quantity, such as the sum of the
// cells up to it. It offers that a variable has that quantity for the cell at a position.
func (l *label) guessRunningTotals() {
	for _, goal := range l.ensures {
		if goal.Op != contract.Forall || goal.Args[3].Op != contract.Equal {
			continue
		}
		for _, side := range goal.Args[3].Args {
			if has(side, contract.Returned) || !has(side, contract.Sum, contract.Count, contract.Call, contract.Expt) {
				continue
			}
			for _, p := range l.positions {
				for _, v := range l.numbers() {
					l.offerTotal(v, replace(side, goal.Args[0], p))
				}
			}
		}
	}
}

// forgetIfRecursive makes the sieve forget what the kept drafts say about numbers, if a quantity uses a
// recursive definition or a power. The next drafts then count as new even if they say the same as one
// that was kept. Z3 does no induction, so it may need the form that follows the recursion.
func (l *label) forgetIfRecursive(quantity *term) {
	if has(quantity, contract.Call, contract.Expt) {
		l.allowed[ofNumbers] = l.numberMutants
	}
}

// quantities returns the numbers in :ensures that depend only on the call, and take a loop to compute.
func (l *label) quantities() (found []*term) {
	const most = 4
	loops := []contract.Op{contract.Sum, contract.Count, contract.Call, contract.Expt, contract.Multiply, contract.Quotient, contract.Remainder, contract.Log2}
	for _, comparison := range parts(func(t *term) bool { return t.Op == contract.Equal || isOrder(t) }, l.ensures...) {
		for _, side := range comparison.Args {
			if isOfCall(side) && has(side, loops...) {
				include(&found, side)
			}
		}
	}
	for _, part := range parts(is(contract.Sum, contract.Count), l.ensures...) {
		if isOfCall(part) {
			include(&found, part)
		}
	}
	return found[:min(len(found), most)]
}

// partsOfWork returns versions of a quantity that may describe the work done or the work left. They use
// the variables at the label in place of the call's arguments, or cover only part of a range.
func (l *label) partsOfWork(whole *term) (versions []*term) {
	names := parts(is(contract.Taken), whole)
	current := rewrite(whole, func(t *term) *term {
		if t.Op != contract.Taken || l.formalOf(t) < 0 {
			return nil
		}
		i := slices.IndexFunc(l.variablesLike(t.Tag), func(v *term) bool { return same(v, l.local(l.formalOf(t))) })
		if i < 0 {
			return nil
		}
		return l.variablesLike(t.Tag)[i]
	})
	versions = append(versions, current)
	if over, hasRange := firstSpan(whole); hasRange {
		for _, s := range l.cuts(over) {
			versions = append(versions, narrowed(whole, over, s))
		}
		return versions
	}
	// A recursive definition may be told where to start, as in (TOTAL A 0 N).
	var starts []*term
	for _, call := range parts(is(contract.Call), whole) {
		starts = append(starts, slices.DeleteFunc(slices.Clone(call.Args), func(arg *term) bool { return arg.Op != contract.Number })...)
	}
	for _, name := range slices.Concat(names, starts) {
		if isNumber(name.Tag) || name.Op == contract.Number {
			versions = append(versions, substitute(whole, []*term{name}, func(*term) []*term { return l.counters })...)
		}
	}
	return append(versions, substitute(whole, slices.Concat(names, starts), func(name *term) []*term {
		if name.Op == contract.Number {
			return append(l.variablesLike(piton.Nat), name)
		}
		return append(l.variablesLike(name.Tag), name)
	})...)
}
