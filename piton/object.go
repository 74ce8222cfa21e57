// Package piton describes the Piton language: its objects, its states and its instructions.
// The definition is J Strother Moore's report "Piton: A Verified Assembly Level Language"
// (Computational Logic, 1988), whose names are used here where it has one.
//
// Piton is a stack machine. A state has programs, named data areas, a temporary stack for
// operands and a control stack of frames. Every object carries its type, and an instruction
// whose precondition fails stops the machine with an error in the program status word (psw).
//
// This package holds only the data that the other stages share. Start at [State], and at [Op],
// whose [Info] is a row of the one instruction table. Package analysis makes a state from text,
// and package interp runs one.
package piton

import (
	"fmt"
	"iter"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// Type is the tag of an object.
type Type uint8

// The seven types. No object has the type Any: the instruction table uses it for an operand of any type.
const (
	Any Type = iota
	Nat
	Int
	Bool
	Bitv
	Addr
	PC
	Subr
)

var typeNames = [...]string{"ANY", "NAT", "INT", "BOOL", "BITV", "ADDR", "PC", "SUBR"}

func (t Type) String() string { return typeNames[t] }

// TypeNames returns the seven tags.
func TypeNames() []string { return slices.Clone(typeNames[Nat:]) }

// TypeNamed returns the type with that tag, or Any.
func TypeNamed(name string) Type { return Type(slices.Index(typeNames[Nat:], name) + 1) }

// An Object is a tagged value.
type Object struct {
	Type Type
	// Ref is the index of the data area of an Addr, or of the program of a PC or Subr.
	Ref int32
	// Small is the value of a Nat or Int, the bits of a Bitv, 1 or 0 for a Bool,
	// or the offset of an Addr or PC.
	Small int64
	// Big replaces Small exactly when the value does not fit there. It is never modified.
	Big *big.Int
}

// NumberObject returns the Nat, Int or Bitv with the given value. The caller must not modify
// the value afterwards.
func NumberObject(t Type, value *big.Int) Object {
	if value.IsInt64() {
		return Object{Type: t, Small: value.Int64()}
	}
	return Object{Type: t, Big: value}
}

// Value returns the number in a Nat, Int or Bitv. The caller must not modify it.
func (o Object) Value() *big.Int {
	if o.Big != nil {
		return o.Big
	}
	return big.NewInt(o.Small)
}

// Equal reports whether two objects of one state are the same.
func (o Object) Equal(other Object) bool {
	if o.Big != nil && other.Big != nil {
		return o.Type == other.Type && o.Big.Cmp(other.Big) == 0
	}
	return o == other
}

// A Place is an instruction: its program's index, and its offset in that program's body.
type Place struct{ Program, Offset int }

// Object returns the place as a program address.
func (p Place) Object() Object {
	return Object{Type: PC, Ref: int32(p.Program), Small: int64(p.Offset)}
}

// Place is the inverse of Place.Object.
func (o Object) Place() Place { return Place{int(o.Ref), int(o.Small)} }

// Format prints an object of this state as Lisp does.
func (s *State) Format(o Object) string {
	var text string
	switch o.Type {
	case Bool:
		text = "FT"[o.Small : o.Small+1]
	case Bitv:
		digits := o.Value().Text(2)
		digits = strings.Repeat("0", max(0, s.WordSize-len(digits))) + digits
		text = "(" + strings.Join(strings.Split(digits, ""), " ") + ")"
	case Addr:
		text = "(" + s.Areas[o.Ref].Name + " . " + strconv.FormatInt(o.Small, 10) + ")"
	case PC:
		text = "(" + s.Programs[o.Ref].Name + " . " + strconv.FormatInt(o.Small, 10) + ")"
	case Subr:
		text = s.Programs[o.Ref].Name
	default:
		text = strconv.FormatInt(o.Small, 10)
		if o.Big != nil {
			text = o.Big.String()
		}
	}
	return "(" + o.Type.String() + " " + text + ")"
}

// Brief is Format for places with little room: a bit vector is in hexadecimal, and the middle
// of a long number is left out.
func (s *State) Brief(o Object) string {
	var digits string
	switch {
	case o.Type == Bitv && s.WordSize > 8:
		digits = strings.ToUpper(o.Value().Text(16))
		digits = "#x" + strings.Repeat("0", max(0, (s.WordSize+3)/4-len(digits))) + digits
	case o.Big != nil:
		digits = o.Big.String()
	default:
		return s.Format(o)
	}
	if len(digits) > 48 {
		digits = digits[:20] + "…" + digits[len(digits)-20:]
	}
	return "(" + o.Type.String() + " " + digits + ")"
}

// An Array is a read-only sequence whose elements are made on demand, because a data area or a
// stack may hold millions in a more compact form.
type Array[T any] struct {
	Len int
	At  func(index int) T
}

// ArrayOf returns an array of the items.
func ArrayOf[T any](items []T) Array[T] {
	return Array[T]{len(items), func(i int) T { return items[i] }}
}

// All yields each index and element.
func (a Array[T]) All() iter.Seq2[int, T] {
	return func(yield func(int, T) bool) {
		for i := range a.Len {
			if !yield(i, a.At(i)) {
				return
			}
		}
	}
}

// Reversed returns the array from its other end.
func (a Array[T]) Reversed() Array[T] {
	return Array[T]{a.Len, func(i int) T { return a.At(a.Len - 1 - i) }}
}

// Range says which numbers of a type, Nat or Int, fit in a word.
func Range(t Type, wordSize int) string {
	switch {
	case t == Nat && wordSize <= 64:
		return fmt.Sprintf("a NAT is from 0 to %d", ^uint64(0)>>(64-wordSize))
	case t == Nat:
		return fmt.Sprintf("a NAT is from 0 to 2^%d-1", wordSize)
	case wordSize <= 64:
		least := int64(-1) << (wordSize - 1)
		return fmt.Sprintf("an INT is from %d to %d", least, ^least)
	}
	return fmt.Sprintf("an INT is from -2^%d to 2^%[1]d-1", wordSize-1)
}
