package pure

import (
	"strings"
	"unicode/utf8"

	"piton-lsp/syntax/source"
)

const (
	lineWidth = 100
	// deepestIndent is the formatter's limit. A list that would pass it stays on one line.
	deepestIndent = 200
)

// A style says how a list is laid out when it does not fit on its line. They agree with scheme.Format.
type style uint8

const (
	// hanging puts the operands under the first.
	hanging style = iota
	// column puts every item under the first.
	column
	// body keeps one item beside the keyword, and indents the rest by two.
	body
	// block indents all but the first item by two.
	block
)

// A form is a word or a list.
type form struct {
	text  string
	items []*form
	style style
	// width is what it takes on one line.
	width int
	// at is the source that it came from, if any.
	at source.Span
}

func word(text string) *form { return &form{text: text, width: utf8.RuneCountInString(text)} }

func list(style style, items ...*form) *form {
	if len(items) == 0 {
		return word("()")
	}
	f := &form{items: items, style: style, width: len(items) + 1}
	for _, item := range items {
		f.width += item.width
	}
	return f
}

// broken makes a list, and so those around it, take several lines.
func (f *form) broken() *form {
	if f.items != nil {
		f.width += lineWidth
	}
	return f
}

// A layout is text being written.
type layout struct {
	text   strings.Builder
	column int
	// places has, for each line so far, the source of the first form on it that has one.
	places []source.Span
}

func (l *layout) put(text string, width int) {
	l.text.WriteString(text)
	l.column += width
}

func (l *layout) write(f *form) {
	if place := &l.places[len(l.places)-1]; place.File == nil {
		*place = f.at
	}
	if f.items == nil {
		l.put(f.text, f.width)
		return
	}
	// Far to the right, a short list is still better whole.
	const narrowest = 40
	start := l.column
	beside, indent := f.shape()
	if f.width <= max(lineWidth-start, narrowest) || start+indent > deepestIndent {
		beside = len(f.items)
	}
	l.put("(", 1)
	for i, item := range f.items {
		if i >= beside {
			l.column = start + indent
			l.text.WriteString("\n" + strings.Repeat(" ", l.column))
			l.places = append(l.places, source.Span{})
		} else if i > 0 {
			l.put(" ", 1)
		}
		l.write(item)
	}
	l.put(")", 1)
}

// shape returns how many items of a broken list stay on its first line, and how far in the others stand.
func (f *form) shape() (beside, indent int) {
	switch f.style {
	case hanging:
		return 2, f.items[0].width + 2
	case body:
		return 2, 2
	case block:
		return 1, 2
	}
	return 1, 1
}
