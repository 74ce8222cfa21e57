package report

import (
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Check is the result of check.
type Check struct {
	Proper      bool         `json:"proper"`
	Diagnostics []Diagnostic `json:"diagnostics"`
	// Omitted counts the diagnostics past the limit.
	Omitted int `json:"omitted,omitzero"`
}

// A Place is a span in lines and characters, from 1. Its end is exclusive.
type Place struct {
	File      string `json:"file"`
	Line      int    `json:"line"`
	Column    int    `json:"column"`
	EndLine   int    `json:"endLine"`
	EndColumn int    `json:"endColumn"`
}

// A Diagnostic is one finding.
type Diagnostic struct {
	Place
	Severity string `json:"severity"`
	Code     string `json:"code"`
	Message  string `json:"message"`
	Related  []Note `json:"related,omitempty"`
}

// A Note is a place with a remark.
type Note struct {
	Place
	Message string `json:"message"`
}

// NewPlace converts a span.
func NewPlace(span source.Span) Place {
	line, column := span.File.Position(int(span.Start), source.Runes)
	endLine, endColumn := span.File.Position(int(span.End), source.Runes)
	return Place{span.File.Name, line + 1, column + 1, endLine + 1, endColumn + 1}
}

// NewDiagnostic converts a diagnostic.
func NewDiagnostic(d diag.Diagnostic) Diagnostic {
	out := Diagnostic{Place: NewPlace(d.Span), Severity: d.Severity.String(), Code: string(d.Code), Message: d.Message}
	for _, related := range d.Related {
		out.Related = append(out.Related, Note{NewPlace(related.Span), related.Message})
	}
	return out
}

// NewCheck converts the diagnostics of one or more files.
func NewCheck(proper bool, diagnostics []diag.Diagnostic, omitted int) Check {
	check := Check{Proper: proper, Omitted: omitted}
	for _, d := range diagnostics {
		check.Diagnostics = append(check.Diagnostics, NewDiagnostic(d))
	}
	return check
}
