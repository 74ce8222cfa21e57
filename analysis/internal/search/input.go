package search

import (
	"fmt"
	"math/big"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// An input is all that one call starts with.
type input struct {
	takes []piton.Object
	// areas holds the file's data areas, and then those that the input adds.
	areas []area
}

type area struct {
	name   string
	length int
	// cells is nil while an area of the file keeps its values, or a new one has none yet. Inputs
	// share it, so it is replaced and never changed.
	cells []piton.Object
	// cellType is what the addresses into the area ask of its cells, or nil.
	cellType *contract.Type
}

func (in *input) clone() *input {
	return &input{takes: slices.Clone(in.takes), areas: slices.Clone(in.areas)}
}

// addArea adds an area without cells, under a name like the one given, and returns its index.
func (in *input) addArea(like string, length int, cellType *contract.Type) int32 {
	name := freeName(like, func(name string) bool {
		return slices.ContainsFunc(in.areas, func(a area) bool { return a.name == name })
	})
	in.areas = append(in.areas, area{name: name, length: length, cellType: cellType})
	return int32(len(in.areas) - 1)
}

func freeName(like string, isTaken func(string) bool) string {
	name := like
	for n := 2; isTaken(name); n++ {
		name = fmt.Sprintf("%s-%d", like, n)
	}
	return name
}

// eachObject visits the taken values and every cell that the input sets.
func (in *input) eachObject(visit func(piton.Object)) {
	for _, o := range in.takes {
		visit(o)
	}
	for _, a := range in.areas {
		for _, o := range a.cells {
			visit(o)
		}
	}
}

// offsetsInto returns the least and the greatest offset of the addresses into an area, or -1.
func (in *input) offsetsInto(index int32) (least, greatest int) {
	least, greatest = -1, -1
	in.eachObject(func(o piton.Object) {
		if o.Type != piton.Addr || o.Ref != index {
			return
		}
		greatest = max(greatest, int(o.Small))
		if least < 0 || int(o.Small) < least {
			least = int(o.Small)
		}
	})
	return least, greatest
}

// hash is FNV-1a, a word at a time. A collision only skips an input.
func (in *input) hash() uint64 {
	hash := uint64(14695981039346656037)
	mix := func(word uint64) {
		hash = (hash ^ word) * 1099511628211
		hash ^= hash >> 32
	}
	for _, a := range in.areas {
		mix(uint64(len(a.cells)))
	}
	in.eachObject(func(o piton.Object) {
		mix(uint64(o.Ref))
		mix(uint64(o.Small))
		if o.Big != nil {
			for _, word := range o.Big.Bits() {
				mix(uint64(word))
			}
		}
	})
	return hash
}

// size is a guess at how long the input runs: the sum of its taken numbers and its areas' lengths.
func (in *input) size() *big.Int {
	sum := new(big.Int)
	for _, o := range in.takes {
		sum.Add(sum, new(big.Int).Abs(o.Value()))
	}
	for _, a := range in.areas {
		sum.Add(sum, big.NewInt(int64(a.length)))
		if len(a.cells) == 1 {
			sum.Add(sum, new(big.Int).Abs(a.cells[0].Value()))
		}
	}
	return sum
}

// isNumeric reports whether an object of a type is just a number: a Bool counts as 0 or 1.
func isNumeric(tag piton.Type) bool {
	return tag == piton.Nat || tag == piton.Int || tag == piton.Bool || tag == piton.Bitv
}

// isOwn reports whether an area is one of the file's, which keep their lengths.
func (s *search) isOwn(index int32) bool { return int(index) < len(s.state.Areas) }

func (s *search) cell(in *input, index int32, offset int) piton.Object {
	if cells := in.areas[index].cells; cells != nil {
		return cells[offset]
	}
	return s.state.Areas[index].Values.At(offset)
}

// copyOfCells returns an area's cells, to be changed.
func (s *search) copyOfCells(in *input, index int32) []piton.Object {
	cells := make([]piton.Object, in.areas[index].length)
	s.left -= len(cells)
	for offset := range cells {
		cells[offset] = s.cell(in, index, offset)
	}
	return cells
}

// typeOfCell returns the type that a cell with a tag must keep.
func (a *area) typeOfCell(tag piton.Type) *contract.Type {
	if a.cellType != nil {
		return a.cellType
	}
	return &contract.Type{Tag: tag}
}

// intersect returns the type of what has both types, or nil if nothing has. Types of addresses
// must be the same.
func intersect(a, b *contract.Type, wordSize int) *contract.Type {
	switch {
	case a.Tag != b.Tag || a.Cell != nil && a.String() != b.String():
		return nil
	case b.Low == nil:
		return a
	}
	low, high := a.Bounds(wordSize)
	both := &contract.Type{Tag: a.Tag, Low: clamp(b.Low, low, high), High: clamp(b.High, low, high)}
	if b.Low.Cmp(high) > 0 || b.High.Cmp(low) < 0 {
		return nil
	}
	return both
}

func clamp(value, low, high *big.Int) *big.Int {
	switch {
	case value.Cmp(low) < 0:
		return low
	case value.Cmp(high) > 0:
		return high
	}
	return value
}
