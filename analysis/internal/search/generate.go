package search

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A generator makes one input. It chooses the taken values and the file's areas, moves them until
// they meet :requires, and only then fills the new areas, whose lengths are known by then.
type generator struct {
	*search
	*input
	// reach is how far a small number may lie from 0. daring is the percentage of numbers that come
	// from notableNumber, and so need not be small.
	reach, daring int
	// sharing lets an address point into an area that something else reaches too.
	sharing bool
	// variesCells lets the numbers in an area have a style of their own.
	variesCells bool
	// longest bounds the length of a new area.
	longest int
	// drawn holds the numbers so far.
	drawn []*big.Int
}

// generate returns an input that meets :requires, or nil if this try did not.
func (s *search) generate(trial int) *input {
	g := &generator{search: s, input: new(input), variesCells: s.isRich}
	g.chooseStyle(trial)
	return g.draw(trial >= plainTrials/2)
}

// draw makes the input, once its style is chosen. With toEdges it tries the boundaries of comparisons.
func (g *generator) draw(toEdges bool) *input {
	s := g.search
	for _, own := range s.state.Areas {
		g.areas = append(g.areas, area{name: own.Name, length: own.Values.Len})
	}
	for i := range s.contract.Takes {
		taken := &s.contract.Takes[i]
		g.takes = append(g.takes, g.object(&taken.Type, taken.Name))
	}
	g.varyOwnAreas()
	const inputCost = 100
	s.left -= inputCost + len(g.areas)
	if toEdges {
		g.moveToEdges()
	}
	met := g.meetRequirements()
	if !met {
		return nil
	}
	// Filling an area with addresses may add more areas, which this loop then fills too.
	for index := len(s.state.Areas); index < len(g.areas) && s.left > 0; index++ {
		a := g.areas[index]
		cells := g.cells(a.cellType, a.length, a.name)
		g.areas[index].cells = cells
	}
	if g.areas != nil && !s.isOwn(int32(len(g.areas)-1)) && g.areas[len(g.areas)-1].cells == nil {
		return nil
	}
	if len(s.plainRequires) < len(s.contract.Requires) && !g.meetAllRequirements() {
		return nil
	}
	return g.input
}

// chooseStyle sets how bold this input is. The first trials grow slowly, so that a simple
// counterexample is found first. The later ones choose at random.
func (g *generator) chooseStyle(trial int) {
	g.reach = 1 + trial/20
	g.longest = 12
	if trial >= plainTrials {
		g.reach = pick(g, []int{1, 2, 3, 4, 6, 10, 20, 40})
		g.daring = pick(g, []int{0, 25, 50, 50, 75, 100})
		g.sharing = g.oneIn(3)
		g.longest = g.longestArea()
	}
	g.fitWord()
}

func (g *generator) fitWord() {
	// An area's length must fit in a word. From this word size up, every length that is tried does.
	const wide = 30
	if w := g.state.WordSize; w < wide {
		g.longest = min(g.longest, 1<<w-1)
	}
}

// longestArea makes long areas rare, since they are slow, unless :requires seems to ask for them.
func (g *generator) longestArea() int {
	switch {
	case !g.legal && g.oneIn(20):
		return 1 << 20
	case g.oneIn(400):
		return 1<<16 + 8
	case g.oneIn(50):
		return 1<<12 + 8
	case g.oneIn(8):
		return 300
	}
	return 12
}

// object draws an object of a type. A new area for an address gets a name like the one given.
func (g *generator) object(t *contract.Type, name string) piton.Object {
	if t.Tag != piton.Addr {
		return g.number(t)
	}
	if g.sharing && !g.oneIn(3) {
		shared, ok := g.shareArea(t.Cell)
		if ok {
			return g.addressIn(shared)
		}
	}
	return g.addressIn(g.addArea(name, g.length(), t.Cell))
}

func (g *generator) length() int {
	if g.longest > 12 && g.oneIn(3) {
		wanted := clamp(plus(g.knownNumber(), g.random.IntN(3)), big.NewInt(1), big.NewInt(int64(g.longest)))
		return pick(g, []int{g.longest, int(wanted.Int64()), 1 + g.random.IntN(g.longest)})
	}
	return 1 + g.random.IntN(min(g.reach+2, g.longest))
}

func (g *generator) addressIn(index int32) piton.Object {
	address := piton.Object{Type: piton.Addr, Ref: index}
	if length := g.areas[index].length; g.oneIn(2) {
		address.Small = int64(pick(g, []int{length - 1, g.random.IntN(length), g.random.IntN(min(length, 3))}))
	}
	return address
}

// shareArea picks an area whose cells can have a type too: a new one, or one that the routine uses.
func (g *generator) shareArea(cell *contract.Type) (index int32, ok bool) {
	const tries = 4
	own, added := len(g.usedAreas), len(g.areas)-len(g.state.Areas)
	for try := 0; try < tries && own+added > 0; try++ {
		if at := g.random.IntN(own + added); at < own {
			index = g.usedAreas[at]
		} else {
			index = int32(len(g.state.Areas) + at - own)
		}
		a := &g.areas[index]
		if g.isOwn(index) && (cell.Cell != nil || !g.holdsOnly(index, cell.Tag)) {
			continue
		}
		both := intersect(a.typeOfCell(cell.Tag), cell, g.state.WordSize)
		if both != nil {
			a.cellType = both
			return index, true
		}
	}
	return 0, false
}

func (g *generator) holdsOnly(index int32, tag piton.Type) bool {
	return !slices.ContainsFunc(g.state.Areas[index].Runs, func(run piton.ValueRun) bool { return run.Value.Type != tag })
}

// varyOwnAreas gives the areas that the routine uses other values of their types.
func (g *generator) varyOwnAreas() {
	for _, index := range g.usedAreas {
		a := g.areas[index]
		// A long area is slow to fill.
		if a.cellType == nil && (g.oneIn(4) || !g.oneIn(1+a.length/256)) {
			continue
		}
		var cells []piton.Object
		runs := g.state.Areas[index].Runs
		for i, run := range runs {
			switch count, tag := run.End-len(cells), run.Value.Type; {
			case !isNumeric(tag):
				cells = append(cells, slices.Repeat([]piton.Object{g.otherPointer(run.Value, a.name)}, count)...)
			case i == len(runs)-1 || runs[i+1].Value.Type != tag:
				cells = append(cells, g.cells(a.typeOfCell(tag), count, a.name)...)
			}
		}
		g.areas[index].cells = cells
	}
}

// otherPointer draws an Addr, PC or Subr in place of one in the file. Most stay near it.
func (g *generator) otherPointer(o piton.Object, holder string) piton.Object {
	far := g.daring > 0 && g.oneIn(4)
	switch {
	case o.Type == piton.Addr && far:
		if tag := g.state.Areas[o.Ref].Values.At(0).Type; isNumeric(tag) {
			return g.object(&contract.Type{Tag: piton.Addr, Cell: &contract.Type{Tag: tag}}, holder)
		}
	case o.Type == piton.Addr:
		return g.addressIn(o.Ref)
	case o.Type == piton.PC && far:
		o.Small = int64(g.random.IntN(len(g.state.Programs[o.Ref].Body)))
	case o.Type == piton.Subr && far:
		o.Ref = int32(pick(g, g.state.Programs).First)
	}
	return o
}

// An area of more than mostVaried cells has few different values, because each costs drawCost.
const mostVaried, drawCost = 40, 10

// variedCells draws numbers in a style of their own, since what suits a count seldom suits the cells
// that it counts: a few values that repeat, many that do not, or the ends of the type, which make carries.
func (g *generator) variedCells(t *contract.Type, count int) []piton.Object {
	g.left -= drawCost * count
	reach, daring := g.reach, g.daring
	g.reach, g.daring = pick(g, []int{1, 3, 9, 9, 99}), pick(g, []int{0, 0, daring})
	nearEnds := g.oneIn(5)
	low, high := t.Bounds(g.state.WordSize)
	cells := make([]piton.Object, count)
	for i := range cells {
		if nearEnds {
			value := pick(g, []*big.Int{low, plus(low, 1), plus(high, -1), high, high})
			cells[i] = piton.NumberObject(t.Tag, clamp(value, low, high))
		} else {
			cells[i] = g.number(t)
		}
	}
	g.reach, g.daring = reach, daring
	return cells
}

// cells draws the values of an area: all alike, alike but for one, in order, or as they come.
func (g *generator) cells(t *contract.Type, count int, name string) []piton.Object {
	if g.variesCells && isNumeric(t.Tag) && count <= mostVaried && !g.oneIn(4) {
		return g.variedCells(t, count)
	}
	cells := slices.Repeat([]piton.Object{g.object(t, name)}, count)
	g.left -= count
	style := g.random.IntN(8)
	if style == 0 {
		return cells
	}
	if style == 1 || count > mostVaried || t.Tag == piton.Addr && len(g.areas) > len(g.state.Areas)+mostVaried {
		cells[pick(g, []int{0, count - 1, g.random.IntN(count)})] = g.object(t, name)
		return cells
	}
	g.left -= drawCost * count
	for i := 1; i < count; i++ {
		cells[i] = g.object(t, name)
	}
	if style <= 3 {
		slices.SortStableFunc(cells, func(a, b piton.Object) int { return a.Value().Cmp(b.Value()) })
	}
	if style == 3 {
		slices.Reverse(cells)
	}
	return cells
}
