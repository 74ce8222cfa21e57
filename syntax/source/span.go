package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// A Span is the bytes of a file from Start up to End. The zero Span is nowhere.
type Span struct {
	File       *File
	Start, End int32
}

// Text returns what the span covers.
func (s Span) Text() string {
	if s.File == nil {
		return ""
	}
	return s.File.Text[s.Start:s.End]
}

// Len returns the span's length in bytes.
func (s Span) Len() int { return int(s.End - s.Start) }

// Contains reports whether inner lies within s.
func (s Span) Contains(inner Span) bool {
	return s.File == inner.File && s.Start <= inner.Start && inner.End <= s.End
}

// Touches reports whether the spans overlap or meet.
func (s Span) Touches(other Span) bool {
	return s.File == other.File && s.Start <= other.End && other.Start <= s.End
}

// To returns the span from the start of s to the end of last, or s if last is elsewhere.
func (s Span) To(last Span) Span {
	if last.File != s.File || last.End < s.Start {
		return s
	}
	return Span{s.File, s.Start, last.End}
}

// Before returns the empty span at the start of s.
func (s Span) Before() Span { return Span{s.File, s.Start, s.Start} }

// After returns the empty span at the end of s.
func (s Span) After() Span { return Span{s.File, s.End, s.End} }

// Line returns the line, from 0, on which the span starts.
func (s Span) Line() int { return s.File.Line(int(s.Start)) }

// EndLine returns the line, from 0, on which the span ends.
func (s Span) EndLine() int { return s.File.Line(int(s.End)) }

// FirstLine returns the part of the span that is on its first line.
func (s Span) FirstLine() Span {
	if at := strings.IndexAny(s.Text(), "\r\n"); at >= 0 {
		s.End = s.Start + int32(at)
	}
	return s
}

// String returns "file:line:column", counting from 1.
func (s Span) String() string {
	if s.File == nil {
		return "(no source)"
	}
	line, column := s.File.Position(int(s.Start), Runes)
	return fmt.Sprintf("%s:%d:%d", s.File.Name, line+1, column+1)
}

// An Edit replaces a span with a text.
type Edit struct {
	Span Span
	Text string
}

// Apply returns the text of f after those edits that are to f. They must not overlap.
func Apply(f *File, edits []Edit) string {
	edits = slices.Clone(edits)
	slices.SortStableFunc(edits, func(a, b Edit) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	var out strings.Builder
	at := int32(0)
	for _, edit := range edits {
		if edit.Span.File == f {
			out.WriteString(f.Text[at:edit.Span.Start])
			out.WriteString(edit.Text)
			at = edit.Span.End
		}
	}
	out.WriteString(f.Text[at:])
	return out.String()
}
