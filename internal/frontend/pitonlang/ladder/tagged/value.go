package tagged

import (
	"cmp"
	"math/big"

	"piton-lsp/backend/icode"
	"piton-lsp/piton"
)

// The two tags that R and I have beyond Piton's seven.
const (
	// SysAddr is an address in the system data. Ref is an icode.SystemArea, and the number is the offset.
	SysAddr = piton.Subr + 1 + iota
	// IPC is an address in i-code. Ref is a program, and the number counts words from its prelude.
	IPC
)

// TagName returns the report's name for a tag.
func TagName(tag piton.Type) string {
	switch tag {
	case SysAddr:
		return "SYS-ADDR"
	case IPC:
		return "IPC"
	}
	return tag.String()
}

// A Value is a Piton object, a SysAddr or an IPC. Its methods do exact arithmetic on its number or
// offset, as the logic's PLUS does. Fitting the result in a word is each machine's own work.
type Value piton.Object

// Nat returns a natural.
func Nat(n int) Value { return Value{Type: piton.Nat, Small: int64(n)} }

// Bool returns a Boolean.
func Bool(b bool) Value {
	if b {
		return Value{Type: piton.Bool, Small: 1}
	}
	return Value{Type: piton.Bool}
}

// Label returns the Piton address of an instruction.
func Label(at piton.Place) Value { return Value(at.Object()) }

// Start returns the address of offset 0 in a system area.
func Start(area icode.SystemArea) Value { return Value{Type: SysAddr, Ref: int32(area)} }

// Place returns the instruction that a PC refers to.
func (v Value) Place() piton.Place { return piton.Object(v).Place() }

// Equal reports whether two values have the same tag and contents.
func (v Value) Equal(other Value) bool {
	return v.Ref == other.Ref && piton.Object(v).Equal(piton.Object(other))
}

// Number returns the value's number or offset. The caller must not modify it.
func (v Value) Number() *big.Int { return piton.Object(v).Value() }

// With returns a value with the same tag and area, and another number, which must not change afterwards.
func (v Value) With(n *big.Int) Value {
	result := Value(piton.NumberObject(v.Type, n))
	result.Ref = v.Ref
	return result
}

// As returns the number or offset alone, under another tag.
func (v Value) As(tag piton.Type) Value { return Value{Type: tag, Small: v.Small, Big: v.Big} }

// Plus adds another value's number, and keeps v's tag and area.
func (v Value) Plus(other Value) Value {
	if v.isShort() && other.isShort() {
		v.Small += other.Small
		return v
	}
	return v.With(new(big.Int).Add(v.Number(), other.Number()))
}

// Minus subtracts another value's number, and keeps v's tag and area.
func (v Value) Minus(other Value) Value {
	if v.isShort() && other.isShort() {
		v.Small -= other.Small
		return v
	}
	return v.With(new(big.Int).Sub(v.Number(), other.Number()))
}

// isShort reports whether the number is so small that no sum of two such overflows an int64.
func (v Value) isShort() bool { return v.Big == nil && -1<<62 < v.Small && v.Small < 1<<62 }

// Compare orders two values by their numbers.
func (v Value) Compare(other Value) int {
	if v.Big == nil && other.Big == nil {
		return cmp.Compare(v.Small, other.Small)
	}
	return v.Number().Cmp(other.Number())
}

// Sign returns -1, 0 or +1. It is 0 for F and for a vector of zeros.
func (v Value) Sign() int { return v.Compare(Value{}) }

// Below reports whether the number is one of 0 to count-1.
func (v Value) Below(count int) bool { return v.Big == nil && 0 <= v.Small && v.Small < int64(count) }

// Format prints a value as Lisp does, with the names of a state.
func Format(state *piton.State, v Value) string {
	switch v.Type {
	case SysAddr:
		return "(SYS-ADDR (" + icode.SystemArea(v.Ref).String() + " . " + v.Number().String() + "))"
	case IPC:
		return "(IPC (" + state.Programs[v.Ref].Name + " . " + v.Number().String() + "))"
	}
	return state.Format(piton.Object(v))
}

// Brief is Format for places with little room.
func Brief(state *piton.State, v Value) string {
	if v.Type == SysAddr || v.Type == IPC {
		return Format(state, v)
	}
	return state.Brief(piton.Object(v))
}
