package format

import (
	"slices"
	"strings"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// maxIndent keeps deep nesting from making the output quadratic.
const maxIndent = 200

// A printer chooses the gap before each token.
type printer struct {
	file    *source.File
	layouts map[int32]layout
	newline string
	tokens  []reader.Token

	lists []list
	// column is where the output stands, and ownLine whether the printer began the current line.
	column  int
	ownLine bool
	edits   []source.Edit
	// trailing holds the comments that will share a column.
	trailing []trailingComment
	// upcoming caches the index of the next token that is not a comment.
	upcoming int
}

type list struct {
	layout layout
	// column is that of the parenthesis, and align that of the item which later lines stand under.
	column, align int
	items         int
}

func newPrinter(file *source.File, layouts map[int32]layout, top layout) *printer {
	return &printer{
		file: file, layouts: layouts, newline: file.Newline(),
		tokens: slices.Collect(reader.Tokens(file.Text)), lists: []list{{layout: top}},
	}
}

func (p *printer) text(i int) string { return p.file.Text[p.tokens[i].Start:p.tokens[i].End] }

// gap returns the white space before a token, or at the end. A byte-order mark is not part of it.
func (p *printer) gap(i int) source.Span {
	start, end := len(p.file.Text)-len(strings.TrimPrefix(p.file.Text, "\uFEFF")), len(p.file.Text)
	if i > 0 {
		start = int(p.tokens[i-1].End)
	}
	if i < len(p.tokens) {
		end = int(p.tokens[i].Start)
	}
	return p.file.Span(start, end)
}

func lineBreaks(gap string) int {
	return strings.Count(gap, "\n") + strings.Count(gap, "\r") - strings.Count(gap, "\r\n")
}

func (p *printer) isLineComment(i int) bool {
	return i >= 0 && p.tokens[i].Kind == reader.Comment && p.text(i)[0] == ';'
}

func (p *printer) print() []source.Edit {
	for i, token := range p.tokens {
		p.space(i)
		l := &p.lists[len(p.lists)-1]
		if token.Kind != reader.Comment && token.Kind != reader.Close && (i == 0 || p.tokens[i-1].Kind != reader.Prefix) {
			// Later lines stand under the first item, or under the second if the first is a name.
			if l.items == 0 && token.Kind != reader.Word || l.items == 1 && l.align == 0 {
				l.align = p.column
			}
			l.items++
		}
		switch token.Kind {
		case reader.Open:
			p.open(i, l.layout)
		case reader.Close:
			p.lists = p.lists[:max(1, len(p.lists)-1)]
		}
		p.advance(p.text(i))
	}
	if p.lists[0].layout == file && len(p.tokens) > 0 {
		p.replace(p.gap(len(p.tokens)), p.newline)
	}
	p.alignComments()
	slices.SortFunc(p.edits, func(a, b source.Edit) int { return int(a.Span.Start - b.Span.Start) })
	return p.edits
}

func (p *printer) opensDirective(i int) bool {
	return p.tokens[i].Kind == reader.Open && i+1 < len(p.tokens) && p.text(i + 1)[0] == ':'
}

func (p *printer) open(i int, outer layout) {
	inner := p.layouts[p.tokens[i].Start]
	// Directives are short, so a row of them shares one column of comments.
	if inner == program || len(p.lists) == 1 && !p.opensDirective(i) {
		p.alignComments()
	}
	if inner == inherited {
		switch outer {
		case verbatim:
			inner = verbatim
		case flat, labelled:
			inner = flat
		default:
			inner = filled
		}
	}
	p.lists = append(p.lists, list{layout: inner, column: p.column})
}

func (p *printer) advance(text string) {
	for _, r := range text {
		switch r {
		case '\n', '\r':
			p.column = 0
		case '\t':
			p.column += 8 - p.column%8
		default:
			p.column++
		}
	}
}

func (p *printer) replace(gap source.Span, text string) {
	if gap.Text() != text {
		p.edits = append(p.edits, source.Edit{Span: gap, Text: text})
	}
}

// space lays out the gap before a token.
func (p *printer) space(i int) {
	gap, l, kind := p.gap(i), &p.lists[len(p.lists)-1], p.tokens[i].Kind
	breaks := lineBreaks(gap.Text())
	if p.isLineComment(i) && p.holdComment(i, breaks, l.layout) {
		return
	}
	if l.layout == verbatim {
		p.ownLine = p.ownLine && breaks == 0
		p.advance(gap.Text())
		return
	}
	var text string
	switch {
	case i == 0:
		p.ownLine = true
	case p.isLineComment(i-1) || kind == reader.Comment && breaks > 0:
		text = p.lineBreak(i, l, breaks)
	case kind == reader.Comment:
		text = " "
	case kind == reader.Close, p.tokens[i-1].Kind == reader.Open:
	case p.tokens[i-1].Kind == reader.Prefix:
		// Closing the gap in ", @X" would make it a splice.
		if p.text(i-1) == "," && p.text(i)[0] == '@' {
			text = " "
		}
	case p.breaksBefore(i, l, breaks > 0):
		text = p.lineBreak(i, l, breaks)
	default:
		text = " "
	}
	p.replace(gap, text)
	p.advance(text)
}

// breaksBefore reports whether a list's next item starts a line.
func (p *printer) breaksBefore(i int, l *list, did bool) bool {
	switch l.layout {
	case flat, labelled:
		return false
	case stacked:
		return did || l.align > 0
	case program:
		return l.items >= 3 || did && l.items == 2
	case state:
		return l.items >= 2 && l.items <= 6
	case test:
		return did && l.items >= 2
	case file:
		return did || !p.opensDirective(i) && p.tokens[i-1].Kind != reader.Comment
	}
	return did
}

// lineBreak keeps one blank line of any that the author left, and a page break.
func (p *printer) lineBreak(i int, l *list, breaks int) string {
	p.ownLine = true
	text := p.newline
	if l.layout == file && strings.Contains(p.gap(i).Text(), "\f") {
		text += "\f" + p.newline
	} else if breaks > 1 && l.layout != flat && l.layout != labelled {
		text += p.newline
	}
	return text + strings.Repeat(" ", min(p.indent(i, l), maxIndent))
}

// indent returns the column of a token that starts a line. A comment stands with what follows it.
func (p *printer) indent(i int, l *list) int {
	for p.upcoming = max(p.upcoming, i); p.upcoming < len(p.tokens) && p.tokens[p.upcoming].Kind == reader.Comment; {
		p.upcoming++
	}
	switch {
	case l.layout == file:
		return 0
	case l.layout == program && p.upcoming < len(p.tokens) && p.layouts[p.tokens[p.upcoming].Start] == labelled:
		return l.column + LabelIndent
	case l.layout == program:
		return l.column + InstructionIndent
	case l.items == 0:
		return l.column + 1
	case l.align == 0 || l.layout == test:
		return l.column + 2
	}
	return l.align
}
