package guess

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/search"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A label is the work on one label of a routine.
type label struct {
	*routine
	sieve
	// samples keeps its order, so that the values of two terms can be compared.
	samples []search.Sample
	values  map[*term][]int64
	// variables has the locals and the stack cells that may change, each with its Tag.
	variables []*term
	// counters has the numbers that may measure the loop's progress, such as I, (+ I 1) and (- (OLD N) N).
	// positions has the counters that stay within the routine's ends. plain has the positions that are
	// just a variable, or a pointer's distance from the start of its array.
	counters, positions, plain []*term
}

func (r *routine) newLabel(nodes []*cfg.Node, samples []search.Sample, budget int) *label {
	const mostSamples = 400
	samples = ofShortRuns(samples)
	random := rand.New(rand.NewPCG(1, 1))
	random.Shuffle(len(samples), func(i, j int) { samples[i], samples[j] = samples[j], samples[i] })
	l := &label{routine: r, samples: samples[:min(len(samples), mostSamples)], values: map[*term][]int64{}}
	l.budget = budget
	l.findVariables(nodes)
	l.findCounters()
	l.startSieve(random)
	return l
}

// ofShortRuns leaves out the samples of long runs, if enough remain. They would outnumber the others,
// and terms are costly to evaluate on them.
func ofShortRuns(samples []search.Sample) []search.Sample {
	const longRun, enough = 30, 40
	arrivals := map[terms.State]int{}
	for _, s := range samples {
		arrivals[s.Old]++
	}
	short := slices.DeleteFunc(slices.Clone(samples), func(s search.Sample) bool { return arrivals[s.Old] >= longRun })
	if len(short) < enough {
		return samples
	}
	return short
}

// findVariables lists the variables at the label. It leaves out any whose type there is not always the
// same, and so also the locals that are dead.
func (l *label) findVariables(nodes []*cfg.Node) {
	const most = 10
	add := func(name *term, tagAt func(*cfg.Moment) piton.Type) {
		name.Tag = tagAt(nodes[0].Start)
		differs := func(node *cfg.Node) bool { return tagAt(node.Start) != name.Tag }
		isValue := name.Tag != piton.Any && name.Tag != piton.PC && name.Tag != piton.Subr
		if isValue && !slices.ContainsFunc(nodes, differs) && len(l.variables) < most {
			l.variables = append(l.variables, name)
		}
	}
	for i, isAssigned := range l.isAssigned {
		if isAssigned {
			add(l.local(i), func(m *cfg.Moment) piton.Type { return m.Locals[i].Tag })
		}
	}
	for depth := range nodes[0].Start.Stack {
		add(&term{Op: contract.Stack, Index: depth}, func(m *cfg.Moment) piton.Type {
			if depth >= len(m.Stack) {
				return piton.Any
			}
			return m.Stack[len(m.Stack)-1-depth].Tag
		})
	}
}

// variablesLike returns the variables that can stand where a value of a type does.
func (l *label) variablesLike(tag piton.Type) []*term {
	return slices.DeleteFunc(slices.Clone(l.variables), func(v *term) bool { return v.Tag != tag && !(isNumber(v.Tag) && isNumber(tag)) })
}

func (l *label) numbers() []*term { return l.variablesLike(piton.Nat) }

// takenNumbers returns the numbers that the routine is called with.
func (l *label) takenNumbers() (found []*term) {
	const most = 6
	for i, taken := range l.contract.Takes {
		if isNumber(taken.Type.Tag) && len(found) < most {
			found = append(found, &term{Op: contract.Taken, Name: taken.Name, Index: i, Tag: taken.Type.Tag})
		}
	}
	return found
}

// distances returns how far each pointer is from the start of an array that it stays in.
func (l *label) distances() (found []*term) {
	for _, pointer := range l.variablesLike(piton.Addr) {
		for _, a := range l.arrays {
			isElsewhere := func(s search.Sample) bool { return startOf(a, s).Area != s.Now.Name(pointer).Area }
			if slices.ContainsFunc(l.samples, isElsewhere) {
				continue
			}
			distance := apply(contract.Offset, pointer)
			if a.start.Op == contract.Taken {
				distance = apply(contract.Subtract, distance, apply(contract.Offset, a.start))
			}
			found = append(found, distance)
		}
	}
	return found
}

func startOf(a array, s search.Sample) terms.Value {
	if a.start.Op == contract.AreaStart {
		return terms.Value{Number: zero.Value, Area: a.start.Index}
	}
	return s.Old.Name(a.start)
}

func (l *label) findCounters() {
	add := func(t *term) {
		isEqual := func(other *term) bool { return slices.Equal(l.valuesOf(t), l.valuesOf(other)) }
		if l.valuesOf(t) != nil && !slices.ContainsFunc(l.counters, isEqual) && !slices.ContainsFunc(l.ends, isEqual) {
			l.counters = append(l.counters, t)
		}
	}
	for _, t := range slices.Concat(l.numbers(), l.distances()) {
		add(t)
	}
	bare := slices.Clone(l.counters)
	limits := l.ends[1:]
	if len(l.arrays) == 0 {
		limits = l.takenNumbers()
	}
	for _, t := range bare {
		for _, limit := range limits {
			if l.exceedsBy(t, limit) <= 1 {
				add(apply(contract.Subtract, limit, t))
			}
		}
	}
	for _, t := range slices.Clone(l.counters) {
		add(apply(contract.Add, t, one))
		add(apply(contract.Subtract, t, one))
	}
	highest := apply(contract.Max, l.ends...)
	for _, t := range l.counters {
		if l.exceedsBy(zero, t) <= 1 && l.exceedsBy(t, highest) <= 1 {
			l.positions = append(l.positions, t)
			if slices.Contains(bare, t) {
				l.plain = append(l.plain, t)
			}
		}
	}
}

// huge stands for every greater value. It leaves room to add up the values of all the samples.
const huge = 1 << 48

// valuesOf returns a number's value in each sample, or nil if that cannot be had.
func (l *label) valuesOf(draft *term) []int64 {
	values, isKnown := l.values[draft]
	if isKnown {
		return values
	}
	l.values[draft] = nil
	spelled := l.spell(draft)
	if spelled == nil {
		return nil
	}
	for _, sample := range l.samples {
		n := l.evaluate(spelled, sample)
		switch {
		case n == nil:
			return nil
		case n.IsInt64():
			values = append(values, max(-huge, min(n.Int64(), huge)))
		default:
			values = append(values, huge*int64(n.Sign()))
		}
	}
	l.values[draft] = values
	return values
}

// exceedsBy returns the most by which one number is greater than another in any sample.
func (l *label) exceedsBy(a, b *term) int64 {
	as, bs := l.valuesOf(a), l.valuesOf(b)
	if as == nil || bs == nil {
		return huge
	}
	most := int64(-huge)
	for i := range as {
		most = max(most, as[i]-bs[i])
	}
	return most
}

// A span is the indices from low up to high.
type span struct{ low, high *term }

// width adds up the numbers of indices in all the samples.
func (l *label) width(s span) (total int64) {
	lows, highs := l.valuesOf(s.low), l.valuesOf(s.high)
	for i := range min(len(lows), len(highs)) {
		total += max(highs[i]-lows[i], 0)
	}
	return total
}

// covers reports whether s lies within around in every sample. It skips the samples in which s is
// empty. Unless mustBeThere is set, it also skips those in which around is empty.
func (l *label) covers(around, s span, mustBeThere bool) bool {
	lows, highs := l.valuesOf(s.low), l.valuesOf(s.high)
	floors, ceilings := l.valuesOf(around.low), l.valuesOf(around.high)
	if lows == nil || highs == nil || floors == nil || ceilings == nil {
		return false
	}
	for i := range lows {
		matters := lows[i] < highs[i] && (mustBeThere || floors[i] < ceilings[i])
		if matters && (lows[i] < floors[i] || highs[i] > ceilings[i]) {
			return false
		}
	}
	return true
}

// cuts returns a span, and its parts before and after each position, widest first.
func (l *label) cuts(whole span) []span {
	spans := []span{whole}
	for _, p := range l.positions {
		spans = append(spans, span{whole.low, p}, span{p, whole.high})
	}
	return l.within(whole, spans)
}

// spansIn returns the parts of a span between any two ends or positions, widest first.
func (l *label) spansIn(whole span) []span {
	var spans []span
	bounds := slices.Concat(l.ends, l.positions)
	for _, low := range bounds {
		for _, high := range bounds {
			spans = append(spans, span{low, high})
		}
	}
	return l.within(whole, spans)
}

func (l *label) within(whole span, spans []span) (inside []span) {
	widths := map[span]int64{}
	for _, s := range spans {
		widths[s] = l.width(s)
		if widths[s] > 0 && l.covers(whole, s, false) {
			inside = append(inside, s)
		}
	}
	slices.SortStableFunc(inside, func(a, b span) int { return cmp.Compare(widths[b], widths[a]) })
	return inside
}

// guards returns the tests of the variables that are flags: those with just the values 0 and 1.
func (l *label) guards() (tests []*term) {
	for _, v := range l.variables {
		switch {
		case v.Tag == piton.Bool:
			tests = append(tests, v, not(v))
		case v.Tag == piton.Nat && l.exceedsBy(v, one) == 0:
			tests = append(tests, equal(v, zero), not(equal(v, zero)))
		}
	}
	return tests
}
