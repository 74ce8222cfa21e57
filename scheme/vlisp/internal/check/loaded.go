package check

import (
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp/standard"
	"piton-lsp/syntax/diag"
)

// LoadError returns the first of the parser's errors that keeps a file from being loaded, or nil.
//
// A library often has parts that its loader does not use. So a form that only other Schemes have is no
// obstacle: it fails when it is reached. The exception is a macro that would change the meaning of other
// text, since it has a standard name, or one that the earlier files of the run use.
func LoadError(program *scheme.Program, earlier []*scheme.Program) *diag.Diagnostic {
	isWhole := program.Syntax.Problems.Errors == 0 && program.Problems.Omitted == 0
	for i, d := range program.Problems.Items {
		if d.Severity == diag.Error && (d.Code != diag.Unsupported || !isWhole) {
			return &program.Problems.Items[i]
		}
	}
	for _, form := range program.Body {
		bad, isBad := form.(*scheme.Bad)
		if isBad && bad.Macro != "" && isTaken(bad.Macro, earlier) {
			return ErrorOf(program, bad)
		}
	}
	return nil
}

// isTaken reports whether a name is standard, or a global of one of some programs.
func isTaken(name string, programs []*scheme.Program) bool {
	for form := range scheme.Forms(scheme.VLISP) {
		if form.Name == name {
			return true
		}
	}
	isIt := func(b *scheme.Binding) bool { return b.Kind == scheme.Global && b.Name == name }
	return standard.Has(name) || slices.ContainsFunc(programs, func(p *scheme.Program) bool { return slices.ContainsFunc(p.Bindings, isIt) })
}

// ErrorOf returns the first error in some ill-formed text. The use of a macro has none, and gives nil.
func ErrorOf(program *scheme.Program, bad *scheme.Bad) *diag.Diagnostic {
	for i, d := range program.Problems.Items {
		if d.Severity == diag.Error && bad.At.Contains(d.Span) {
			return &program.Problems.Items[i]
		}
	}
	return nil
}
