package machine

import (
	"fmt"

	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/types"
)

// A Value is a word with the abstract machine's tag. A pointer, and a string made from one, also
// knows its vector, so that an access that strays into another vector is still a failure.
type Value uint64

const (
	kindShift   = 32
	vectorShift = 36
)

// The tags of values that no expression has. A global that has no value yet has the tag types.Any.
const (
	// savedEnv is an environment on the stack. Environments only grow from it, so its size names it.
	savedEnv = types.Any + 1 + iota
	// cell is the heap pointer of a global.
	cell
)

// NewValue tags a word. A String is an index in the program's Strings, or a negated address.
func NewValue(kind types.Kind, word int32) Value { return Value(kind)<<kindShift | Value(uint32(word)) }

// Kind returns the tag.
func (v Value) Kind() types.Kind { return types.Kind(v >> kindShift & 15) }

// Word returns the value without its tag, as the concrete machine has it.
func (v Value) Word() int32 { return int32(v) }

func (v Value) vector() int { return int(v >> vectorShift) }

func (v Value) inVector(vector int) Value { return v | Value(vector)<<vectorShift }

func integer(n int32) Value { return NewValue(types.Int, n) }

func boolean(holds bool) Value {
	if holds {
		return NewValue(types.Bool, 1)
	}
	return NewValue(types.Bool, 0)
}

// Print returns a value as Scheme writes it.
func (m *Abstract) Print(v Value) string {
	switch v.Kind() {
	case types.String:
		return bytecode.QuoteString(string(m.characters(v)))
	case savedEnv:
		return fmt.Sprintf("#<environment of %d>", v.Word())
	case cell:
		return fmt.Sprintf("#<cell %d>", v.Word())
	}
	return m.program.Print(v.Kind(), v.Word())
}
