// Package diag describes errors and warnings about source text, in the one form that the command
// line and the editors both show.
//
// A [Diagnostic] has a place, a stable [Code] that decides its usual severity, and a message. It may
// also have related places and fixes. Start with [List.Add], then [Diagnostic.Note] and
// [Diagnostic.Replace]. Messages are clipped and made safe to print, so they may quote users' text.
package diag

import (
	"fmt"

	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Severity is numbered as in the Language Server Protocol. Error is kept for text that is
// unreadable and states that are improper.
type Severity uint8

// The severities, gravest first.
const (
	Error Severity = iota + 1
	Warning
	Info
	Hint
	// Off hides a diagnostic.
	Off
)

var severityNames = [...]string{Error: "error", Warning: "warning", Info: "info", Hint: "hint", Off: "off"}

func (s Severity) String() string { return severityNames[s] }

// ParseSeverity is the inverse of String.
func ParseSeverity(name string) (Severity, bool) {
	for s := Error; s <= Off; s++ {
		if s.String() == name {
			return s, true
		}
	}
	return 0, false
}

// A Diagnostic is one finding, on the token that causes it.
type Diagnostic struct {
	Span     source.Span
	Severity Severity
	Code     Code
	Message  string
	Related  []Related
	Fixes    []Fix
}

// Related is another place that explains a diagnostic.
type Related struct {
	Span    source.Span
	Message string
}

// A Fix is a set of edits that removes a diagnostic's cause.
type Fix struct {
	Title string
	Edits []source.Edit
}

// New returns a diagnostic with its code's usual severity.
func New(span source.Span, code Code, format string, args ...any) Diagnostic {
	return Diagnostic{Span: span, Severity: code.Severity(), Code: code, Message: message(format, args)}
}

func message(format string, args []any) string {
	return words.Printable(words.Clip(fmt.Sprintf(format, args...), 1000))
}

// Note adds a related place.
func (d *Diagnostic) Note(span source.Span, format string, args ...any) *Diagnostic {
	if span.File != nil {
		d.Related = append(d.Related, Related{span, message(format, args)})
	}
	return d
}

// Replace adds a fix of one edit.
func (d *Diagnostic) Replace(title string, span source.Span, text string) *Diagnostic {
	d.Fixes = append(d.Fixes, Fix{words.Printable(title), []source.Edit{{Span: span, Text: text}}})
	return d
}

// A List collects diagnostics. It keeps a bounded number of errors and of others, so that a
// flood of warnings cannot hide an error.
type List struct {
	Items []Diagnostic
	// Errors counts every error reported, kept or not.
	Errors int
	// Omitted counts what was reported and not kept.
	Omitted int
}

// Add reports a diagnostic. The result is valid until the list next grows.
func (l *List) Add(span source.Span, code Code, format string, args ...any) *Diagnostic {
	kept := l.admit(code.Severity())
	if !kept {
		return new(Diagnostic)
	}
	l.Items = append(l.Items, New(span, code, format, args...))
	return &l.Items[len(l.Items)-1]
}

// Append reports finished diagnostics.
func (l *List) Append(items ...Diagnostic) {
	for _, d := range items {
		kept := l.admit(d.Severity)
		if kept {
			l.Items = append(l.Items, d)
		}
	}
}

// admit counts a diagnostic, and reports whether there is room to keep it.
func (l *List) admit(severity Severity) bool {
	room := len(l.Items)-min(l.Errors, limits.Diagnostics) < limits.Diagnostics
	if severity == Error {
		room = l.Errors < limits.Diagnostics
		l.Errors++
	}
	if !room {
		l.Omitted++
	}
	return room
}
