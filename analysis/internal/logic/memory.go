package logic

import "piton-lsp/internal/shared/linear"

// A Value is what a term stands for, as in package terms. An address has its offset as its Number.
type Value struct{ Number, Area Number }

var noArea = linear.Number(-1)

// Plain returns the value that is a number, and no address.
func Plain(n Number) Value { return Value{n, noArea} }

// SameValue returns the formula that two values are equal.
func (p *Problem) SameValue(a, b Value) Formula {
	return p.And(p.Same(a.Number, b.Number), p.Same(a.Area, b.Area))
}

func (p *Problem) chooseValue(condition Formula, ifTrue, ifFalse Value) Value {
	return Value{p.Choose(condition, ifTrue.Number, ifFalse.Number), p.Choose(condition, ifTrue.Area, ifFalse.Area)}
}

// areas is what a problem knows of the data areas, besides their contents.
type areas struct {
	length *function
	// lengths has the lengths that were given, by the key of the area.
	lengths map[string]Number
	// limits are the ends of the ranges that some cells are known to lie in.
	limits []Number
}

func (p *Problem) declareAreas() {
	p.length = p.newFunction(1)
	p.length.facts = func(a application) Formula {
		return p.And(p.AtMost(zero, a.value), p.Implies(p.Less(a.args[0], zero), p.Same(a.value, zero)))
	}
	p.lengths = map[string]Number{noArea.String(): zero}
}

// AssumeLength assumes that an area has a number of cells.
func (p *Problem) AssumeLength(area, length Number) {
	p.Assume(p.Same(p.apply(p.length, area), length))
	if _, known := p.lengths[area.String()]; !known {
		p.lengths[area.String()] = length
	}
}

// Length returns the number of cells of an area.
func (p *Problem) Length(area Number) Number {
	if length, known := p.lengths[area.String()]; known {
		return length
	}
	return p.apply(p.length, area)
}

// IsInside returns the formula that an address lies inside its area.
func (p *Problem) IsInside(address Value) Formula {
	return p.Within(address.Number, zero, p.Length(address.Area))
}

// A Memory is the contents of all areas at one moment. Z3 sees no arrays: a read after a store
// becomes a choice between the stored value and a read from before the store.
type Memory struct {
	// At returns the cell at an address, which must be inside its area.
	At func(address Value) Value
}

// A Range says that the cells of an area hold numbers from Low to High.
type Range struct{ Area, Low, High Number }

// AnyMemory returns a memory of which nothing is known but some ranges.
func (p *Problem) AnyMemory(ranges []Range) *Memory {
	numbers, areas := p.newFunction(2), p.newFunction(2)
	numbers.isMemory = true
	areas.isMemory = true
	numbers.facts = func(a application) Formula {
		var facts []Formula
		address := Value{Area: a.args[0], Number: a.args[1]}
		for _, r := range ranges {
			isInArea := p.And(p.Same(address.Area, r.Area), p.IsInside(address))
			facts = append(facts, p.Implies(isInArea, p.Within(a.value, r.Low, r.High.Plus(1))))
		}
		return p.And(facts...)
	}
	for _, r := range ranges {
		include(&p.limits, r.Low, r.High)
	}
	return &Memory{func(address Value) Value {
		return Value{p.apply(numbers, address.Area, address.Number), p.apply(areas, address.Area, address.Number)}
	}}
}

// Store returns the memory after a store.
func (p *Problem) Store(before *Memory, at, stored Value) *Memory {
	isAt := func(address Value) Formula { return p.SameValue(address, at) }
	return p.Overlay(before, isAt, &Memory{func(Value) Value { return stored }})
}

// Overlay returns the memory that is like over at the addresses that pass a test, and like under
// everywhere else.
func (p *Problem) Overlay(under *Memory, isOver func(address Value) Formula, over *Memory) *Memory {
	return &Memory{func(address Value) Value {
		test := isOver(address)
		if test == True {
			return over.At(address)
		}
		return p.chooseValue(test, over.At(address), under.At(address))
	}}
}

// Cell is the term CELL, for an address to which the index has been added.
func (p *Problem) Cell(memory *Memory, address Value) Value {
	for _, s := range p.scopes {
		s.reads = append(s.reads, address)
	}
	return p.chooseValue(p.IsInside(address), memory.At(address), Plain(zero))
}
