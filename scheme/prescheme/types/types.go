// Package types has the types of PreScheme: six basic ones, and procedures.
package types

import "strings"

// A Kind is the outermost part of a type.
type Kind uint8

// The kinds.
const (
	Int Kind = iota
	Bool
	Chr
	String
	Port
	// Pointer is a pointer to Ints.
	Pointer
	Procedure
	// Any is the result of a primitive that has no useful value, and so fits every type.
	// No expression has it: inference settles each use.
	Any
)

var names = [...]string{"Int", "Bool", "Chr", "String", "Port", "Pointer", "Procedure", "any"}

func (k Kind) String() string { return names[k] }

// A Type is immutable. The zero Type is Int.
type Type struct {
	Kind Kind
	// Parameters and Result belong to a Procedure.
	Parameters []*Type
	Result     *Type
}

// String gives a procedure's type as (Int Chr -> Bool). A very large one is cut short.
func (t *Type) String() string {
	var out strings.Builder
	t.write(&out)
	return out.String()
}

func (t *Type) write(out *strings.Builder) {
	// Types share their parts, so a short program can have one of exponential length.
	const longest = 400
	switch {
	case t.Kind != Procedure:
		out.WriteString(t.Kind.String())
	case out.Len() > longest:
		out.WriteString("…")
	default:
		out.WriteByte('(')
		for _, parameter := range t.Parameters {
			parameter.write(out)
			out.WriteByte(' ')
		}
		out.WriteString("-> ")
		t.Result.write(out)
		out.WriteByte(')')
	}
}
