package prove_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// A drawnInput is the data and the arguments of one call. It is made without package refute,
// so that a misreading of contracts there cannot hide one in the prover.
type drawnInput struct {
	state *piton.State
	// areas holds the file's own areas, and then those that were made for addresses.
	areas [][]piton.Object
	// under is the caller's part of the stack.
	under, taken []piton.Object

	random *rand.Rand
	// landmarks are the numbers in the text and those drawn so far, near which mistakes hide.
	landmarks []*big.Int
	// isAboutCells asks for short areas, since terms about them are slow to check, and for areas whose
	// contents may meet a precondition. isTame asks for small numbers, whose sums fit in a word.
	isAboutCells, isTame bool
}

// drawInput returns values of the right types, or nil. They may not meet :requires.
func drawInput(random *rand.Rand, file *soundFile, c *contract.Contract) *drawnInput {
	state := file.state
	in := &drawnInput{state: state, random: random, landmarks: slices.Clip(file.numbers), isAboutCells: isAboutCells(file.text)}
	in.isTame = in.isAboutCells && random.IntN(2) == 0
	for _, area := range state.Areas {
		in.areas = append(in.areas, make([]piton.Object, area.Values.Len))
	}
	for index, area := range state.Areas {
		for offset, start := range area.Values.All() {
			in.areas[index][offset] = in.anyOf(start.Type)
		}
	}
	for _, parameter := range c.Takes {
		value, found := in.draw(parameter.Type)
		if !found {
			return nil
		}
		in.taken = append(in.taken, value)
	}
	for range random.IntN(2) * random.IntN(4) {
		in.under = append(in.under, in.anyOf(piton.Nat+piton.Type(random.IntN(3))))
	}
	in.redirectOwnAddresses()
	if in.isAboutCells {
		in.arrangeAreas()
	}
	return in
}

func isAboutCells(text string) bool {
	return strings.Contains(text, "(CELL ") || strings.Contains(text, "(PERMUTED ")
}

// arrangeAreas sorts some areas, all but for one cell at times. Chance alone seldom makes a sorted one.
func (in *drawnInput) arrangeAreas() {
	for _, cells := range in.areas {
		isOdd := func(o piton.Object) bool {
			return o.Type != cells[0].Type || o.Type != piton.Nat && o.Type != piton.Int
		}
		if slices.ContainsFunc(cells, isOdd) || in.random.IntN(2) == 0 {
			continue
		}
		slices.SortFunc(cells, func(a, b piton.Object) int { return a.Value().Cmp(b.Value()) })
		if in.random.IntN(3) == 0 {
			cells[in.random.IntN(len(cells))] = oneOf(in.random, cells...)
		}
	}
}

// redirectOwnAddresses lets the file's cells point into the areas that were made after them.
func (in *drawnInput) redirectOwnAddresses() {
	for _, cells := range in.areas[:len(in.state.Areas)] {
		for offset := range cells {
			if cells[offset].Type == piton.Addr && in.random.IntN(2) == 0 {
				cells[offset] = in.anyOf(piton.Addr)
			}
		}
	}
}

func (in *drawnInput) anyOf(tag piton.Type) piton.Object {
	program := in.random.IntN(len(in.state.Programs))
	switch tag {
	case piton.Addr:
		return in.addressIn(in.random.IntN(len(in.areas)))
	case piton.PC:
		return piton.Place{Program: program, Offset: in.random.IntN(len(in.state.Programs[program].Body))}.Object()
	case piton.Subr:
		return piton.Object{Type: piton.Subr, Ref: int32(program)}
	}
	value, _ := in.draw(contract.Type{Tag: tag})
	return value
}

func (in *drawnInput) addressIn(area int) piton.Object {
	offset := in.random.IntN(2) * in.random.IntN(len(in.areas[area]))
	return piton.Object{Type: piton.Addr, Ref: int32(area), Small: int64(offset)}
}

func (in *drawnInput) draw(t contract.Type) (value piton.Object, found bool) {
	if t.Tag == piton.Addr {
		return in.drawAddress(*t.Cell)
	}
	low, high := limitsOfType(t, in.state.WordSize)
	if low.Cmp(high) > 0 {
		return value, false
	}
	for {
		if n := in.candidate(low, high); low.Cmp(n) <= 0 && n.Cmp(high) <= 0 {
			in.landmarks = append(in.landmarks, n)
			return piton.NumberObject(t.Tag, n), true
		}
	}
}

func (in *drawnInput) candidate(low, high *big.Int) *big.Int {
	n, landmark := new(big.Int), new(big.Int)
	if len(in.landmarks) > 0 {
		landmark = in.landmarks[in.random.IntN(len(in.landmarks))]
	}
	if in.isTame && in.random.IntN(20) > 0 {
		return big.NewInt(in.random.Int64N(5))
	}
	switch in.random.IntN(12) {
	case 0:
		n.Set(low)
	case 1, 2:
		n.Set(high)
	case 3:
		n.Rsh(high, in.random.UintN(uint(high.BitLen()+1)))
	case 4:
		n.Sub(high, landmark)
	case 5, 6:
		n.Set(landmark)
	case 7:
		n.Sub(high, low)
		n.Mul(n, big.NewInt(in.random.Int64N(1<<40))).Rsh(n, 40).Add(n, low)
	default:
		return big.NewInt(in.random.Int64N(9) - in.random.Int64N(3))
	}
	return n.Add(n, big.NewInt(in.random.Int64N(2)-in.random.Int64N(2)))
}

// drawAddress often points into an area that is there already: one of the file's, or another address's.
func (in *drawnInput) drawAddress(cell contract.Type) (value piton.Object, found bool) {
	longest := 1<<min(in.state.WordSize, 5) - 1
	if in.isAboutCells {
		longest = min(longest, 8)
	}
	if in.random.IntN(2) == 0 {
		for _, area := range in.random.Perm(len(in.areas)) {
			if big.NewInt(int64(len(in.areas[area]))).BitLen() <= in.state.WordSize && in.adopt(area, cell) {
				return in.addressIn(area), true
			}
		}
	}
	cells := make([]piton.Object, min(longest, []int{1, 1, 2, 2, 3, 4, 5, 6, 8, 11, longest}[in.random.IntN(11)]))
	for offset := range cells {
		if cells[offset], found = in.draw(cell); !found {
			return value, false
		}
	}
	in.areas = append(in.areas, cells)
	in.landmarks = append(in.landmarks, big.NewInt(int64(len(cells))))
	return in.addressIn(len(in.areas) - 1), true
}

// adopt draws again the numbers of an area that are outside a range, and reports whether its tags
// fit. That may spoil the area for an earlier address, so the caller checks the whole input.
func (in *drawnInput) adopt(area int, cell contract.Type) bool {
	cells := in.areas[area]
	if slices.ContainsFunc(cells, func(o piton.Object) bool { return o.Type != cell.Tag }) {
		return false
	}
	for offset, old := range cells {
		if in.snapshot().hasType(old, cell) {
			continue
		}
		value, found := in.draw(cell)
		if !found {
			return false
		}
		cells[offset] = value
	}
	return true
}

func limitsOfType(t contract.Type, wordSize int) (low, high *big.Int) {
	low, high = new(big.Int), new(big.Int).Lsh(big.NewInt(1), uint(wordSize))
	switch t.Tag {
	case piton.Bool:
		high.SetInt64(2)
	case piton.Int:
		low.Neg(high.Rsh(high, 1))
	}
	high.Sub(high, big.NewInt(1))
	if t.Low != nil && t.Low.Cmp(low) > 0 {
		low = t.Low
	}
	if t.High != nil && t.High.Cmp(high) < 0 {
		high = t.High
	}
	return low, high
}

func (in *drawnInput) snapshot() dataView {
	return dataView{wordSize: in.state.WordSize, length: func(area int) int { return len(in.areas[area]) },
		cell: func(area, offset int) piton.Object { return in.areas[area][offset] }}
}

// stateAt returns the state in which a program is about to make the call.
func (in *drawnInput) stateAt(caller, maxTemp, maxCtrl int) *piton.State {
	state := *in.state
	state.PC = piton.Place{Program: caller}
	state.Frames = piton.ArrayOf([]piton.Frame{{Program: caller, Return: state.PC}})
	state.Temp = piton.ArrayOf(slices.Concat(in.under, in.taken))
	state.MaxTemp = big.NewInt(int64(maxTemp))
	state.MaxCtrl = big.NewInt(int64(maxCtrl))
	state.PSW = piton.Run
	state.Areas = nil
	for index, cells := range in.areas {
		area := &piton.Area{Name: fmt.Sprint("AREA-", index), Values: piton.ArrayOf(cells)}
		if index < len(in.state.Areas) {
			area.Name = in.state.Areas[index].Name
		}
		state.Areas = append(state.Areas, area)
	}
	return &state
}

func (in *drawnInput) String() string {
	state := in.stateAt(0, 0, 0)
	show := func(objects []piton.Object) (texts []string) {
		for _, o := range objects {
			texts = append(texts, state.Brief(o))
		}
		return texts
	}
	var text strings.Builder
	fmt.Fprintf(&text, "arguments %s above %s", show(in.taken), show(in.under))
	for index, area := range state.Areas {
		fmt.Fprintf(&text, "\n  %s %s", area.Name, show(in.areas[index]))
	}
	return text.String()
}
