// Package sourcemap leads from generated text back to the text that a compiler made it from.
//
// A generated file names its map in a comment. The map is in the standard format (version 3,
// ECMA-426): a list of segments, each of which says that the generated text from one line and
// column onwards came from one line and column of a source. A source may name a map in its turn,
// and then the two compose.
//
// The library neelance/sourcemap decodes and encodes the segments. The better-known go-sourcemap cannot
// write a map, and its lookups give a source to text that has none.
//
// Start with [Set], which holds the maps that have been read. load.go fills a Set, with the help of
// decode.go for the format and url.go for the names of files. [Origins] adds the source's places to
// diagnostics, and write.go makes a map.
package sourcemap

import (
	"cmp"
	"fmt"
	"path/filepath"
	"sort"
	"strings"
	"unicode/utf8"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Set holds the maps of some files. It is safe for concurrent use once they are loaded.
// A nil Set has no maps.
type Set struct {
	// segments has the segments of each generated file, in the order of its text.
	segments map[*source.File][]segment
}

// A position counts from 0, and its column is in UTF-16 code units.
type position struct{ line, column int }

func (p position) compare(q position) int {
	return cmp.Or(cmp.Compare(p.line, q.line), cmp.Compare(p.column, q.column))
}

func (p position) isBefore(q position) bool { return p.compare(q) < 0 }

// A segment reaches up to the next one, or to the end of its line.
type segment struct {
	generated, original position
	// file is nil for text that has no source, such as a compiler's own support code.
	file *source.File
	// isWithheld says that the source's text must stay out of reports.
	isWithheld bool
}

// Origin returns the place that a span was compiled from, or the zero span if there is none. It follows
// a chain of maps as far as it leads. A map says only where a piece of source starts, so the result
// runs from there to the end of the line.
//
// A map can name any file, so a student's could have a grader's report print the model answer. The
// result is therefore empty, a place without text, unless its text came from the folder of the file
// that named the first map. A report must quote nothing of a line whose origin is empty.
func (s *Set) Origin(span source.Span) source.Span {
	var origin source.Span
	// Loading refuses a cycle, but the bound makes that certain.
	for range maxChain {
		span = s.step(span)
		if span.File == nil {
			break
		}
		origin = span
	}
	return origin
}

// step follows one map.
func (s *Set) step(span source.Span) source.Span {
	if s == nil || len(s.segments[span.File]) == 0 {
		return source.Span{}
	}
	segments := s.segments[span.File]
	start, end := positionOf(span.Before()), positionOf(span.After())
	next := sort.Search(len(segments), func(i int) bool { return start.isBefore(segments[i].generated) })
	if next > 0 && segments[next-1].generated.line == start.line && segments[next-1].file != nil {
		return segments[next-1].span()
	}
	// A compiler may mark the opcode, and not the parenthesis before it.
	if next < len(segments) && segments[next].generated.line == start.line && segments[next].generated.isBefore(end) {
		return segments[next].span()
	}
	return source.Span{}
}

func positionOf(span source.Span) position {
	line, column := span.File.Position(int(span.Start), source.UTF16)
	return position{line, column}
}

// span returns the rest of the segment's line in the source. For a column past the end, that is the whole line.
func (s segment) span() source.Span {
	if s.file == nil {
		return source.Span{}
	}
	line := s.file.LineSpan(s.original.line)
	// File.Offset walks along the line, which is too slow for many segments on a very long one.
	skipped := sort.Search(line.Len(), func(i int) bool {
		at := int(line.Start) + i
		for at > int(line.Start) && !utf8.RuneStart(s.file.Text[at]) {
			at--
		}
		_, column := s.file.Position(at, source.UTF16)
		return column >= s.original.column
	})
	if skipped < line.Len() {
		line.Start += int32(skipped)
	}
	if s.isWithheld {
		return line.Before()
	}
	return line
}

// Origins is a function such as [Set.Origin]. A nil one knows no origins.
type Origins func(source.Span) source.Span

// Of returns a span's origin, or the zero span.
func (o Origins) Of(span source.Span) source.Span {
	if o == nil {
		return source.Span{}
	}
	return o(span)
}

// Shown returns a span's origin or, if it has none, the span itself.
func (o Origins) Shown(span source.Span) source.Span { return cmp.Or(o.Of(span), span) }

// NoteStart begins the message of each related place that Annotate adds.
const NoteStart = "compiled from"

// Annotate adds origins to a diagnostic as related places. The diagnostic's own origin comes first, and
// each related place that it already had is followed by that place's origin.
func (o Origins) Annotate(d diag.Diagnostic) diag.Diagnostic {
	others := d.Related
	d.Related = nil
	o.note(&d, d.Span)
	for _, related := range others {
		d.Related = append(d.Related, related)
		o.note(&d, related.Span)
	}
	return d
}

func (o Origins) note(d *diag.Diagnostic, span source.Span) {
	origin := o.Of(span)
	if origin.File == nil {
		return
	}
	// The text is quoted, because a related place is shown without its line.
	text := strings.TrimSpace(words.Clip(origin.Text(), 100))
	if text == "" {
		d.Note(origin, "%s here", NoteStart)
		return
	}
	d.Note(origin, "%s: %s", NoteStart, strings.ReplaceAll(text, "\t", " "))
}

// Cite returns a text with a span's origin after it in parentheses, for a view that has no related places.
func (o Origins) Cite(text string, span source.Span) string {
	brief := o.Brief(span)
	if brief == "" {
		return text
	}
	return text + " (" + brief + ")"
}

// CiteNoted is Cite for the message of a diagnostic that Annotate has returned. If the diagnostic's own
// place has no origin, as in a test that someone wrote for generated code, that of a related one serves.
func CiteNoted(d diag.Diagnostic) string {
	for _, related := range d.Related {
		if strings.HasPrefix(related.Message, NoteStart) {
			return d.Message + " (" + fileAndLine(related.Span) + ")"
		}
	}
	return d.Message
}

// Brief returns a span's origin as in "a.while:3", or "" if it has none.
func (o Origins) Brief(span source.Span) string {
	origin := o.Of(span)
	if origin.File == nil {
		return ""
	}
	return fileAndLine(origin)
}

func fileAndLine(origin source.Span) string {
	return fmt.Sprintf("%s:%d", filepath.Base(origin.File.Name), origin.Line()+1)
}
