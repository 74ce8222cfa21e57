// Package link lays a Piton state out in FM8502's memory. It turns i-code and objects into words,
// and turns words and addresses back into what they came from. It is the Piton report's
// link-assembler.
//
// Memory has three segments: the programs, the data areas, and the system data. The last is the
// control stack, the temporary stack, and three words that hold the stacks' bounds for compiled code
// to read. Linking takes two passes, because code may refer to an address further on. The first adds
// up sizes to give everything its address, and the second makes the words.
//
// Start with [NewTables], which is the first pass. [Tables.Image] is the second, and [Tables.Origin]
// and [Tables.DisplayData] read an image back. [Measure] gives the size alone.
package link

import (
	"math/big"
	"sort"

	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// Tables are the link tables of a state: where everything goes. On FM8502 the programs come first,
// then the data areas, then the system data segment. They exist at any word size.
type Tables struct {
	state  *piton.State
	layout Layout
	// blocks holds, for each program, the address of its prelude, of each instruction, of its
	// postlude, and of the word after it.
	blocks [][]int
	// areas holds the address of each data area, and of the word after the last.
	areas []int
	// The programs lie from codeStart up to codeEnd, and the system data segment starts at system.
	codeStart, codeEnd, system int
}

// A Layout holds what linking for another processor changes. Its zero value is FM8502's.
type Layout struct {
	// LoadAddress is the address of the first segment.
	LoadAddress int
	// DataFirst puts the data areas before the programs.
	DataFirst bool
	// Encode, if set, turns an instruction word of FM8502 into the processor's own.
	Encode func(word uint32) uint32
}

// NewTables gives every part of a state its address, as the report's LINK-TABLES does.
func NewTables(state *piton.State) *Tables { return Layout{}.Tables(state) }

// Tables is NewTables for this layout.
func (l Layout) Tables(state *piton.State) *Tables {
	t := &Tables{state: state, layout: l}
	if l.DataFirst {
		t.system = t.placePrograms(t.placeAreas(l.LoadAddress))
	} else {
		t.system = t.placeAreas(t.placePrograms(l.LoadAddress))
	}
	return t
}

// placePrograms lays the programs out from an address, and returns the address after them.
func (t *Tables) placePrograms(at int) int {
	t.blocks, t.codeStart = make([][]int, len(t.state.Programs)), at
	for i, program := range t.state.Programs {
		// The three more are for the prelude, the postlude and the end.
		blocks := make([]int, 0, len(program.Body)+3)
		for offset := icode.Prelude; offset <= len(program.Body); offset++ {
			blocks = append(blocks, at)
			at += icode.BlockSize(program, offset)
		}
		t.blocks[i] = append(blocks, at)
	}
	t.codeEnd = at
	return at
}

// placeAreas lays the data areas out from an address, and returns the address after them.
func (t *Tables) placeAreas(at int) int {
	t.areas = make([]int, 0, len(t.state.Areas)+1)
	for _, area := range t.state.Areas {
		t.areas = append(t.areas, at)
		at += area.Values.Len
	}
	t.areas = append(t.areas, at)
	return at
}

// Block returns the address of an instruction's first word. The offset may also be icode.Prelude,
// the body's length for the postlude, or one more for the end of the program.
func (t *Tables) Block(at piton.Place) int { return t.blocks[at.Program][at.Offset-icode.Prelude] }

// Program returns the address of a program.
func (t *Tables) Program(index int) int { return t.blocks[index][0] }

// Area returns the address of a data area.
func (t *Tables) Area(index int) int { return t.areas[index] }

// System returns the address of a system data area. It is big because the stack limits may be.
func (t *Tables) System(area icode.SystemArea) *big.Int {
	// Each earlier system area takes one word, which adding the area's number accounts for. A stack takes
	// its limit besides.
	address := big.NewInt(int64(t.system + int(area)))
	if area > icode.CtrlStk {
		address.Add(address, t.state.MaxCtrl)
	}
	if area > icode.TempStk {
		address.Add(address, t.state.MaxTemp)
	}
	return address
}

// Segment is one of the three parts of memory.
type Segment uint8

// The segments, in their order in FM8502's memory.
const (
	CodeSegment Segment = iota
	DataSegment
	SystemSegment
)

// An Origin says what a word of memory came from.
type Origin struct {
	Segment Segment
	// Index is that of a program, a data area or a system area.
	Index int
	// Offset is that of a block in its program, as for Block, or of a word in its area.
	Offset int
	// Word is the word's position in its block of code.
	Word int
}

// Origin maps an address inside the image back to its source.
func (t *Tables) Origin(address int) Origin {
	// Each search finds the first part that starts after the address, and steps back by one. That passes
	// over empty parts, which start where the next one does.
	if t.codeStart <= address && address < t.codeEnd {
		program := sort.Search(len(t.blocks), func(i int) bool { return t.blocks[i][0] > address }) - 1
		block := sort.SearchInts(t.blocks[program], address+1) - 1
		return Origin{CodeSegment, program, block + icode.Prelude, address - t.blocks[program][block]}
	}
	if area := sort.SearchInts(t.areas, address+1) - 1; area >= 0 && area < len(t.state.Areas) {
		return Origin{Segment: DataSegment, Index: area, Offset: address - t.areas[area]}
	}
	area := icode.EmptyTempStkAddr
	for area > icode.CtrlStk && t.System(area).Cmp(big.NewInt(int64(address))) > 0 {
		area--
	}
	return Origin{Segment: SystemSegment, Index: int(area), Offset: address - int(t.System(area).Int64())}
}
