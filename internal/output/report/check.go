package report

import (
	"fmt"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Check is the result of check.
type Check struct {
	Proper      bool         `json:"proper"`
	Diagnostics []Diagnostic `json:"diagnostics"`
	// Omitted counts the diagnostics past the limit.
	Omitted int `json:"omitted,omitzero"`
	// Unread lists what could not be checked.
	Unread []Unread `json:"unread,omitempty"`
}

// An Unread says why something could not be checked. File is empty for a folder.
type Unread struct {
	File    string `json:"file,omitempty"`
	Message string `json:"message"`
}

func (c Check) omission() string {
	return fmt.Sprintf("%s omitted, past the limit of %s errors and %[2]s others", words.Count(c.Omitted, "more diagnostic"), words.Number(limits.Diagnostics))
}

// level returns the severity in a format that has one name for all below a warning.
func level(d Diagnostic, lowest string) string {
	if d.Severity == "error" || d.Severity == "warning" {
		return d.Severity
	}
	return lowest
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
