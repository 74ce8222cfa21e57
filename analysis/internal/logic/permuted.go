package logic

import (
	"fmt"
	"slices"
)

// PERMUTED means that every value occurs as often now as it did on the call. So a PERMUTED is reduced
// to counts, and the facts in sum.go do the rest. If one is false, then some old cell holds a value
// whose count has changed, and that cell's offset gets a symbol. Each PERMUTED that is assumed then
// gives the fact that it keeps the count of that value.

// permutations is the state of the search for those facts.
type permutations struct {
	// counted lists the values whose occurrences the problem mentions, oldest first.
	counted []Number
	assumed []permutation
	// memories numbers the memories, for the keys of permutations.
	memories map[*Memory]int
}

// A permutation is a PERMUTED that may be true.
type permutation struct {
	self            Formula
	now, old        *Memory
	area, low, high Number
	// keeps returns the formula that a value occurs as often as before.
	keeps func(value Number) Formula
}

func (p *Problem) numberOf(m *Memory) int {
	if p.memories == nil {
		p.memories = map[*Memory]int{}
	}
	if p.memories[m] == 0 {
		p.memories[m] = len(p.memories) + 1
	}
	return p.memories[m]
}

func (p *Problem) permuted(now, old *Memory, start Value, count Number) Formula {
	if now == old {
		return True
	}
	low, high := start.Number, start.Number.Add(count)
	cell := func(m *Memory, offset Number) Number { return p.Cell(m, Value{offset, start.Area}).Number }
	keeps := func(value Number) Formula {
		occurrences := func(m *Memory) Number {
			return p.count(low, high, &value, func(i Number) Formula { return p.Same(cell(m, i), value) })
		}
		return p.Same(occurrences(now), occurrences(old))
	}
	if p.effort == Unrolled {
		return p.forall(low, high, func(i Number) Formula { return keeps(cell(old, i)) })
	}
	var self Formula
	c := clause{free: p.freeIn(start.Area) | p.freeIn(low) | p.freeIn(high)}
	c.ifTrue = func() Formula {
		p.assumed = append(p.assumed, permutation{self, now, old, start.Area, low, high, keeps})
		return True
	}
	c.ifFalse = func() Formula {
		// Both memories have as many cells in the range. So if no old value has a different count,
		// there is no room left for a new one.
		offset := p.Symbol()
		return p.And(p.Within(offset, low, high), Not(keeps(cell(old, offset))))
	}
	self = p.internClause(keyOf(fmt.Sprint("permuted", p.numberOf(now), p.numberOf(old)), start.Area, low, high), c)
	return self
}

// countOccurrences gives what each permutation says of the values that are counted.
func (p *Problem) countOccurrences() {
	const mostCounted = 3
	for _, assumed := range p.assumed {
		for _, value := range firstOf(p.counted, mostCounted) {
			p.giveBecause(assumed.self, assumed.keeps(value))
		}
	}
}

// traceOrigins follows some cells back through the permutations: what a cell holds after one, some
// cell held before it. That is how a bound on all the values survives, as in the halves of a
// quicksort. With isForward it follows them the other way, to show that a value is still there.
func (p *Problem) traceOrigins(offsets map[string][]Number, isForward bool) {
	const mostAtFirst, mostTraced = 3, 8
	traced := map[string][]Number{}
	for area, list := range offsets {
		traced[area] = slices.Clone(firstOf(list, mostAtFirst))
	}
	order := slices.Clone(p.assumed)
	if !isForward {
		slices.Reverse(order)
	}
	for _, assumed := range order {
		known, other := assumed.now, assumed.old
		if isForward {
			known, other = other, known
		}
		area := assumed.area.String()
		for _, offset := range firstOf(traced[area], mostTraced) {
			partner := p.Symbol()
			traced[area] = append(traced[area], partner)
			isSame := p.Same(p.Cell(known, Value{offset, assumed.area}).Number, p.Cell(other, Value{partner, assumed.area}).Number)
			p.giveBecause(assumed.self, p.Implies(p.Within(offset, assumed.low, assumed.high), p.Within(partner, assumed.low, assumed.high), isSame))
		}
	}
}
