// Package check decides whether a parsed file is a PreScheme program, and infers its types.
package check

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/types"
	"piton-lsp/syntax/diag"
)

// Info is what is known of a program. A broken one has types as far as its text makes sense.
type Info struct {
	Program *scheme.Program
	// Diagnostics includes the parser's, and is sorted by place. Omitted counts those past the limit.
	Diagnostics []diag.Diagnostic
	Omitted     int
	// Proper is set when there is no error. Only then can the program be lowered.
	Proper bool
}

// TypeOf returns an expression's type. Equal types are the same pointer.
func (info *Info) TypeOf(e scheme.Expr) *types.Type { panic("not written yet") }

// TypeOfVariable returns a variable's type, or nil for a primitive or an unbound name.
func (info *Info) TypeOfVariable(binding *scheme.Binding) *types.Type { panic("not written yet") }

// Known returns the procedure that a variable always holds, or nil: the variable is bound to a
// lambda, and never assigned. A call of such a variable is direct.
func (info *Info) Known(binding *scheme.Binding) *scheme.Lambda { panic("not written yet") }

// IsValue reports whether a procedure is used as a value, and not only called by name or where it stands.
func (info *Info) IsValue(lambda *scheme.Lambda) bool { panic("not written yet") }

// Check checks a program, with its tests.
func Check(program *scheme.Program) *Info { panic("not written yet") }
