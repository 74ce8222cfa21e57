package format

import (
	"strings"

	"piton-lsp/syntax/source"
)

// maxCommentColumn keeps one long line from pushing all its neighbours' comments out of sight.
const maxCommentColumn = 72

// A trailingComment waits for its column. One that continues the comment above has no code before it.
type trailingComment struct {
	token     int
	codeWidth int
	continues bool
}

// asTrailing recognises a line comment that ends a line of code, or stands right below one that does.
func (p *printer) asTrailing(i, breaks int, l *Layout) (trailingComment, bool) {
	columnOf := func(i int) int {
		_, column := p.file.Position(int(p.tokens[i].Start), source.Runes)
		return column
	}
	last := len(p.trailing) - 1
	switch {
	case breaks == 0 && i > 0 && (p.ownLine || !l.Verbatim):
		return trailingComment{token: i, codeWidth: p.column}, true
	case breaks == 1 && !l.Verbatim && last >= 0 && p.trailing[last].token == i-1 && columnOf(i) == columnOf(i-1):
		return trailingComment{token: i, codeWidth: p.trailing[last].codeWidth, continues: true}, true
	}
	return trailingComment{}, false
}

// alignComments gives the waiting comments one column.
func (p *printer) alignComments() {
	column := 0
	for _, comment := range p.trailing {
		if comment.codeWidth < maxCommentColumn {
			column = max(column, comment.codeWidth+2)
		}
	}
	for _, comment := range p.trailing {
		own := max(column, comment.codeWidth+2)
		if comment.continues {
			p.replace(p.gap(comment.token), p.newline+strings.Repeat(" ", own))
		} else {
			p.replace(p.gap(comment.token), strings.Repeat(" ", own-comment.codeWidth))
		}
	}
	p.trailing = p.trailing[:0]
}
