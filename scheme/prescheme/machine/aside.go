package machine

import (
	"io"
	"slices"

	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/scheme/prescheme/types"
)

// An Aside is a copy of the abstract machine on which a debugger's watch applies primitives. Nothing that
// it does can be seen from the original: it reads ahead in the same inputs, drops what it writes to files,
// and can open none.
type Aside struct{ Machine *Abstract }

// Aside returns such a copy, which sends up to so many bytes of its standard output to a writer.
func (m *Abstract) Aside(output io.Writer, maxOutput int) Aside {
	copied := m.Clone()
	copied.ports.Isolate(output, maxOutput)
	copied.ports.test = nil
	copied.ended, copied.failure = false, nil
	copied.program = new(*m.program)
	copied.program.Strings = slices.Clip(m.program.Strings)
	return Aside{copied}
}

// Apply is [Abstract.Calculate] for any primitive, with all its operands. One that has no useful value gives 0.
func (a Aside) Apply(op primitive.Op, operands ...Value) (Value, error) {
	if err := checkCount(op, operands); err != nil {
		return 0, err
	}
	return a.Machine.apply(op, operands, types.Int)
}

// NewString returns a string constant, which the program need not have.
func (a Aside) NewString(text string) Value {
	program := a.Machine.program
	index := slices.Index(program.Strings, text)
	if index < 0 {
		index = len(program.Strings)
		program.Strings = append(program.Strings, text)
	}
	return NewValue(types.String, int32(index))
}
