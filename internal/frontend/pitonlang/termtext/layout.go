// Package termtext works on the text of Nqthm terms, for the command eval. [At] finds the term that a
// user points to in a file, and [Lines] lays a long value out.
package termtext

import (
	"iter"
	"strings"

	"piton-lsp/piton/reader"
)

const (
	lineWidth = 100
	// maxIndent leaves room on the lines of a deeply nested value.
	maxIndent = 60
)

// Lines breaks a term that is printed on one line. It fills each line with whole elements. An element
// that is too long for any line is broken in the same way, and shares no line with its neighbours.
func Lines(term string) iter.Seq[string] {
	return func(yield func(string) bool) {
		var open []openList
		// The current line is indent spaces and then the text from lineStart on.
		indent, lineStart := 0, 0
		afterBroken := false
		for token := range reader.Tokens(term) {
			start := int(token.Start)
			if len(open) > 0 && term[start-1] == ' ' {
				list := &open[len(open)-1]
				list.elements++
				column := indent + start - lineStart
				// The first argument of a call stays beside the function's name.
				staysBesideName := list.isCall && list.elements == 1
				if staysBesideName {
					list.indent = min(column, maxIndent)
				} else if afterBroken || list.isCall && !list.fits || !fits(term[start:], lineWidth-column) {
					if !yield(strings.Repeat(" ", indent) + term[lineStart:start-1]) {
						return
					}
					indent, lineStart = list.indent, start
				}
				afterBroken = false
			}
			switch token.Kind {
			case reader.Open:
				column := indent + start - lineStart
				isQuoted := start > 0 && term[start-1] == '\'' || len(open) > 0 && !open[len(open)-1].isCall
				open = append(open, openList{
					start: start, indent: min(column+1, maxIndent), isCall: !isQuoted, fits: fits(term[start:], lineWidth-column),
				})
			case reader.Close:
				afterBroken = open[len(open)-1].start < lineStart
				open = open[:len(open)-1]
			}
		}
		yield(strings.Repeat(" ", indent) + term[lineStart:])
	}
}

// An openList is one whose closing parenthesis is still to come.
type openList struct {
	// start is its offset, and indent the column for those of its elements that begin a line.
	start, indent int
	// elements counts those that have followed its first.
	elements int
	// isCall is set outside a quotation. A call that does not fit on its line has a line for each argument.
	isCall, fits bool
}

// fits reports whether the element with which a text starts is at most so many bytes long.
func fits(text string, room int) bool {
	depth := 0
	for i := range min(len(text), room+1) {
		switch {
		case depth == 0 && (text[i] == ' ' || text[i] == ')'):
			return true
		case text[i] == '(':
			depth++
		case text[i] == ')':
			depth--
		}
	}
	return len(text) <= room
}
