// Package flow follows the depth and types of the temporary stack through a state's programs.
package flow

import (
	"context"

	"piton-lsp/internal/diag"
	"piton-lsp/internal/source"
	"piton-lsp/piton"
	"piton-lsp/piton/proper"
)

// A Result is what is known of every run of a state. It is safe for concurrent use.
type Result struct {
	Diagnostics []diag.Diagnostic
}

// A Bound is the most that a stack can need.
type Bound struct {
	Bounded bool
	Cells   int
	// Reason and At say why there is no bound.
	Reason string
	At     source.Span
}

// An Obligation is a precondition that is left to prove.
type Obligation struct {
	At   piton.Place
	Text string
}

// Analyze analyses an outline. Its only error is that of the context.
func Analyze(ctx context.Context, checked *proper.Result, runnable bool) (*Result, error) {
	return &Result{}, ctx.Err()
}

// StackAfter returns the stack after an instruction, top on the right.
func (r *Result) StackAfter(piton.Place) (text string, ok bool) { return "", false }

// Effect returns what a program takes and leaves.
func (r *Result) Effect(program int) (text string, ok bool) { return "", false }

// LocalType returns the type of a local at an instruction, or "".
func (r *Result) LocalType(at piton.Place, local int) string { return "" }

// AreaType returns the type of a data area's values, or "".
func (r *Result) AreaType(area int) string { return "" }

// Bounds returns the most that each stack can need.
func (r *Result) Bounds() (temp, ctrl Bound) { return }

// LimitsFix sets the declared limits to the bounds. It is nil if there is nothing to do.
func (r *Result) LimitsFix() *diag.Fix { return nil }

// Obligations returns the preconditions that are left to prove.
func (r *Result) Obligations() []Obligation { return nil }

// Proven reports whether an instruction's precondition holds on every run.
func (r *Result) Proven(piton.Place) bool { return false }

// Summary is the verdict in a few words.
func (r *Result) Summary() string { return "not analysed" }
