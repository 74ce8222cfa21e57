package standard

import (
	"iter"
	"slices"

	"piton-lsp/scheme/vlisp/sbc"
)

// A Constant is a standard name whose value is no procedure. It must not be changed.
type Constant struct {
	Name string
	// Operands is empty, except for a form that is no keyword, so that a program may define its name in any
	// of its files. Until then the name holds its own symbol, in place of Value.
	Operands string
	Value    sbc.Word
	Doc      string
}

// IsForm reports whether the name is that of a form, which has Operands.
func (c *Constant) IsForm() bool { return c.Operands != "" }

// Constants yields the standard names that are not procedures.
func Constants() iter.Seq[*Constant] {
	return func(yield func(*Constant) bool) {
		for i := range constants {
			if !yield(&constants[i]) {
				return
			}
		}
	}
}

// ConstantNamed returns the constant with a name, or nil.
func ConstantNamed(name string) *Constant {
	for constant := range Constants() {
		if constant.Name == name {
			return constant
		}
	}
	return nil
}

// Has reports whether a name is that of a standard procedure or constant.
func Has(name string) bool { return Named(name) != nil || ConstantNamed(name) != nil }

// IsAddition reports whether a standard name is one of those that programs often define themselves, since
// R4RS lacks them. In a file that defines it, such a name is never standard, not even before the definition.
func IsAddition(name string) bool {
	return ConstantNamed(name) != nil || slices.Contains(addedProcedures, name)
}
