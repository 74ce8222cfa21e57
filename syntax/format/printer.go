package format

import (
	"slices"
	"strings"
	"unicode/utf8"

	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/source"
)

// maxIndent keeps deep nesting from making the output quadratic.
const maxIndent = 200

// A printer chooses the gap before each token.
type printer struct {
	file  *source.File
	style Style
	// layouts holds the planned layouts, by the offset of each list's parenthesis.
	layouts map[int32]*Layout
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
	layout *Layout
	// column is that of the parenthesis, and align that of the item which later lines stand under.
	column, align int
	items         int
}

func newPrinter(style Style, syntax *reader.Syntax, layouts map[int32]*Layout) *printer {
	top := topLevel
	if style.Partial {
		top = verbatim
	}
	return &printer{
		style: style, file: syntax.File, layouts: layouts, newline: syntax.File.Newline(),
		tokens: tokensOf(style.Reader, syntax), lists: []list{{layout: top}},
	}
}

// tokensOf returns a file's tokens, with each datum comment as a single one, so that it is kept as written.
func tokensOf(r *reader.Reader, syntax *reader.Syntax) (tokens []reader.Token) {
	comments := syntax.Comments
	end := int32(0)
	for token := range r.Tokens(syntax.File.Text) {
		if token.Start < end {
			continue
		}
		if len(comments) > 0 && comments[0].Start == token.Start {
			token.Kind, token.End = reader.Comment, comments[0].End
			comments = comments[1:]
		}
		tokens = append(tokens, token)
		end = token.End
	}
	return tokens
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
	return i >= 0 && p.tokens[i].Kind == reader.Comment && (p.text(i)[0] == ';' || strings.HasPrefix(p.text(i), "#!"))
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
	if p.lists[0].layout == topLevel && len(p.tokens) > 0 {
		p.replace(p.gap(len(p.tokens)), p.newline)
	}
	p.alignComments()
	slices.SortFunc(p.edits, func(a, b source.Edit) int { return int(a.Span.Start - b.Span.Start) })
	return p.edits
}

func (p *printer) opensDirective(i int) bool {
	return p.style.IsDirective != nil && p.tokens[i].Kind == reader.Open && i+1 < len(p.tokens) && p.style.IsDirective(p.text(i+1))
}

func (p *printer) open(i int, outer *Layout) {
	inner := p.layouts[p.tokens[i].Start]
	// Directives are short, so a row of them shares one column of comments.
	if inner != nil && inner.Section || len(p.lists) == 1 && !p.opensDirective(i) {
		p.alignComments()
	}
	switch {
	case inner != nil && inner.Wrapped != nil && p.isTooLong(i):
		inner = inner.Wrapped
	case inner != nil:
	case outer.Verbatim:
		inner = verbatim
	case outer.Flat:
		inner = flat
	default:
		inner = filled
	}
	// The parenthesis of a vector is the last byte of its token.
	p.lists = append(p.lists, list{layout: inner, column: p.column + len(p.text(i)) - 1})
}

// isTooLong reports whether the list that a token opens is on one line, and would reach past the
// width. A list that starts near the width is not: breaking it would only make a tall, thin column.
func (p *printer) isTooLong(open int) bool {
	const width, narrowest = 100, 24
	if p.column > width-narrowest {
		return false
	}
	end, depth := p.column, 0
	for i := open; i == open || depth > 0 && i < len(p.tokens); i++ {
		if i > open && lineBreaks(p.gap(i).Text())+lineBreaks(p.text(i)) > 0 {
			return false
		}
		end += utf8.RuneCountInString(p.text(i))
		switch kind := p.tokens[i].Kind; {
		case kind == reader.Close:
			depth--
		case kind == reader.Open:
			depth++
		}
		if i > open && p.tokens[i].Kind != reader.Close && p.tokens[i-1].Kind != reader.Open {
			end++
		}
	}
	return end > width
}

// wouldJoin reports whether a prefix would change if the next token stood against it, as in ", @X".
func (p *printer) wouldJoin(i int) bool {
	if p.tokens[i].End == p.tokens[i+1].Start {
		return false
	}
	for token := range p.style.Reader.Tokens(p.text(i) + p.text(i+1)) {
		return int(token.End) != len(p.text(i))
	}
	return false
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
	if p.isLineComment(i) {
		if comment, ok := p.asTrailing(i, breaks, l.layout); ok {
			p.trailing = append(p.trailing, comment)
			return
		}
	}
	if l.layout.Verbatim {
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
		if p.wouldJoin(i - 1) {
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

// breaksBefore reports whether a list's next item starts a line, given whether it did.
func (p *printer) breaksBefore(i int, l *list, did bool) bool {
	switch {
	case l.layout == topLevel:
		return did || !p.opensDirective(i) && p.tokens[i-1].Kind != reader.Comment
	case l.layout.Flat:
		return false
	case l.layout.Stacked:
		return did || l.align > 0
	case l.layout.Break != nil:
		return l.layout.Break(l.items, did)
	}
	return did
}

// lineBreak keeps one blank line of any that the author left, and a page break.
func (p *printer) lineBreak(i int, l *list, breaks int) string {
	p.ownLine = true
	text := p.newline
	if l.layout == topLevel && strings.Contains(p.gap(i).Text(), "\f") {
		text += "\f" + p.newline
	} else if breaks > 1 && !l.layout.Flat {
		text += p.newline
	}
	return text + strings.Repeat(" ", min(p.indent(i, l), maxIndent))
}

// indent returns the column of a token that starts a line. A comment stands with what follows it.
func (p *printer) indent(i int, l *list) int {
	p.upcoming = max(p.upcoming, i)
	for p.upcoming < len(p.tokens) && p.tokens[p.upcoming].Kind == reader.Comment {
		p.upcoming++
	}
	if l.layout == topLevel {
		return 0
	}
	if offset := p.fixedIndent(l); offset > 0 {
		return l.column + offset
	}
	switch {
	case l.items == 0:
		return l.column + 1
	case l.align == 0:
		return l.column + 2
	}
	return l.align
}

// fixedIndent returns the offset that a list's layout gives its upcoming item, or 0.
func (p *printer) fixedIndent(l *list) int {
	if l.layout.Indent == nil {
		return 0
	}
	if p.upcoming < len(p.tokens) {
		if item := p.layouts[p.tokens[p.upcoming].Start]; item != nil && item.Hang > 0 {
			return item.Hang
		}
	}
	return l.layout.Indent(l.items)
}
