// Package origin leads compiled PreScheme back to its source. The lowering inlines procedures and
// turns every call into a jump, and these marks let a failure or a debugger still show the user's
// own expressions and calls.
package origin

import (
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// A Site is the source of a piece of code.
type Site struct {
	At source.Span
	// Procedure is the user's procedure that the text is in, or nil at top level.
	Procedure *scheme.Lambda
	// InlinedAt is the call that this copy of the procedure stands for, or nil.
	InlinedAt *Site
	// Generated marks code that the lowering added for the expression, such as the saving of a
	// variable. A debugger does not stop there, and coverage does not count it.
	Generated bool
}

// A Transfer says what a jump means in the source. Whoever follows them can keep the user's call
// stack, which is bounded, since no call out of tail position leads back to its caller.
type Transfer uint8

// The transfers.
const (
	// TailCall replaces the current call.
	TailCall Transfer = iota
	// Call is one out of tail position. It starts a call, which a Return ends.
	Call
	// Return goes on in the caller, after the innermost Call.
	Return
	// Jump stays in the current call, as where the arms of a test join.
	Jump
)

// AsGenerated returns the site of code that the compiler adds for the expression at this one.
func (s *Site) AsGenerated() *Site {
	if s.Generated {
		return s
	}
	added := *s
	added.Generated = true
	return &added
}
