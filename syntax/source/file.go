// Package source holds the text of source files, and names places in them.
//
// A [File] is one immutable version of a text, always in UTF-8. A [Span] is a range of its bytes;
// lines and columns are worked out only when asked for. A change is a list of [Edit] values, which
// [Apply] carries out. Start with [NewFile] for a string, or [ReadFile], which also detects the
// [Encoding] on disk so that the file can be written back the same way. Code that may run
// in an editor or a browser reads through [Files] instead.
package source

import (
	"sort"
	"strings"
	"sync"
	"unicode/utf16"
	"unicode/utf8"
)

// A File is one immutable version of a text, in UTF-8.
type File struct {
	// Name is a path, or any other label of a text that is not on disk.
	Name string
	Text string

	index  sync.Once
	starts []int32 // the offset of each line; written once, under index

	// widths holds, for each unit, the width of the text before each multiple of stride.
	widths [Runes + 1]struct {
		sync.Once
		before []int32
	}
}

// NewFile returns a file with the given text.
func NewFile(name, text string) *File { return &File{Name: name, Text: text} }

// Span returns the bytes from start up to end.
func (f *File) Span(start, end int) Span { return Span{f, int32(start), int32(end)} }

// lineStarts finds the lines on first use. LF, CRLF and CR each end one.
func (f *File) lineStarts() []int32 {
	f.index.Do(func() {
		text := f.Text
		starts := make([]int32, 1, strings.Count(text, "\n")+1)
		hasReturn := strings.IndexByte(text, '\r') >= 0
		for at := 0; ; {
			next := 0
			if hasReturn {
				next = strings.IndexAny(text[at:], "\r\n")
			} else {
				next = strings.IndexByte(text[at:], '\n')
			}
			if next < 0 {
				break
			}
			at += next + 1
			if text[at-1] == '\r' && at < len(text) && text[at] == '\n' {
				at++
			}
			starts = append(starts, int32(at))
		}
		f.starts = starts
	})
	return f.starts
}

// LineCount is at least 1: text after the last line end is a line, even when empty.
func (f *File) LineCount() int { return len(f.lineStarts()) }

// Line returns the line, from 0, that holds the offset.
func (f *File) Line(offset int) int {
	starts := f.lineStarts()
	return sort.Search(len(starts), func(i int) bool { return int(starts[i]) > offset }) - 1
}

// LineSpan returns a line, from 0, without its line end.
func (f *File) LineSpan(line int) Span {
	starts := f.lineStarts()
	start, end := int(starts[line]), len(f.Text)
	if line+1 < len(starts) {
		end = start + len(strings.TrimRight(f.Text[start:starts[line+1]], "\r\n"))
	}
	return f.Span(start, end)
}

// Newline returns the file's first line end, or LF if it has none.
func (f *File) Newline() string {
	at := strings.IndexAny(f.Text, "\r\n")
	switch {
	case at < 0 || f.Text[at] == '\n':
		return "\n"
	case strings.HasPrefix(f.Text[at:], "\r\n"):
		return "\r\n"
	}
	return "\r"
}

// A Unit is what a column counts.
type Unit uint8

// The units of a column.
const (
	UTF16 Unit = iota
	Bytes
	Runes
)

// Width returns the length of text in the unit.
func (u Unit) Width(text string) int {
	switch u {
	case Bytes:
		return len(text)
	case Runes:
		return utf8.RuneCountInString(text)
	}
	width := 0
	for _, r := range text {
		width += utf16.RuneLen(r)
	}
	return width
}

// Position returns the line and column, both from 0, of an offset.
func (f *File) Position(offset int, unit Unit) (line, column int) {
	offset = max(0, min(offset, len(f.Text)))
	line = f.Line(offset)
	span := f.LineSpan(line)
	offset = min(offset, int(span.End))
	if offset-int(span.Start) < stride {
		return line, unit.Width(f.Text[span.Start:offset])
	}
	return line, f.widthBefore(offset, unit) - f.widthBefore(int(span.Start), unit)
}

// stride is the distance in bytes between the entries of a table of widths.
const stride = 512

// widthBefore takes constant time, so that many positions on one very long line stay cheap.
func (f *File) widthBefore(offset int, unit Unit) int {
	boundary := func(i int) int {
		at := i * stride
		for at > max(0, i*stride-utf8.UTFMax) && at < len(f.Text) && !utf8.RuneStart(f.Text[at]) {
			at--
		}
		return at
	}
	table := &f.widths[unit]
	table.Do(func() {
		table.before = make([]int32, len(f.Text)/stride+1)
		for i := 1; i < len(table.before); i++ {
			table.before[i] = table.before[i-1] + int32(unit.Width(f.Text[boundary(i-1):boundary(i)]))
		}
	})
	return int(table.before[offset/stride]) + unit.Width(f.Text[boundary(offset/stride):offset])
}

// Offset is the inverse of Position. A position past the end of its line or of the file
// means that end, and one inside a character means the character's start.
func (f *File) Offset(line, column int, unit Unit) int {
	if line >= f.LineCount() {
		return len(f.Text)
	}
	span := f.LineSpan(max(line, 0))
	at := int(span.Start)
	for at < int(span.End) {
		_, size := utf8.DecodeRuneInString(f.Text[at:])
		column -= unit.Width(f.Text[at : at+size])
		if column < 0 {
			break
		}
		at += size
	}
	return at
}

// Edit returns the file with a span replaced.
func (f *File) Edit(start, end int, text string) *File {
	return NewFile(f.Name, f.Text[:start]+text+f.Text[end:])
}
