package termtext

import (
	"regexp"
	"slices"
	"strings"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Term is a stretch of a file that the user means to evaluate.
type Term struct {
	Span source.Span
	// Text is that of the span, with spaces in place of the semicolons that make its lines a comment.
	Text string
}

// At returns what is selected in a file or, for an empty selection, the term at the cursor. A file of
// programs has no place for a term but a comment, so comments are searched too.
func At(file *reader.Syntax, selection source.Span) (term Term, found bool) {
	selection = trimmed(selection)
	if selection.Len() == 0 {
		return atCursor(file, selection.Start)
	}
	for i := range file.Forms {
		if form := &file.Forms[i]; form.Span == selection && form.Head() == "DEFN" {
			return atCursor(file, selection.Start)
		}
	}
	if comment, ok := commentAt(file, selection.Start); ok && comment.Span.Contains(selection) {
		return comment.part(selection.Start-comment.Span.Start, selection.End-comment.Span.Start), true
	}
	return Term{selection, selection.Text()}, true
}

// trimmed returns a span without the white space at its ends.
func trimmed(span source.Span) source.Span {
	const blanks = " \t\r\n"
	span.End = span.Start + int32(len(strings.TrimRight(span.Text(), blanks)))
	span.Start = span.End - int32(len(strings.TrimLeft(span.Text(), blanks)))
	return span
}

// part returns the stretch between two offsets in a term's text.
func (t Term) part(start, end int32) Term {
	return Term{source.Span{File: t.Span.File, Start: t.Span.Start + start, End: t.Span.Start + end}, t.Text[start:end]}
}

func atCursor(file *reader.Syntax, cursor int32) (term Term, found bool) {
	if comment, ok := commentAt(file, cursor); ok {
		return inComment(comment, cursor-comment.Span.Start)
	}
	form := formAt(file.Forms, cursor)
	if form == nil {
		return Term{}, false
	}
	var node *sexp.Node
	switch items := form.Items(); {
	case form.Head() == "DEFN" && len(items) > 3:
		node = innermost(&items[3], cursor)
	case form.Head() == "PROVE-LEMMA" && len(items) > 3:
		node = innermost(&items[3], cursor)
	case reader.IsStateTerm(form) || reader.IsEvent(form):
		node = innermost(form, cursor)
	default:
		return Term{}, false
	}
	return Term{node.Span, node.Span.Text()}, true
}

// formAt returns the form that has the cursor in it or at its end, or nil.
func formAt(forms []sexp.Node, cursor int32) *sexp.Node {
	for i := len(forms) - 1; i >= 0; i-- {
		if forms[i].Start <= cursor && cursor <= forms[i].End {
			return &forms[i]
		}
	}
	return nil
}

// innermost returns the smallest call or quotation in a term that has the cursor in it, or else the term.
// It does not look inside a LET or a FOR, whose parts need its variables.
func innermost(term *sexp.Node, cursor int32) *sexp.Node {
	parts := term.Items()
	switch term.Head() {
	case "", sexp.Quote, sexp.Backquote, "LET", "FOR":
		return term
	case "COND":
		parts = inClauses(parts[1:], 0)
	case "CASE":
		key := parts[1:min(2, len(parts))]
		parts = slices.Concat(key, inClauses(parts[1+len(key):], 1))
	}
	for i := range parts {
		if part := &parts[i]; part.IsCons() && part.Start <= cursor && cursor < part.End {
			return innermost(part, cursor)
		}
	}
	return term
}

// inClauses returns the items of each clause, from an index on.
func inClauses(clauses []sexp.Node, from int) (terms []sexp.Node) {
	for i := range clauses {
		items := clauses[i].Items()
		terms = append(terms, items[min(from, len(items)):]...)
	}
	return terms
}

var commentMarks = regexp.MustCompile(`(?m)^[ \t]*;+|\A#\||\|#\z`)

// commentAt returns the comment at an offset, without its marks. Comments on successive lines count as one.
func commentAt(file *reader.Syntax, offset int32) (comment Term, found bool) {
	comments := file.Comments
	at := slices.IndexFunc(comments, func(c source.Span) bool { return c.Start <= offset && offset <= c.End })
	if at < 0 {
		return Term{}, false
	}
	continues := func(i int) bool {
		between := file.File.Text[comments[i-1].End:comments[i].Start]
		return strings.TrimSpace(between) == "" && strings.Count(between, "\n") == 1
	}
	first, last := at, at
	for first > 0 && continues(first) {
		first--
	}
	for last+1 < len(comments) && continues(last+1) {
		last++
	}
	span := comments[first].To(comments[last])
	blank := func(marks string) string { return strings.Repeat(" ", len(marks)) }
	return Term{span, commentMarks.ReplaceAllStringFunc(span.Text(), blank)}, true
}

// inComment returns the term at an offset in a comment, or else the nearest on that line, looking left first.
func inComment(comment Term, cursor int32) (term Term, found bool) {
	lineStart := int32(strings.LastIndexByte(comment.Text[:cursor], '\n') + 1)
	for _, list := range outermostLists(comment) {
		start, end := list.Span.Start-comment.Span.Start, list.Span.End-comment.Span.Start
		switch {
		case start <= cursor && cursor < end:
			forms := reader.Read(source.NewFile("", list.Text)).Forms
			if len(forms) != 1 {
				return list, true
			}
			inner := innermost(&forms[0], cursor-start)
			return list.part(inner.Start, inner.End), true
		case lineStart < end && end <= cursor, !found && cursor < start && !strings.Contains(comment.Text[cursor:start], "\n"):
			term, found = list, true
		}
	}
	return term, found
}

// outermostLists returns what stands in matching parentheses in a comment, in order. The reader would
// stumble over the prose around them.
func outermostLists(comment Term) (lists []Term) {
	var open []int32
	for i := range int32(len(comment.Text)) {
		switch comment.Text[i] {
		case '(':
			open = append(open, i)
		case ')':
			if len(open) == 0 {
				continue
			}
			start := open[len(open)-1]
			open = open[:len(open)-1]
			if start > 0 && strings.IndexByte("'`", comment.Text[start-1]) >= 0 {
				start--
			}
			list := comment.part(start, i+1)
			for len(lists) > 0 && list.Span.Contains(lists[len(lists)-1].Span) {
				lists = lists[:len(lists)-1]
			}
			lists = append(lists, list)
		}
	}
	return lists
}
