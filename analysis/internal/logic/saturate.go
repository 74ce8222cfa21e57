package logic

import (
	"maps"
	"slices"

	"piton-lsp/internal/shared/linear"
)

// Facts mention new terms, about which there are more facts, without end. So they are added in a
// few rounds. A round instantiates the universals and unfolds the definitions, on the terms that
// there were when it began. Between two rounds come the facts that relate one term to another, such
// as two sums.

// saturation is the state of the search for facts.
type saturation struct {
	// visited counts the asserted formulas whose terms have been noted.
	visited      int
	notedAtoms   map[linear.Var]bool
	notedClauses map[Formula]bool
	isGiven      map[Formula]bool

	// offsets lists the cells that are mentioned, by the key of their area, oldest first.
	offsets map[string][]Number
	// comparisons lists the clauses that compare numbers, oldest first.
	comparisons []Formula
	// active has the universals that may be assumed, and folded the applications to unfold.
	active []*instantiation
	folded []func() Formula
	// witnesses are the indices at which some universal may fail, and suggestions other numbers to try.
	witnesses, suggestions []Number
}

// An instantiation is a universal with the indices at which it has been given.
type instantiation struct {
	*universal
	pattern
	tried []Number
}

// Suggest names a number that may be the index which an EXISTS needs.
func (p *Problem) Suggest(n Number) { include(&p.suggestions, n) }

func (p *Problem) newWitness() Number {
	witness := p.Symbol()
	p.witnesses = append(p.witnesses, witness)
	return witness
}

func (p *Problem) saturate() {
	p.notedAtoms = map[linear.Var]bool{}
	p.notedClauses = map[Formula]bool{}
	p.isGiven = map[Formula]bool{}
	p.offsets = map[string][]Number{}
	for _, goal := range firstOf(p.asserted, 1) {
		p.noteFormula(goal)
	}
	goalOffsets, seeksCell := maps.Clone(p.offsets), len(p.active) > 0
	p.noteAsserted()
	for _, f := range p.supposed {
		p.noteFormula(f)
	}
	p.noteAsserted()
	if p.effort == Unrolled {
		return
	}
	if p.effort > Quick {
		p.traceOrigins(goalOffsets, seeksCell)
	}
	// Later witnesses come from facts, and are too many to try in every universal.
	firstWitnesses := slices.Clone(p.witnesses)
	p.instantiate(firstWitnesses)
	for range 1 + min(p.effort, Thorough) {
		p.relateSums()
		p.relateRecursions()
		p.noteAsserted()
		p.instantiate(firstWitnesses)
	}
	p.relatePowers()
	p.noteAsserted()
	p.relateProducts()
	p.multiplyEqualities()
	p.noteAsserted()
}

// give adds facts.
func (p *Problem) give(facts ...Formula) {
	for _, fact := range facts {
		if fact != True && !p.isGiven[fact] {
			p.isGiven[fact] = true
			p.asserted = append(p.asserted, fact)
		}
	}
}

// noteAsserted notes the terms of the formulas that were added since it was last called. That may
// add facts, whose terms it notes in turn.
func (p *Problem) noteAsserted() {
	for ; p.visited < len(p.asserted); p.visited++ {
		p.noteFormula(p.asserted[p.visited])
	}
}

// noteFormula notes a formula that may have to be true for the assumptions to hold.
func (p *Problem) noteFormula(f Formula) {
	if p.notedClauses[f] {
		return
	}
	p.notedClauses[f] = true
	c := *p.clause(f)
	for _, part := range c.parts {
		if f < 0 {
			part = Not(part)
		}
		p.noteFormula(part)
	}
	if c.comparison != nil {
		if !p.notedClauses[Not(f)] {
			p.comparisons = append(p.comparisons, max(f, Not(f)))
		}
		p.noteNumber(c.comparison.Expr)
	}
	consequence := c.ifTrue
	if f < 0 {
		consequence = c.ifFalse
	}
	if consequence != nil {
		p.giveBecause(f, consequence())
	}
}

func (p *Problem) noteNumber(n Number) {
	for _, term := range n.Terms {
		if p.notedAtoms[term.Var] {
			continue
		}
		p.notedAtoms[term.Var] = true
		a := p.atoms[term.Var]
		for _, arg := range a.args {
			p.noteNumber(arg)
		}
		if a.function == nil {
			p.noteFormula(a.condition)
			p.noteFormula(Not(a.condition))
		} else {
			p.noteApplication(a.function, application{a.args, term.Var.Expr(), len(p.notedAtoms)})
		}
	}
}

func (p *Problem) noteApplication(f *function, a application) {
	f.uses = append(f.uses, a)
	if f.isMemory {
		offsets := p.offsets[a.args[0].String()]
		p.budget.Spend(len(offsets))
		include(&offsets, a.args[1])
		p.offsets[a.args[0].String()] = offsets
	}
	if f.summand != nil && f.summand.sought != nil {
		include(&p.counted, *f.summand.sought)
		p.noteNumber(*f.summand.sought)
	}
	if f.facts != nil {
		p.give(f.facts(a))
	}
	if f.unfold != nil {
		p.folded = append(p.folded, func() Formula { return f.unfold(a) })
	}
}

func (p *Problem) startInstantiating(u *universal) {
	m := p.newMatcher(u.placeholder)
	m.inFormula(u.template)
	p.active = append(p.active, &instantiation{universal: u, pattern: m.pattern})
}

// A snapshot is the terms that there were when a round began.
type snapshot struct {
	offsets map[string][]Number
	uses    map[*function][]application
}

// instantiate is one round. A universal inside another becomes active during the round, and is
// instantiated in it too.
func (p *Problem) instantiate(witnesses []Number) {
	known := snapshot{maps.Clone(p.offsets), map[*function][]application{}}
	for _, f := range p.functions {
		known.uses[f] = f.uses
	}
	folded := p.folded
	p.folded = nil
	for _, unfold := range folded {
		p.give(unfold())
	}
	p.countOccurrences()
	p.noteAsserted()
	for i := 0; i < len(p.active); i++ {
		in := p.active[i]
		before := len(in.tried)
		include(&in.tried, p.indicesFor(in, known, witnesses)...)
		in.tried = firstOf(in.tried, p.mostIndices())
		for _, index := range in.tried[before:] {
			p.giveBecause(in.self, p.instance(in.universal, index))
		}
		p.noteAsserted()
	}
}

// giveBecause gives the fact that a consequence follows from a premise. It notes only the consequence.
// Noting the whole implication would count the premise as possibly false, and so add needless facts
// about that case.
func (p *Problem) giveBecause(premise, consequence Formula) {
	fact := p.Implies(premise, consequence)
	p.notedClauses[fact] = true
	p.noteFormula(consequence)
	p.give(fact)
}

// mostIndices bounds the instances of one universal. Those of two nested ones grow with its square.
func (p *Problem) mostIndices() int {
	if p.effort == Quick {
		return 14
	}
	return 24
}

// indicesFor returns the indices at which to try a universal, best first.
func (p *Problem) indicesFor(in *instantiation, known snapshot, witnesses []Number) []Number {
	var matches [][]Number
	for _, t := range in.triggers {
		var indices []Number
		if t.function.isMemory && t.position == 1 {
			for _, offset := range firstOf(known.offsets[t.args[0].String()], p.mostIndices()) {
				indices = append(indices, t.indexFor(offset))
			}
		} else {
			for _, use := range firstOf(known.uses[t.function], p.mostIndices()) {
				indices = append(indices, t.indexFor(use.args[t.position]))
			}
		}
		matches = append(matches, indices)
	}
	indices := slices.Clone(in.singled)
	// Take the first match of every trigger, then the second of every one, and so on. If the list is cut
	// short, each trigger then keeps its oldest matches.
	for rank := range p.mostIndices() {
		for _, ofTrigger := range matches {
			if rank < len(ofTrigger) {
				include(&indices, ofTrigger[rank])
			}
		}
	}
	readsCells := slices.ContainsFunc(in.triggers, func(t trigger) bool { return t.function.isMemory })
	if !readsCells || p.effort > Quick {
		include(&indices, witnesses...)
		include(&indices, in.low, in.high.Plus(-1))
	}
	if !readsCells {
		include(&indices, p.suggestions...)
	}
	p.budget.Spend(len(indices) * len(indices))
	return indices
}
