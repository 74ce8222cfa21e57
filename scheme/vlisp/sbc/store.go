package sbc

import (
	"encoding/binary"
	"iter"
	"slices"
)

// A Store is a row of objects. [Store.Is] takes any word; the other accessors need a pointer to an object.
type Store []Word

// Headers yields the address of each object's header, from one on.
func (s Store) Headers(first int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for header := first; header < len(s); header += 1 + s[header].Cells() {
			if !yield(header) {
				return
			}
		}
	}
}

// Is reports whether a word leads to a whole object of a kind.
func (s Store) Is(w Word, kind Kind) bool { return s.holds(w) && s.Header(w).Kind() == kind }

func (s Store) holds(w Word) bool {
	address := w.Address()
	if !w.IsPointer() || address < 1 || address > len(s) {
		return false
	}
	header := s[address-1]
	return header.IsHeader() && address+header.Cells() <= len(s)
}

// Header returns the word that starts an object.
func (s Store) Header(object Word) Word { return s[object.Address()-1] }

// Cells returns the words of an object after its header, in place.
func (s Store) Cells(object Word) []Word {
	return s[object.Address():][:s.Header(object).Cells()]
}

// Byte returns one byte of a string or a code vector.
func (s Store) Byte(object Word, index int) byte {
	return byte(s[object.Address()+index/4] >> byteShift(index))
}

// SetByte changes one byte of a string or a code vector.
func (s Store) SetByte(object Word, index int, value byte) {
	cell := &s[object.Address()+index/4]
	*cell = *cell&^(0xFF<<byteShift(index)) | Word(value)<<byteShift(index)
}

func byteShift(index int) int { return 24 - 8*(index&3) }

// AppendBytes appends those of a string or a code vector.
func (s Store) AppendBytes(to []byte, object Word) []byte {
	end := len(to) + s.Header(object).Bytes()
	cells := s.Cells(object)
	to = slices.Grow(to, 4*len(cells))
	for _, cell := range cells {
		to = binary.BigEndian.AppendUint32(to, uint32(cell))
	}
	return to[:end]
}

// Text returns the characters of a string, or the name of a symbol.
func (s Store) Text(object Word) string {
	if s.Is(object, Symbol) {
		object = s[object.Address()]
	}
	return string(s.AppendBytes(nil, object))
}

// NameMark is the last cell but one of a named procedure's template, and the cell before it is the name,
// a string. No compiled code has this word as a literal, so a template without a name cannot be misread.
const NameMark = EmptyEnv

// ProcedureName returns the string that names a closure, or False if it has none. The store may be damaged.
func (s Store) ProcedureName(closure Word) Word {
	template := s.first(closure)
	if !s.Is(template, Template) {
		return False
	}
	cells := s.Cells(template)
	mark := len(cells) - 2
	if mark < 2 || cells[mark] != NameMark || !s.Is(cells[mark-1], String) {
		return False
	}
	return cells[mark-1]
}

// HoldsBytes reports whether the cells of such an object are bytes, and not values.
func (k Kind) HoldsBytes() bool { return k == String || k == CodeVector }

var kindNames = [32]string{
	Pair: "pair", Symbol: "symbol", Vector: "vector", Closure: "procedure", Location: "location", Port: "port",
	Continuation: "continuation", Template: "template", Environment: "environment", String: "string", CodeVector: "code vector",
}

// String names the kind. It is empty for a number that is no kind.
func (k Kind) String() string { return kindNames[k&31] }
