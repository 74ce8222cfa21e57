// Package sbc is stored byte code: the form in which a compiled Scheme program reaches the VLISP
// machines, as section 4.1.1 of the report "The VLISP Byte Code Interpreter" encodes it.
//
// An [Image] is a row of 32-bit words. Each object is a header word and then its cells, and a
// pointer is the address of the first cell. Start with [Word]; the instructions are in table.go.
package sbc

// A Word is a fixnum, an immediate, a header or a pointer, by its two low bits; or else four bytes
// of a string or of code, the first highest.
type Word uint32

const (
	fixnumTag = iota
	immediateTag
	headerTag
	pointerTag
)

// The immediates, but for the characters.
const (
	False       Word = 4*0 + immediateTag
	True        Word = 4*1 + immediateTag
	Unspecified Word = 4*3 + immediateTag
	Undefined   Word = 4*4 + immediateTag
	Null        Word = 4*5 + immediateTag
	Halt        Word = 4*6 + immediateTag
	EmptyEnv    Word = 4*7 + immediateTag
	EOF         Word = 4*8 + immediateTag

	charTag Word = 4*2 + immediateTag
)

// The range of a fixnum, and the most bytes that a header can count.
const (
	MinFixnum = -1 << 29
	MaxFixnum = 1<<29 - 1
	MaxBytes  = 1<<24 - 1
)

// A Kind says what an object is.
type Kind uint8

// The kinds, each with its cells. Only a String and a CodeVector hold bytes.
const (
	Pair         Kind = 0  // car, cdr
	Symbol       Kind = 1  // its name, a string
	Vector       Kind = 2  // the elements
	Closure      Kind = 3  // template, environment
	Location     Kind = 4  // a global's value, and its name: a symbol if other files may share it
	Port         Kind = 5  // as each machine chooses
	Continuation Kind = 6  // template, offset, environment, continuation, then the stack from its top
	Template     Kind = 7  // code vector, then the literals; see also [NameMark]
	Environment  Kind = 8  // the environment around it, then the variables from the last
	String       Kind = 10 // the characters
	CodeVector   Kind = 11 // the instructions
)

// Fixnum returns the word of a number that is in range.
func Fixnum(n int32) Word { return Word(n) << 2 }

// Char returns the word of a character.
func Char(code byte) Word { return Word(code)<<8 | charTag }

// Pointer returns the word that leads to the object whose first cell is at an address.
func Pointer(address int) Word { return Word(address)<<2 | pointerTag }

// Header returns the word that starts an object of so many bytes, which is 4 for each cell.
func Header(kind Kind, mutable bool, bytes int) Word {
	header := Word(bytes)<<8 | Word(kind)<<2 | headerTag
	if mutable {
		header |= mutableBit
	}
	return header
}

const mutableBit = 128

// IsFixnum reports whether the word is a number.
func (w Word) IsFixnum() bool { return w&3 == fixnumTag }

// IsChar reports whether the word is a character.
func (w Word) IsChar() bool { return w&0xFF == charTag }

// IsHeader reports whether the word starts an object.
func (w Word) IsHeader() bool { return w&3 == headerTag }

// IsPointer reports whether the word leads to an object.
func (w Word) IsPointer() bool { return w&3 == pointerTag }

// Int returns a fixnum's value.
func (w Word) Int() int32 { return int32(w) >> 2 }

// Code returns a character's code.
func (w Word) Code() byte { return byte(w >> 8) }

// Address returns where a pointer's first cell is.
func (w Word) Address() int { return int(w >> 2) }

// Kind returns that of a header's object.
func (w Word) Kind() Kind { return Kind(w >> 2 & 31) }

// IsMutable reports whether a program may change a header's object.
func (w Word) IsMutable() bool { return w&mutableBit != 0 }

// Bytes returns the size of a header's object, without the header.
func (w Word) Bytes() int { return int(w >> 8) }

// Cells is Bytes in whole words.
func (w Word) Cells() int { return (w.Bytes() + 3) / 4 }
