package prescheme

import (
	"piton-lsp/scheme"
	"piton-lsp/scheme/prescheme/internal/lower"
	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Options says how a program is lowered.
type Options struct {
	// Test, if set, is evaluated in place of the program's last expression.
	Test *scheme.Test
	// NoInline keeps every procedure, call and variable of the source, for a debugger or for coverage.
	NoInline bool
	// OnlyReached leaves out, even with NoInline, the procedures that a Test cannot reach.
	OnlyReached bool
	// SkipIndependent also leaves out the definitions of [Program.LowerIndependent] that a Test cannot reach.
	SkipIndependent bool
}

// Pure is a program in Pure PreScheme.
type Pure struct{ program *pure.Program }

// An Error is a refusal to compile a program, with its place.
type Error struct{ diag.Diagnostic }

func (e *Error) Error() string { return e.Message }

// Lower takes a program to Pure PreScheme. It returns an [*Error] if the program is not proper, or has
// more than a million expressions.
func (p *Program) Lower(options Options) (*Pure, error) {
	if !p.Proper {
		return nil, p.firstError()
	}
	program, refusal := p.lowered(options)
	if refusal != nil {
		return nil, &Error{*refusal}
	}
	return &Pure{program}, nil
}

// LowerIndependent returns a program of just the independent definitions, or nil if there are none. Those
// neither affect another form, nor read what another may change. If that program runs to its end, tests may
// be lowered with Options.SkipIndependent.
func (p *Program) LowerIndependent() *Pure {
	if !p.Proper {
		return nil
	}
	program := p.suite().LowerIndependent()
	if program == nil {
		return nil
	}
	return &Pure{program}
}

func (p *Program) lowered(options Options) (*pure.Program, *diag.Diagnostic) {
	if options.Test != nil && (options.OnlyReached || !options.NoInline) {
		return p.suite().Lower(options.Test, options.NoInline, options.SkipIndependent)
	}
	return lower.Lower(p.Info, options.Test, options.NoInline)
}

func (p *Program) firstError() *Error {
	for _, problem := range p.Diagnostics {
		if problem.Severity == diag.Error {
			return &Error{problem}
		}
	}
	// Warnings can use up the room for diagnostics.
	return &Error{diag.New(p.Program.Syntax.File.Span(0, 0), diag.LimitExceeded, "the program has an error among more problems than can be listed")}
}

// String returns the program as formatted text, which reads back and gives the same answer.
func (p *Pure) String() string { return p.program.String() }

// Listing returns the text of [Pure.String], and the source of each of its lines. A line that has
// no source has an empty span.
func (p *Pure) Listing() (string, []source.Span) { return p.program.Listing() }
