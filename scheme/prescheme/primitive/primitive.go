// Package primitive is the one table of PreScheme's built-in procedures. The type checker, the
// machines, the compilers, hover, completion and the manual all draw on it.
package primitive

import (
	"iter"
	"strings"
	"sync"

	"piton-lsp/scheme/prescheme/types"
)

// An Op is a primitive. The zero Op is none.
type Op uint8

// The primitives. Their numbers may change.
const (
	None Op = iota
	Add
	Subtract
	Multiply
	Abs
	Quotient
	Remainder
	Less
	LessOrEqual
	Equal
	GreaterOrEqual
	Greater
	IsZero
	IsPositive
	IsNegative
	Not
	ShiftLeft
	ShiftRight
	LowBits
	And
	Or
	Xor
	Complement
	CharToInt
	IntToChar
	CharEqual
	CharLess
	IsEOF
	MakeVector
	VectorRef
	VectorSet
	ByteRef
	ByteSet
	AddrAdd
	AddrSubtract
	AddrLess
	AddrEqual
	AddrToInt
	IntToAddr
	AddrToString
	ReadChar
	PeekChar
	WriteChar
	WriteInt
	Write
	Newline
	ForceOutput
	CurrentInput
	CurrentOutput
	OpenInput
	OpenOutput
	CloseInput
	CloseOutput
	IsNullPort
	PortToInt
	IntToPort
	ReadImage
	WriteImage
	Exit
	Err
	WrappingAdd
	WrappingSubtract
	WrappingMultiply
	LogicalShiftLeft
	LogicalShiftRight
)

// Info describes a primitive.
type Info struct {
	Name       string
	Parameters []Parameter
	// Required is the least number of operands. The most is that of the Parameters, unless Variadic
	// lets the last one repeat.
	Required int
	Variadic bool
	Result   types.Kind
	Doc      string
}

// A Parameter is an operand's name in the manual, and its type.
type Parameter struct {
	Name string
	Type types.Kind
}

// Info returns the primitive's row, which must not be changed.
func (op Op) Info() *Info { return &table[op] }

func (op Op) String() string { return table[op].Name }

// All yields every primitive.
func All() iter.Seq[Op] {
	return func(yield func(Op) bool) {
		for op := None + 1; int(op) < len(table) && yield(op); op++ {
		}
	}
}

var byName = sync.OnceValue(func() map[string]Op {
	ops := map[string]Op{}
	for op := range All() {
		ops[op.String()] = op
	}
	return ops
})

// Named returns the primitive with a name, or with its 1992 spelling, which starts with %. Else it returns None.
func Named(name string) Op { return byName()[strings.TrimPrefix(name, "%")] }

// Constants yields the built-in names that are Ints, with their values.
func Constants() iter.Seq2[string, int32] {
	return func(yield func(string, int32) bool) {
		_ = yield("bytes-per-word", 4) && yield("useful-bits-per-word", 32)
	}
}
