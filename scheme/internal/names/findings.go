package names

import (
	"cmp"
	"slices"

	"piton-lsp/scheme"
	"piton-lsp/syntax/diag"
)

// Findings returns the parser's diagnostics and a checker's, sorted by place.
func Findings(program *scheme.Program, checked diag.List) diag.List {
	var all diag.List
	all.Append(program.Problems.Items...)
	all.Omitted += program.Problems.Omitted
	if !isGuessed(program) {
		all.Append(withoutIntendedFailures(program, checked.Items)...)
		all.Omitted += checked.Omitted
	}
	slices.SortStableFunc(all.Items, func(a, b diag.Diagnostic) int {
		return cmp.Or(cmp.Compare(a.Span.Start, b.Span.Start), cmp.Compare(a.Severity, b.Severity))
	})
	return all
}

// isGuessed reports whether the reader had to guess where forms end. Any other error might come from the guess.
func isGuessed(program *scheme.Program) bool {
	return program.Syntax.Cut || slices.ContainsFunc(program.Syntax.Problems.Items, func(d diag.Diagnostic) bool {
		return d.Code == diag.UnclosedParen || d.Code == diag.UnmatchedParen || d.Code == diag.UnclosedString || d.Code == diag.UnclosedComment
	})
}

// withoutIntendedFailures drops the warnings that an expression is sure to fail, where a test expects just that.
func withoutIntendedFailures(program *scheme.Program, found []diag.Diagnostic) []diag.Diagnostic {
	return slices.DeleteFunc(slices.Clone(found), func(d diag.Diagnostic) bool {
		intends := func(test *scheme.Test) bool { return test.Fails != nil && test.At.Contains(d.Span) }
		return d.Code == diag.CertainFailure && d.Severity != diag.Error && slices.ContainsFunc(program.Tests, intends)
	})
}
