package guess

import (
	"math/big"
	"math/rand/v2"
	"slices"

	"piton-lsp/analysis/internal/search"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A draft is kept if it is true and new. It counts as true if it holds in every sample. To tell
// whether it is new, we make mutants: samples in which one cell or variable has been changed. A draft
// is new if it is false in a mutant that all the drafts kept before it allow. That one test drops
// the drafts that say nothing, those that repeat another, and those that follow from others.

// A topic is a kind of draft, and each keeps its own list of mutants. Nearly any change breaks a
// PERMUTED, for example. With one list, keeping that draft would use up the mutants, and no later draft
// could count as new.
type topic int

const (
	ofCells topic = iota
	ofOldCells
	ofPermutations
	ofNumbers
	topics
)

func topicOf(t *term) topic {
	switch {
	case terms.Uses(t, contract.Permuted):
		return ofPermutations
	case terms.Uses(t, contract.Sum, contract.Count) || !terms.Uses(t, contract.Cell):
		return ofNumbers
	case slices.ContainsFunc(parts(is(contract.Old), t), func(old *term) bool { return terms.Uses(old, contract.Cell) }):
		return ofOldCells
	case slices.ContainsFunc(terms.Definitions(t), terms.IsRecursive):
		return ofNumbers
	}
	return ofCells
}

// A sieve decides which drafts are kept.
type sieve struct {
	budget int
	kept   []*term
	// guard, unless nil, is a condition under which the drafts are offered.
	guard *term
	// trials has the samples. One that shows a draft to be false moves to the front, since it is likely to
	// refute the next draft too.
	trials []search.Sample
	// allowed has the mutants in which all that is kept on a topic holds.
	allowed [topics][]search.Sample
	// numberMutants has all those of the topic ofNumbers.
	numberMutants []search.Sample
	// verdicts says of each term that has been offered whether it is true.
	verdicts map[string]bool
}

func (l *label) startSieve(random *rand.Rand) {
	const cellMutants, variableMutants = 300, 120
	l.trials = slices.Clone(l.samples)
	l.verdicts = map[string]bool{}
	mutants := l.mutateCells(random, cellMutants)
	for topic := range l.allowed {
		l.allowed[topic] = mutants
	}
	l.numberMutants = slices.Concat(l.mutateVariables(random, variableMutants), mutants[:len(mutants)/4])
	l.allowed[ofNumbers] = l.numberMutants
}

// evaluate returns nil if a term is too costly.
func (s *sieve) evaluate(t *term, sample search.Sample) *big.Int {
	const most = 4000
	allowance := min(most, s.budget)
	e := terms.Evaluator{Now: sample.Now, Old: sample.Old, Budget: allowance}
	value, err := e.Eval(t)
	s.budget -= allowance - max(e.Budget, 0)
	if err != nil {
		return nil
	}
	return value.Number
}

func (s *sieve) isFalse(t *term, sample search.Sample) bool {
	value := s.evaluate(t, sample)
	return value != nil && value.Sign() == 0
}

// isTrue reports whether a term fails in no trial, and holds in more trials than were too costly to
// evaluate. It stops trying once several have been too costly.
func (s *sieve) isTrue(t *term, trials []search.Sample) bool {
	const patience = 12
	held, costly := 0, 0
	for i := 0; i < len(trials) && costly < patience; i++ {
		switch value := s.evaluate(t, trials[i]); {
		case value == nil:
			costly++
		case value.Sign() == 0:
			telling := trials[i]
			copy(trials[1:], trials[:i])
			trials[0] = telling
			return false
		default:
			held++
		}
	}
	return held > costly && s.budget > 0
}

func (s *sieve) isFull() bool { return s.budget <= 0 || len(s.kept) == mostGuesses }

// offer keeps a draft if it is true and new, and reports whether it is true.
func (l *label) offer(draft *term) bool {
	// Building and spelling a term costs about as much as evaluating it a few times.
	const spellingCost = 8
	if l.isFull() {
		return false
	}
	if l.guard != nil {
		draft = apply(contract.Implies, l.guard, draft)
	}
	l.budget -= spellingCost * sizeOf(draft)
	t := l.spell(draft)
	if t == nil {
		return false
	}
	text := t.String()
	if verdict, isKnown := l.verdicts[text]; isKnown {
		return verdict
	}
	l.verdicts[text] = l.isTrue(t, l.trials)
	if l.verdicts[text] && l.narrow(t) {
		l.kept = append(l.kept, t)
	}
	return l.verdicts[text]
}

// offerBound keeps a bound if it is true. It may be so loose that no mutant would show it to be new.
func (l *label) offerBound(draft *term) {
	if t := l.spell(draft); t != nil && !l.isFull() && l.isTrue(t, l.trials) {
		include(&l.kept, t)
	}
}

// narrow drops the mutants in which a term is false, and reports whether there were any.
func (s *sieve) narrow(t *term) bool {
	allowed := &s.allowed[topicOf(t)]
	before := len(*allowed)
	*allowed = slices.DeleteFunc(slices.Clone(*allowed), func(mutant search.Sample) bool { return s.isFalse(t, mutant) })
	return len(*allowed) < before
}

// grant takes some drafts as known to the prover, so that what follows from them is not new.
func (l *label) grant(drafts []*term) {
	for _, draft := range drafts {
		if t := l.spell(draft); t != nil && has(draft, contract.Cell) {
			l.narrow(t)
		}
	}
}

// offerWidest offers a draft for each of some spans, in order. It skips a span that lies within an
// earlier one whose draft was true.
func (l *label) offerWidest(spans []span, draft func(span) *term) {
	var done []span
	for _, s := range spans {
		if l.isFull() {
			return
		}
		isCovered := slices.ContainsFunc(done, func(wider span) bool { return l.covers(wider, s, true) })
		if !isCovered && l.offer(draft(s)) {
			done = append(done, s)
		}
	}
}

// A mutant is a state with another value in one cell, or else in one variable.
type mutant struct {
	terms.State
	variable     *term
	area, offset int
	number       *big.Int
}

func (m *mutant) Name(name *term) terms.Value {
	value := m.State.Name(name)
	if m.variable != nil && name.Op == m.variable.Op && name.Index == m.variable.Index {
		value.Number = m.number
	}
	return value
}

func (m *mutant) Cell(area, offset int) terms.Value {
	if m.variable == nil && area == m.area && offset == m.offset {
		return terms.Number(m.number)
	}
	return m.State.Cell(area, offset)
}

func (l *label) mutateCells(random *rand.Rand, count int) (mutants []search.Sample) {
	for try := 0; try < 3*count && len(mutants) < count && l.arrays != nil; try++ {
		a, i := l.arrays[random.IntN(len(l.arrays))], random.IntN(len(l.samples))
		sample, lengths := l.samples[i], l.valuesOf(a.length)
		start := startOf(a, sample)
		if lengths == nil || start.Area == terms.NoArea {
			continue
		}
		first := int(start.Number.Int64())
		length := min(int(lengths[i]), sample.Now.Length(start.Area)-first)
		if length <= 0 {
			continue
		}
		m := &mutant{State: sample.Now, area: start.Area, offset: first + random.IntN(length)}
		// Half of the changes are small, to tell < from <=. The others bring the cell near another.
		like := m.offset
		if random.IntN(2) == 0 {
			like = first + random.IntN(length)
		}
		m.number = nudge(random, sample.Now.Cell(m.area, like).Number, a.tag)
		if !isNumber(a.tag) || like == m.offset || random.IntN(2) == 0 {
			mutants = append(mutants, search.Sample{Now: m, Old: sample.Old})
			continue
		}
		// A loop often looks for a zero, or for a value that it was given.
		sought := append(l.takenNumbers(), zero)
		if values := l.valuesOf(sought[random.IntN(len(sought))]); values != nil {
			m.number = big.NewInt(values[i])
		}
		mutants = append(mutants, search.Sample{Now: m, Old: sample.Old})
	}
	return mutants
}

func (l *label) mutateVariables(random *rand.Rand, count int) (mutants []search.Sample) {
	for len(mutants) < count && l.variables != nil {
		v, sample := l.variables[random.IntN(len(l.variables))], l.samples[random.IntN(len(l.samples))]
		m := &mutant{State: sample.Now, variable: v, number: nudge(random, sample.Now.Name(v).Number, v.Tag)}
		mutants = append(mutants, search.Sample{Now: m, Old: sample.Old})
	}
	return mutants
}

// nudge returns a value of a type that is next to another.
func nudge(random *rand.Rand, n *big.Int, tag piton.Type) *big.Int {
	canFall := n.Sign() > 0 || tag == piton.Int
	if canFall && (tag == piton.Bool || random.IntN(2) == 0) {
		return new(big.Int).Sub(n, one.Value)
	}
	return new(big.Int).Add(n, one.Value)
}
