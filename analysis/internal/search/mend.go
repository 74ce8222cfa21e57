package search

import (
	"math/big"
	"slices"

	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A mender changes a whole input, cells and all, until it meets :requires. It finds the part of a
// false term that is to blame, such as one comparison in a FORALL, and changes one value that this
// part reads. It is the terms.State of the input, and so sees what is read.
type mender struct {
	*generator
	evaluator terms.Evaluator
	// While isNoting is set, these gather what the evaluator reads.
	isNoting    bool
	namesRead   []*contract.Term
	cellsRead   []stores.Cell
	lengthsRead []int
}

// An unknown is a number in the input. set brings it as near to a value as is legal.
type unknown struct {
	value *big.Int
	set   func(*big.Int)
	// cellType is that of a cell, and otherwise nil.
	cellType *contract.Type
}

func (m *mender) Name(name *contract.Term) terms.Value {
	if m.isNoting {
		m.namesRead = append(m.namesRead, name)
	}
	return terms.ValueOf(m.named(name))
}

func (m *mender) Length(area int) int {
	if m.isNoting {
		m.lengthsRead = append(m.lengthsRead, area)
	}
	return m.areas[area].length
}

func (m *mender) Cell(area, offset int) terms.Value {
	if m.isNoting {
		m.cellsRead = append(m.cellsRead, stores.Cell{Area: area, Offset: offset})
	}
	return terms.ValueOf(m.cell(m.input, int32(area), offset))
}

// meetAllRequirements reports whether all of :requires holds in the end. Mending one term may break
// another, so the work is limited.
func (g *generator) meetAllRequirements() bool {
	m := &mender{generator: g}
	m.evaluator = terms.Evaluator{Now: m, Old: m, Budget: g.termBudget}
	met := m.mendAll()
	g.left -= termCost * (g.termBudget - max(m.evaluator.Budget, 0))
	if m.evaluator.Budget < 0 && !g.legal {
		g.termBudget = min(2*g.termBudget, lastTermBudget)
	}
	return met && m.evaluator.Budget >= 0
}

func (m *mender) holds(term *contract.Term) bool {
	holds, _ := m.evaluator.Holds(term)
	return holds
}

func (m *mender) mendAll() bool {
	tries := 8 + 4*len(m.contract.Requires)
	for _, a := range m.areas {
		tries += 2 * len(a.cells)
	}
	for ; tries > 0 && m.evaluator.Budget >= 0 && m.left > 0; tries-- {
		at := slices.IndexFunc(m.contract.Requires, func(term *contract.Term) bool { return !m.holds(term) })
		if at < 0 {
			return true
		}
		m.mendTerm(m.contract.Requires[at])
	}
	return false
}

func (m *mender) mendTerm(term *contract.Term) {
	culprit := m.evaluator.Blame(term, m.random.IntN)
	if culprit.Term.Op == contract.Apart && m.moveAddress(culprit) {
		return
	}
	m.namesRead, m.cellsRead, m.lengthsRead = m.namesRead[:0], m.cellsRead[:0], m.lengthsRead[:0]
	m.isNoting = true
	m.valueIn(culprit, culprit.Term)
	m.isNoting = false
	if m.isAboutOrder(culprit) && m.arrange(int32(m.cellsRead[0].Area), term) {
		return
	}
	// Changing the cells keeps the counts as they were drawn. A count of 0 would be an easy way out.
	if len(m.cellsRead) > 0 && !m.oneIn(12) {
		m.solve(culprit, m.cellUnknown(pick(m.generator, m.cellsRead)))
		return
	}
	// The culprit may read a name through a definition's formal, which was bound further out. Those
	// that the whole term reads include it.
	m.isNoting = true
	m.holds(term)
	m.isNoting = false
	m.solveAgain(term, culprit, m.shapeUnknown(culprit))
}

func (m *mender) valueIn(culprit *terms.Culprit, term *contract.Term) terms.Value {
	value, _ := m.evaluator.EvalIn(culprit, term)
	return value
}

// difference returns how far a comparison is from the edge given. For another term it is 0.
func (m *mender) difference(culprit *terms.Culprit, edge int) *big.Int {
	if !isComparison(culprit.Term) {
		return new(big.Int)
	}
	return plus(m.valueIn(culprit, terms.Apply(contract.Subtract, culprit.Term.Args...)).Number, -edge)
}

// solve sets a cell so that the culprit has the truth value that it lacks, or comes nearer to it.
func (m *mender) solve(culprit *terms.Culprit, u *unknown) {
	if u == nil {
		return
	}
	edge := m.edge(culprit.Term.Op, culprit.Want)
	m.settle(u, func() *big.Int { return m.difference(culprit, edge) }, func() bool {
		return (m.valueIn(culprit, culprit.Term).Number.Sign() != 0) == culprit.Want
	})
}

// solveAgain is solve for an unknown on which the culprit's bound names may depend. So the culprit
// is found anew for each value, and a value is good if the blame has moved on.
func (m *mender) solveAgain(term *contract.Term, culprit *terms.Culprit, u *unknown) {
	if u == nil {
		return
	}
	edge := m.edge(culprit.Term.Op, culprit.Want)
	current := func() *terms.Culprit {
		if culprit.Bound == nil {
			return culprit
		}
		if m.holds(term) {
			return nil
		}
		if found := m.evaluator.Blame(term, nil); found.Term == culprit.Term {
			return found
		}
		return nil
	}
	miss := func() *big.Int {
		if c := current(); c != nil {
			return m.difference(c, edge)
		}
		return new(big.Int)
	}
	m.settle(u, miss, func() bool {
		c := current()
		return c == nil || (m.valueIn(c, c.Term).Number.Sign() != 0) == c.Want
	})
}

// settle gives an unknown a good value. If it finds none, it leaves the one at which miss is nearest
// to 0, so that several cells of a sum can each do a part.
func (m *mender) settle(u *unknown, miss func() *big.Int, isGood func() bool) {
	const mostSteps = 6
	// The slope is measured upwards, so a cell at the top of its type would seem to have none.
	start := u.value
	if u.cellType != nil {
		low, high := u.cellType.Bounds(m.state.WordSize)
		start = simplest(low, plus(high, -1))
	}
	root := newton(start, mostSteps, func(x *big.Int) *big.Int {
		u.set(x)
		return miss()
	})
	candidates := []*big.Int{root, plus(root, -1), plus(root, 1), plus(u.value, -1), new(big.Int), big.NewInt(1)}
	if u.cellType != nil && !m.oneIn(3) {
		// Without these, all the cells under a bound would lie just under it.
		away := 1 + m.random.IntN(9)
		varied := []*big.Int{m.number(u.cellType).Value(), plus(root, -away), plus(root, away)}
		candidates = append(varied, candidates...)
	}
	for _, candidate := range candidates {
		u.set(candidate)
		if isGood() {
			return
		}
	}
	u.set(root)
}

// cellUnknown returns nil for a cell that holds no number.
func (m *mender) cellUnknown(at stores.Cell) *unknown {
	index := int32(at.Area)
	o := m.cell(m.input, index, at.Offset)
	if !isNumeric(o.Type) {
		return nil
	}
	// No other input shares these cells yet, so they can be changed in place.
	if m.areas[index].cells == nil {
		m.areas[index].cells = m.copyOfCells(m.input, index)
	}
	t := m.areas[index].typeOfCell(o.Type)
	low, high := t.Bounds(m.state.WordSize)
	return &unknown{value: o.Value(), cellType: t, set: func(x *big.Int) {
		m.areas[index].cells[at.Offset] = piton.NumberObject(o.Type, clamp(x, low, high))
	}}
}

// shapeUnknown picks a taken number, an offset or a new area's length among what was read, or nil.
func (m *mender) shapeUnknown(culprit *terms.Culprit) *unknown {
	var all []*unknown
	measures := terms.Uses(culprit.Term, contract.Room, contract.Offset)
	for i, o := range m.takes {
		at := slices.IndexFunc(m.namesRead, func(name *contract.Term) bool { return name.Index == i })
		switch {
		case at < 0:
		case o.Type != piton.Addr:
			name := m.namesRead[at]
			all = append(all, &unknown{value: o.Value(), set: func(x *big.Int) { m.set(name, x) }})
		case measures:
			all = append(all, &unknown{value: o.Value(), set: func(x *big.Int) {
				m.takes[i].Small = int64(within(x, 0, m.areas[o.Ref].length-1))
			}})
		}
	}
	for index := len(m.state.Areas); index < len(m.areas) && measures; index++ {
		if slices.Contains(m.lengthsRead, index) {
			all = append(all, &unknown{value: big.NewInt(int64(m.areas[index].length)), set: func(x *big.Int) {
				m.resize(int32(index), within(x, 1, m.longest))
			}})
		}
	}
	if len(all) == 0 {
		return nil
	}
	return pick(m.generator, all)
}

func within(x *big.Int, low, high int) int {
	return int(clamp(x, big.NewInt(int64(low)), big.NewInt(int64(high))).Int64())
}
