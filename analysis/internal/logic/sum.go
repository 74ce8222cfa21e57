package logic

import (
	"fmt"
	"slices"

	"piton-lsp/internal/shared/linear"
)

// A sum is written as the difference of two partial sums:
//
//	(SUM (K low high) body)   is   S(high) - S(low), or 0 if the range is empty
//
// Here S is one function for each body, with S(k+1) = S(k) + body(k) for every integer k. That a
// range can be split in two then needs no fact at all. The places at which S is mentioned are called
// its points. The facts say how S changes between two points, and how it compares there with the
// function of another body, such as the same term after a store.

// A summand is the body of a sum.
type summand struct {
	at func(index Number) Number
	// template is the body at the placeholder, and free has the other placeholders in it.
	template, placeholder Number
	free                  levels
	// isCount says that the body is 0 or 1.
	isCount bool
	// sought is set if it counts the occurrences of a value.
	sought *Number
	// areas is the key of the areas that the body reads. family tells apart plain sums, counts, and the
	// counts of each sought value. Two bodies that share both are the most worth comparing.
	areas, family string
	// ranges lists the ends of the sums that were asked for.
	ranges [][2]Number
}

// sums finds the function of a summand by the key of its template.
type sums struct{ bySummand map[string]*function }

func (p *Problem) sum(low, high Number, body func(index Number) Number) Number {
	return p.sumOf(low, high, &summand{at: body})
}

// count is the number of indices that pass a test. sought is nil unless the test looks for a value.
func (p *Problem) count(low, high Number, sought *Number, test func(index Number) Formula) Number {
	return p.sumOf(low, high, &summand{at: func(i Number) Number { return p.oneIf(test(i)) }, isCount: true, sought: sought})
}

func (p *Problem) sumOf(low, high Number, s *summand) (total Number) {
	if p.effort == Unrolled {
		p.unroll(low, high, func(index Number, isInRange Formula) { total = total.Add(p.Choose(isInRange, s.at(index), zero)) })
		return total
	}
	low, high = p.countByOffset(low, high, s)
	key := keyOf("", s.placeholder, s.template)
	if p.bySummand == nil {
		p.bySummand = map[string]*function{}
	}
	if p.bySummand[key] == nil {
		p.bySummand[key] = p.newFunction(1)
		p.bySummand[key].summand = s
	}
	f := p.bySummand[key]
	f.summand.ranges = append(f.summand.ranges, [2]Number{low, high})
	return p.Choose(p.Less(low, high), p.between(f, low, high), zero)
}

// countByOffset fills in a summand's template. First it changes the index to be the offset of the first
// cell that the body reads, and it returns the range of that new index. For example, a sum of the cells
// A+K for K from 0 to N becomes a sum of the cells J for J from A to A+N. Sums over one area then share
// one body, whichever address they start from and whichever way they go.
func (p *Problem) countByOffset(low, high Number, s *summand) (newLow, newHigh Number) {
	newLow, newHigh = low, high
	p.withPlaceholder(func(inner *scope) {
		original := s.at
		original(inner.placeholder)
		var areas []Number
		isChanged := false
		for _, address := range inner.reads {
			include(&areas, address.Area)
			t, ok := p.solve(address.Number, inner.placeholder, ^(inner.level - 1))
			if !ok || isChanged {
				continue
			}
			isChanged = true
			s.at = func(offset Number) Number { return original(t.indexFor(offset)) }
			newLow, newHigh = t.rest.Add(low), t.rest.Add(high)
			if t.sign.Sign() < 0 {
				newLow, newHigh = t.rest.Sub(high).Plus(1), t.rest.Sub(low).Plus(1)
			}
		}
		s.areas = keyOf("", areas...)
		s.family = fmt.Sprint(s.isCount)
		if s.sought != nil {
			s.family = keyOf("occurrences", *s.sought)
		}
		s.placeholder = inner.placeholder
		s.template = s.at(inner.placeholder)
		s.free = p.freeIn(s.template) &^ inner.level
	})
	return newLow, newHigh
}

// between returns the sum from one point up to another.
func (p *Problem) between(f *function, from, to Number) Number {
	return p.apply(f, to).Sub(p.apply(f, from))
}

// The facts grow with the square of each of these numbers.
const mostSummands, mostPoints, mostSingled = 12, 6, 6

// mostBounded is the number of summands that boundSums is used on.
const mostBounded = 3

func pointsOf(functions ...*function) (points []Number) {
	for _, f := range functions {
		for _, use := range f.uses {
			include(&points, use.args[0])
		}
	}
	return firstOf(points, mostPoints)
}

func (p *Problem) relateSums() {
	var used []*function
	for _, f := range p.functions {
		if f.summand != nil && len(f.uses) > 0 {
			used = append(used, f)
		}
	}
	// A sum that was noted earlier is nearer to the goal.
	slices.SortStableFunc(used, func(f, g *function) int { return f.uses[0].order - g.uses[0].order })
	used = firstOf(used, mostSummands)
	for i, f := range used {
		for _, g := range used[:i] {
			switch {
			case f.summand.family != g.summand.family:
			case f.summand.areas == g.summand.areas:
				p.compareSums(f, g)
			case p.effort > Quick:
				p.compareRanges(f, g)
			}
		}
	}
	p.noteAsserted()
	for i, f := range used {
		points := pointsOf(f)
		for _, from := range points {
			for _, to := range points {
				p.stepBetween(f, from, to)
			}
		}
		if p.effort > Quick && i < mostBounded {
			p.boundSums(f)
		}
	}
}

// stepBetween gives the facts about the sum from one point up to another.
func (p *Problem) stepBetween(f *function, from, to Number) {
	isUpwards := p.Less(from, to)
	if isUpwards == False {
		return
	}
	s, total, length := f.summand, p.between(f, from, to), to.Sub(from)
	if length.IsConst() && length.Const.Cmp(linear.N(MaxUnrolled)) <= 0 {
		var spelled Number
		for index := from; !index.Equal(to); index = index.Plus(1) {
			spelled = spelled.Add(s.at(index))
		}
		p.give(p.Same(total, spelled))
		return
	}
	first, last := s.at(from), s.at(to.Plus(-1))
	p.give(p.Implies(p.Same(length, one), p.Same(total, first)))
	switch {
	case s.isCount:
		p.give(p.Implies(isUpwards, p.Within(total.Sub(first), zero, length), p.Within(total.Sub(last), zero, length)))
	case p.effort > Quick:
		// This is what keeps a running total below the whole, and so within a word.
		noneIsNegative := p.forall(from, to, func(i Number) Formula { return p.AtMost(zero, s.at(i)) })
		p.give(p.Implies(p.And(isUpwards, noneIsNegative), p.AtMost(first, total), p.AtMost(last, total)))
	}
}

// usedRanges returns those of a function's ranges that the problem mentions.
func usedRanges(f *function) (ranges [][2]Number) {
	points := pointsOf(f)
	for _, r := range f.summand.ranges {
		isKnown := slices.ContainsFunc(ranges, func(other [2]Number) bool { return r[0].Equal(other[0]) && r[1].Equal(other[1]) })
		if !isKnown && slices.ContainsFunc(points, r[0].Equal) && slices.ContainsFunc(points, r[1].Equal) {
			ranges = append(ranges, r)
		}
	}
	return ranges
}

// boundSums gives the facts that bound a sum by what bounds its body.
func (p *Problem) boundSums(f *function) {
	s := f.summand
	limits := []Number{zero, one}
	if !s.isCount {
		// Limits as wide as a word are left out, since no useful bound comes of them.
		limits = []Number{zero}
		include(&limits, slices.DeleteFunc(slices.Clone(p.limits), func(n Number) bool { return n.Const.BitLen() > 24 })...)
	}
	for _, r := range usedRanges(f) {
		low, high := r[0], r[1]
		total, isUpwards := p.between(f, low, high), p.Less(low, high)
		for _, limit := range firstOf(limits, 3) {
			for _, sign := range []linear.Int{linear.N(1), linear.N(-1)} {
				// A term's excess is how far it is above the limit, or below it if sign is -1. If no excess is
				// negative, then their total is not negative, and is at least each one of them.
				excess := func(i Number) Number { return s.at(i).Sub(limit).Scale(sign) }
				wholeExcess := total.Sub(high.Sub(low).Scale(limit.Const)).Scale(sign)
				premise := p.forall(low, high, func(i Number) Formula { return p.AtMost(zero, excess(i)) })
				eachIsWithin := p.forall(low, high, func(i Number) Formula { return p.AtMost(excess(i), wholeExcess) })
				p.give(p.Implies(p.And(isUpwards, premise), p.AtMost(zero, wholeExcess), eachIsWithin))
			}
		}
	}
}

// compareSums gives the facts about two bodies that agree between two points, except at the indices
// that they single out. Their sums there differ only by the terms at those indices. This is what
// carries a sum, a count or a permutation over a store.
func (p *Problem) compareSums(f, g *function) {
	m := p.newMatcher(f.summand.placeholder)
	m.inNumber(f.summand.template)
	m.inNumber(g.summand.template)
	singled := firstOf(m.singled, mostSingled)
	gap := func(index Number) Number { return f.summand.at(index).Sub(g.summand.at(index)) }
	isAmong := func(index Number, list []Number) Formula {
		var cases []Formula
		for _, other := range list {
			cases = append(cases, p.Same(index, other))
		}
		return p.Or(cases...)
	}
	// drift is the difference between the two partial sums at a point, less what the singled indices
	// before that point add to it. It stays the same wherever the bodies agree.
	drift := func(point Number) Number {
		total := p.apply(f, point).Sub(p.apply(g, point))
		for i, index := range singled {
			counts := p.And(p.Less(index, point), Not(isAmong(index, singled[:i])))
			total = total.Sub(p.Choose(counts, gap(index), zero))
		}
		return total
	}
	points := pointsOf(f, g)
	for i, a := range points {
		for _, b := range points[:i] {
			isFirst := p.Less(a, b)
			agree := p.forall(p.Choose(isFirst, a, b), p.Choose(isFirst, b, a), func(index Number) Formula {
				return p.Or(isAmong(index, singled), p.Same(gap(index), zero))
			})
			p.give(p.Implies(agree, p.Same(drift(a), drift(b))))
		}
	}
}

// compareRanges gives the fact that two sums are equal if their terms are, one by one. It serves for
// a copy in another area.
func (p *Problem) compareRanges(f, g *function) {
	for _, a := range firstOf(usedRanges(f), 2) {
		for _, b := range firstOf(usedRanges(g), 2) {
			shift := b[0].Sub(a[0])
			agree := p.forall(a[0], a[1], func(i Number) Formula { return p.Same(f.summand.at(i), g.summand.at(i.Add(shift))) })
			premise := p.And(p.AtMost(a[0], a[1]), p.Same(a[1].Add(shift), b[1]), agree)
			p.give(p.Implies(premise, p.Same(p.between(f, a[0], a[1]), p.between(g, b[0], b[1]))))
		}
	}
}
