package diag

import (
	"slices"
	"strings"
	"unicode"

	"piton-lsp/syntax/source"
)

// IgnoreMarker, in a comment, silences a line: the comment's own if it follows code, and otherwise
// the next. Codes after the marker limit it to those.
const IgnoreMarker = "piton:ignore"

// Silences holds the codes that comments silence on each line of a file. No codes means all.
type Silences map[int][]string

// SilencesOf finds the markers in a file's comments.
func SilencesOf(comments []source.Span) Silences {
	lines := Silences{}
	for _, comment := range comments {
		_, rest, found := strings.Cut(comment.Text(), IgnoreMarker)
		if !found {
			continue
		}
		line := comment.Line()
		if strings.TrimSpace(comment.File.LineSpan(line).To(comment.Before()).Text()) == "" {
			line = comment.EndLine() + 1
		}
		lines[line] = strings.FieldsFunc(rest, func(r rune) bool { return r != '-' && !unicode.IsLetter(r) })
	}
	return lines
}

// Hides reports whether a comment silences a diagnostic. None silences an error.
func (s Silences) Hides(d Diagnostic) bool {
	codes, silenced := s[d.Span.Line()]
	return silenced && d.Code.Severity() != Error && (len(codes) == 0 || slices.Contains(codes, string(d.Code)))
}

// Configure gives a diagnostic that is no error the severity that a user's settings ask for.
// One that is milder than its code, because it is less certain, is never raised.
func (d *Diagnostic) Configure(severities map[Code]Severity) {
	severity, set := severities[d.Code]
	milder := d.Severity > d.Code.Severity()
	if set && d.Code.Severity() != Error && (!milder || severity == Off) {
		d.Severity = severity
	}
}
