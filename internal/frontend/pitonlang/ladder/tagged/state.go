// Package tagged holds the state of the machines R and I: registers, flags and memory, in which every
// word has a type tag. It has no steps. Those are in packages rmachine and imachine.
//
// Memory is Piton's data areas and five system areas. Two of those hold the stacks, which grow down
// from a spare word at their highest offset. A cell beyond a stack's pointer is "dead": Piton cannot
// see it, but it keeps what was last written there.
//
// Only cells that have been written take memory, so stack limits and areas may be of any size.
// Start with [New], which is the report's P->R.
package tagged

import (
	"errors"
	"math/big"

	"piton-lsp/backend/fm8502"
	"piton-lsp/backend/icode"
	"piton-lsp/internal/shared/sparse"
	"piton-lsp/piton"
	"piton-lsp/syntax/limits"
)

// Registers are the six registers and the flags. PC is a PC on R, and an IPC on I.
type Registers struct {
	PC, CFP, CSP, TSP, X, Y Value
	Flags                   fm8502.Flags
}

// RegisterNames names the registers, in the order of List.
var RegisterNames = [...]string{"PC", "CFP", "CSP", "TSP", "X", "Y"}

// List returns the registers in the order of RegisterNames.
func (r *Registers) List() [len(RegisterNames)]Value {
	return [...]Value{r.PC, r.CFP, r.CSP, r.TSP, r.X, r.Y}
}

// FlagNames names the flags, in the order of FlagList.
var FlagNames = [...]string{"C", "V", "N", "Z"}

// FlagList returns flags in the order of FlagNames.
func FlagList(f fm8502.Flags) [len(FlagNames)]bool { return [...]bool{f.C, f.V, f.N, f.Z} }

// A State is the report's r-state or i-state, but for the programs.
type State struct {
	Registers
	PSW string
	// Source is the Piton state that this one was made from. It has the names, limits and word size.
	Source *piton.State
	// Writes lists the cells that have been stored to since the last ForgetWrites, in order.
	Writes []Write

	// layout does not change, so clones share it.
	*layout
	// data holds the data areas, one after another. system has an array for each system area. A cell
	// that has never been written holds the zero Value, which has no tag.
	data   sparse.Array[Value]
	system [systemAreas]sparse.Array[Value]
	// deepest is the greatest index written in each system area.
	deepest [systemAreas]int
	// words counts the written cells, and the 64-bit digits of the wide numbers in them.
	words int
}

const systemAreas = icode.EmptyTempStkAddr + 1

type layout struct {
	// areaStarts holds the index in data of each data area.
	areaStarts []int
	// last holds the highest address in each system area. For a stack, that is its spare word.
	last [systemAreas]Value
	// modulus is 2^w, and half is half of it.
	modulus, half Value
}

// A Cell is a word of memory.
type Cell struct {
	// System says whether Area is an icode.SystemArea, or the index of a data area.
	System bool
	Area   int
	// Index is the offset in a data area. In a system area it counts down from the highest offset,
	// which may be too large for an int. So a stack has its spare word at 0, and its bottom at 1.
	Index int
}

// SystemCell returns the cell with an index in a system area.
func SystemCell(area icode.SystemArea, index int) Cell { return Cell{true, int(area), index} }

// A Write is one store to memory.
type Write struct {
	Cell     Cell
	Old, New Value
}

// New is the report's P->R: it lays out the stacks of a proper state that is not a library.
func New(p *piton.State) State {
	s := State{PSW: p.PSW, Source: p, layout: newLayout(p)}
	s.PC, s.X, s.Y = Label(p.PC), Nat(0), Nat(0)
	s.CSP, s.TSP = s.last[icode.CtrlStk], s.last[icode.TempStk]
	s.Set(SystemCell(icode.FullCtrlStkAddr, 0), Start(icode.CtrlStk))
	s.Set(SystemCell(icode.FullTempStkAddr, 0), Start(icode.TempStk))
	s.Set(SystemCell(icode.EmptyTempStkAddr, 0), s.TSP)
	push := func(pointer *Value, v Value) {
		*pointer = pointer.Minus(Nat(1))
		s.Set(s.CellAt(*pointer), v)
		s.ForgetWrites()
	}
	// The bottom frame has no caller, so its saved frame pointer points to itself.
	s.CFP = s.CSP.Minus(Nat(2))
	for _, frame := range p.Frames.All() {
		push(&s.CSP, Label(frame.Return))
		push(&s.CSP, s.CFP)
		s.CFP = s.CSP
		for i := len(frame.Locals) - 1; i >= 0; i-- {
			push(&s.CSP, Value(frame.Locals[i]))
		}
	}
	for _, object := range p.Temp.All() {
		push(&s.TSP, Value(object))
	}
	return s
}

func newLayout(p *piton.State) *layout {
	l := &layout{areaStarts: make([]int, len(p.Areas)+1)}
	for a, area := range p.Areas {
		l.areaStarts[a+1] = l.areaStarts[a] + area.Values.Len
	}
	for area := range systemAreas {
		l.last[area] = Start(area)
	}
	l.last[icode.CtrlStk] = Start(icode.CtrlStk).With(p.MaxCtrl)
	l.last[icode.TempStk] = Start(icode.TempStk).With(p.MaxTemp)
	l.half = Nat(0).With(new(big.Int).Lsh(big.NewInt(1), uint(p.WordSize-1)))
	l.modulus = l.half.Plus(l.half)
	return l
}

// Clone returns an independent state, in a time that does not depend on the size of memory.
func (s *State) Clone() State {
	clone := *s
	clone.Writes = append([]Write(nil), s.Writes...)
	clone.data = s.data.Clone()
	for area := range s.system {
		clone.system[area] = s.system[area].Clone()
	}
	return clone
}

// Modulus returns 2^w, for the word size w.
func (s *State) Modulus() Value { return s.modulus }

// Last returns the highest address in a system area. A stack's pointer has that value when it is empty.
func (s *State) Last(area icode.SystemArea) Value { return s.last[area] }

// Legal reports whether a number fits in a word, or an address in memory lies in its area.
func (s *State) Legal(v Value) bool {
	switch v.Type {
	case piton.Nat, piton.Bitv:
		return v.Sign() >= 0 && v.Compare(s.modulus) < 0
	case piton.Int:
		return v.Compare(s.half) < 0 && v.Plus(s.half).Sign() >= 0
	case piton.Addr:
		return v.Below(s.Source.Areas[v.Ref].Values.Len)
	case SysAddr:
		return v.Sign() >= 0 && v.Compare(s.last[v.Ref]) <= 0
	}
	return true
}

// outOfReach stands for every index that is further into a stack than a run may go.
const outOfReach = 2 * limits.Words

// CellAt returns the cell at a legal ADDR or SYS-ADDR.
func (s *State) CellAt(address Value) Cell {
	if address.Type == piton.Addr {
		return Cell{Area: int(address.Ref), Index: int(address.Small)}
	}
	index := s.last[address.Ref].Minus(address)
	if !index.Below(outOfReach) {
		index = Nat(outOfReach)
	}
	return Cell{true, int(address.Ref), int(index.Small)}
}

// Address is the inverse of CellAt.
func (s *State) Address(c Cell) Value {
	if c.System {
		return s.last[c.Area].Minus(Nat(c.Index))
	}
	return Value{Type: piton.Addr, Ref: int32(c.Area), Small: int64(c.Index)}
}

// Name returns a cell's area and offset, as in "TSTK[4]".
func (s *State) Name(c Cell) string {
	offset := "[" + s.Address(c).Number().String() + "]"
	if c.System {
		return icode.SystemArea(c.Area).String() + offset
	}
	return s.Source.Areas[c.Area].Name + offset
}

func (s *State) locate(c Cell) (array *sparse.Array[Value], index int) {
	if c.System {
		return &s.system[c.Area], c.Index
	}
	return &s.data, s.areaStarts[c.Area] + c.Index
}

// Get returns the value in a cell.
func (s *State) Get(c Cell) Value {
	array, index := s.locate(c)
	switch v := array.Get(index); {
	case v.Type != piton.Any:
		return v
	case c.System:
		return Nat(0)
	}
	return Value(s.Source.Areas[c.Area].Values.At(c.Index))
}

// Set stores a value in a cell, and adds that to Writes. There is no other way to change memory.
func (s *State) Set(c Cell, v Value) {
	s.Writes = append(s.Writes, Write{c, s.Get(c), v})
	array, index := s.locate(c)
	s.words += wordsIn(v) - wordsIn(array.Get(index))
	array.Set(index, v)
	if c.System {
		s.deepest[c.Area] = max(s.deepest[c.Area], c.Index)
	}
}

func wordsIn(v Value) int {
	switch {
	case v.Type == piton.Any:
		return 0
	case v.Big != nil:
		return 1 + v.Big.BitLen()/64
	}
	return 1
}

// ForgetWrites empties Writes. The list's memory is used again.
func (s *State) ForgetWrites() { s.Writes = s.Writes[:0] }

// ErrLimit stops a run that is legal, but needs more memory than the tool allows.
var ErrLimit = errors.New("the memory that the run has written would pass the limit of 2^26 words in use")

// CheckLimit returns ErrLimit once the state may not grow any more.
func (s *State) CheckLimit() error {
	if max(s.words, s.deepest[icode.CtrlStk], s.deepest[icode.TempStk]) > limits.Words {
		return ErrLimit
	}
	return nil
}

// Depth returns the number of live cells in a stack. They have the indices 1 to Depth.
func (s *State) Depth(stack icode.SystemArea) int {
	if stack == icode.CtrlStk {
		return s.CellAt(s.CSP).Index
	}
	return s.CellAt(s.TSP).Index
}

// Deepest returns the greatest index ever written in a system area. Every cell beyond holds (NAT 0).
func (s *State) Deepest(area icode.SystemArea) int { return s.deepest[area] }

// Dead reports whether a cell lies in a stack, beyond its pointer.
func (s *State) Dead(c Cell) bool {
	area := icode.SystemArea(c.Area)
	return c.System && area <= icode.TempStk && c.Index > s.Depth(area)
}

// Bytes is about what the written cells take.
func (s *State) Bytes() int {
	const valueBytes, fixed = 24, 4 << 10
	return fixed + valueBytes*s.words
}

// Data returns a view of a data area.
func (s *State) Data(area int) piton.Array[Value] {
	return piton.Array[Value]{Len: s.Source.Areas[area].Values.Len, At: func(i int) Value { return s.Get(Cell{Area: area, Index: i}) }}
}

// Cells returns a view of a system area from one index down to another, which is by rising offset.
func (s *State) Cells(area icode.SystemArea, from, to int) piton.Array[Value] {
	return piton.Array[Value]{Len: max(0, from-to+1), At: func(i int) Value { return s.Get(SystemCell(area, from-i)) }}
}
