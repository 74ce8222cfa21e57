package search

import (
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A knob is one way to make an input smaller by degrees, such as lowering a number or shortening an
// area.
type knob struct {
	// slack returns how far the knob can still be turned, and turn changes the input by an amount
	// up to that.
	slack func(*input) *big.Int
	turn  func(*input, *big.Int)
}

// shrink makes the failing input smaller for as long as it stays legal and still fails.
func (s *search) shrink() {
	for before := (*failure)(nil); before != s.found && s.mayGoOn(); {
		isFirstRound := before == nil
		before = s.found
		s.separateAreas()
		s.simplifyAreas(isFirstRound)
		knobs := s.shapeKnobs()
		for _, k := range knobs {
			s.turnDown(k)
		}
		// A count and a length often have to go down together.
		s.turnDown(knobs...)
		const mostPaired = 12
		for i := 0; i < min(len(knobs), mostPaired); i++ {
			for j := range i {
				s.turnDown(knobs[j], knobs[i])
			}
		}
		for _, k := range s.cellKnobs() {
			s.turnCellDown(k)
		}
	}
}

// turnCellDown is turnDown for cells. Where a contract speaks of them, a huge one is tried as 0, 1 and
// the greatest of its type, and is left at that. A carry is plainer to see in 4294967295 + 1 than
// in the least values that make one.
func (s *search) turnCellDown(k cellKnob) {
	const hugeBits = 16
	slack := k.slack(s.found.input)
	if !s.isRich || slack.BitLen() <= hugeBits {
		s.turnDown(k.knob)
		return
	}
	turn := func(by *big.Int) bool { return s.attempt(func(in *input) { k.turn(in, by) }) }
	if turn(slack) || turn(plus(slack, -1)) {
		return
	}
	toTop := new(big.Int).Sub(slack, k.mostSlack)
	if k.isNatural && slack.BitLen() == k.mostSlack.BitLen() && (toTop.Sign() == 0 || turn(toTop)) {
		return
	}
	s.turnDown(k.knob)
}

// attempt changes a copy of the failing input, and keeps it if that fails too.
func (s *search) attempt(change func(*input)) bool {
	if !s.mayGoOn() {
		return false
	}
	in := s.found.input.clone()
	change(in)
	f := s.retry(in)
	if f == nil || f.needsRoom && !s.found.needsRoom {
		return false
	}
	s.found = f
	return true
}

// turnDown turns some knobs together: all the way if that still fails, and else by halving steps.
func (s *search) turnDown(knobs ...knob) {
	knobs = slices.DeleteFunc(slices.Clone(knobs), func(k knob) bool { return k.slack(s.found.input).Sign() == 0 })
	if len(knobs) == 0 {
		return
	}
	turn := func(by *big.Int) bool {
		return s.attempt(func(in *input) {
			for _, k := range knobs {
				k.turn(in, clamp(by, new(big.Int), k.slack(in)))
			}
		})
	}
	slack := func() *big.Int {
		least := knobs[0].slack(s.found.input)
		for _, k := range knobs[1:] {
			least = clamp(k.slack(s.found.input), new(big.Int), least)
		}
		return least
	}
	// Stop if the whole turn keeps the failure, or if even turns of 1 and 2 lose it.
	settled := turn(slack()) || !turn(big.NewInt(1)) && !turn(big.NewInt(2))
	if settled {
		return
	}
	for by := slack(); by.Sign() > 0 && slack().Sign() > 0 && s.mayGoOn(); {
		turned := turn(by)
		if !turned {
			by = new(big.Int).Rsh(by, 1)
		}
	}
}

// separateAreas gives each taken address an area of its own, where the failure does not need them to share.
func (s *search) separateAreas() {
	for i, taken := range s.contract.Takes {
		takes := s.found.input.takes
		address := takes[i]
		sharesArea := func(o piton.Object) bool { return o.Type == piton.Addr && o.Ref == address.Ref }
		if address.Type != piton.Addr || !s.isOwn(address.Ref) && !slices.ContainsFunc(takes[:i], sharesArea) {
			continue
		}
		s.attempt(func(in *input) {
			cells := s.copyOfCells(in, address.Ref)
			index := in.addArea(taken.Name, len(cells), taken.Type.Cell)
			in.areas[index].cells = cells
			in.takes[i].Ref = index
		})
	}
}

// simplifyAreas gives the file's areas their own values back, and makes a new area's cells alike.
// Only with mayRaise may a cell grow by that, or each round could undo what the last one lowered.
func (s *search) simplifyAreas(mayRaise bool) {
	for index, a := range s.found.input.areas {
		if a.cells == nil {
			continue
		}
		if s.isOwn(int32(index)) {
			s.attempt(func(in *input) { in.areas[index].cells = nil })
			continue
		}
		for _, model := range []piton.Object{a.cells[0], a.cells[a.length-1]} {
			differs := func(o piton.Object) bool { return !o.Equal(model) }
			isLower := func(o piton.Object) bool { return o.Value().CmpAbs(model.Value()) < 0 }
			if !slices.ContainsFunc(a.cells, differs) || !mayRaise && slices.ContainsFunc(a.cells, isLower) {
				continue
			}
			kept := s.attempt(func(in *input) { in.areas[index].cells = slices.Repeat([]piton.Object{model}, a.length) })
			if kept {
				break
			}
		}
	}
}

// shapeKnobs returns the knobs of the taken values, and of the lengths of the new areas.
func (s *search) shapeKnobs() (knobs []knob) {
	for index := int32(len(s.state.Areas)); int(index) < len(s.found.input.areas); index++ {
		knobs = append(knobs, s.headKnob(index), s.tailKnob(index))
		if s.isRich {
			knobs = append(knobs, s.middleKnob(index))
		}
	}
	for i := range s.contract.Takes {
		get := func(in *input) piton.Object { return in.takes[i] }
		set := func(in *input, o piton.Object) { in.takes[i] = o }
		knobs = append(knobs, s.valueKnob(&s.contract.Takes[i].Type, get, set))
	}
	return knobs
}

// valueKnob moves a number towards the simplest of its type, or an address towards the start of its area.
func (s *search) valueKnob(t *contract.Type, get func(*input) piton.Object, set func(*input, piton.Object)) knob {
	goal := simplest(t.Bounds(s.state.WordSize))
	excess := func(in *input) *big.Int { return new(big.Int).Sub(get(in).Value(), goal) }
	return knob{
		slack: func(in *input) *big.Int { return new(big.Int).Abs(excess(in)) },
		turn: func(in *input, by *big.Int) {
			step := new(big.Int).Mul(by, big.NewInt(int64(excess(in).Sign())))
			old := get(in)
			turned := piton.NumberObject(old.Type, step.Sub(old.Value(), step))
			turned.Ref = old.Ref
			set(in, turned)
		},
	}
}

// tailKnob drops the cells at the end of a new area.
func (s *search) tailKnob(index int32) knob {
	return knob{
		slack: func(in *input) *big.Int {
			_, greatest := in.offsetsInto(index)
			return big.NewInt(int64(in.areas[index].length - 1 - max(greatest, 0)))
		},
		turn: func(in *input, by *big.Int) {
			a := &in.areas[index]
			a.length -= int(by.Int64())
			a.cells = a.cells[:a.length]
		},
	}
}

// middleKnob drops the cells that follow the last address into a new area. It keeps the end, which
// may hold a closing zero.
func (s *search) middleKnob(index int32) knob {
	return knob{
		slack: s.tailKnob(index).slack,
		turn: func(in *input, by *big.Int) {
			_, greatest := in.offsetsInto(index)
			a, from := &in.areas[index], max(greatest, 0)
			a.length -= int(by.Int64())
			a.cells = slices.Concat(a.cells[:from], a.cells[from+int(by.Int64()):])
		},
	}
}

// headKnob drops the cells of a new area that lie before every address into it.
func (s *search) headKnob(index int32) knob {
	return knob{
		slack: func(in *input) *big.Int {
			least, _ := in.offsetsInto(index)
			return big.NewInt(int64(max(least, 0)))
		},
		turn: func(in *input, by *big.Int) {
			pointsHere := func(o piton.Object) bool { return o.Type == piton.Addr && o.Ref == index }
			moved := func(objects []piton.Object) []piton.Object {
				if !slices.ContainsFunc(objects, pointsHere) {
					return objects
				}
				objects = slices.Clone(objects)
				for i := range objects {
					if pointsHere(objects[i]) {
						objects[i].Small -= by.Int64()
					}
				}
				return objects
			}
			in.takes = moved(in.takes)
			for i := range in.areas {
				in.areas[i].cells = moved(in.areas[i].cells)
			}
			a := &in.areas[index]
			a.length -= int(by.Int64())
			a.cells = a.cells[by.Int64():]
		},
	}
}

// A cellKnob is the knob of some equal cells. mostSlack is its slack at the greatest value of their type.
type cellKnob struct {
	knob
	mostSlack *big.Int
	isNatural bool
}

// cellKnobs returns a knob for each stretch of equal numbers in an area, and for each single cell
// of a short stretch.
func (s *search) cellKnobs() (knobs []cellKnob) {
	const mostSingles = 4
	for index, a := range s.found.input.areas {
		for start, end := range stretches(a.cells) {
			if !isNumeric(a.cells[start].Type) {
				continue
			}
			knobs = append(knobs, s.stretchKnob(int32(index), start, end))
			if count := end - start; count > 1 && count <= mostSingles {
				for offset := start; offset < end; offset++ {
					knobs = append(knobs, s.stretchKnob(int32(index), offset, offset+1))
				}
			}
		}
	}
	return knobs
}

func (s *search) stretchKnob(index int32, start, end int) cellKnob {
	a := &s.found.input.areas[index]
	get := func(in *input) piton.Object { return in.areas[index].cells[start] }
	set := func(in *input, o piton.Object) {
		cells := s.copyOfCells(in, index)
		for offset := start; offset < end; offset++ {
			cells[offset] = o
		}
		in.areas[index].cells = cells
	}
	t := a.typeOfCell(a.cells[start].Type)
	low, high := t.Bounds(s.state.WordSize)
	return cellKnob{s.valueKnob(t, get, set), new(big.Int).Sub(high, low), t.Tag == piton.Nat}
}
