package logic

import "fmt"

// PERMUTED means that every value occurs as often now as it did on the call. The facts about counts
// then do the work. Where it may be false, some old value occurs a different number of times, and
// that value is the one to count in every permutation that may be true.

// permutations is the state of the search for those facts.
type permutations struct {
	// counted lists the values that some permutation may have lost or gained.
	counted []Number
	assumed []permutation
	// memories numbers the memories, for the keys of permutations.
	memories map[*Memory]int
}

// A permutation is a PERMUTED that may be true.
type permutation struct {
	self Formula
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
			return p.count(low, high, keyOf("occurrences", start.Area, value), func(i Number) Formula { return p.Same(cell(m, i), value) })
		}
		return p.Same(occurrences(now), occurrences(old))
	}
	if p.effort == Unrolled {
		return p.forall(low, high, func(i Number) Formula { return keeps(cell(old, i)) })
	}
	// eachComesFrom says that each value of one memory is somewhere in the other. It is how a bound on
	// all the values survives their permutation.
	eachComesFrom := func(to, from *Memory) Formula {
		return p.forall(low, high, func(i Number) Formula {
			return Not(p.forall(low, high, func(j Number) Formula { return Not(p.Same(cell(to, i), cell(from, j))) }))
		})
	}
	var self Formula
	c := clause{free: p.freeIn(start.Area) | p.freeIn(low) | p.freeIn(high)}
	c.ifTrue = func() Formula {
		p.assumed = append(p.assumed, permutation{self, keeps})
		if p.effort == Quick {
			return True
		}
		return p.And(eachComesFrom(now, old), eachComesFrom(old, now))
	}
	c.ifFalse = func() Formula {
		// Both memories have as many cells in the range. So if no old value has a different count,
		// there is no room left for a new one.
		offset, value := p.Symbol(), p.Symbol()
		p.counted = append(p.counted, value)
		return p.And(p.Within(offset, low, high), p.Same(value, cell(old, offset)), Not(keeps(value)))
	}
	self = p.internClause(keyOf(fmt.Sprint("permuted", p.numberOf(now), p.numberOf(old)), start.Area, low, high), c)
	return self
}

// countOccurrences gives what each permutation says of each value that is counted.
func (p *Problem) countOccurrences() {
	for _, assumed := range p.assumed {
		for _, value := range p.counted {
			p.giveBecause(assumed.self, assumed.keeps(value))
		}
	}
}
