package structure

import (
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/source"
)

// Indent returns the column at which a formatter would start a line, in a text that is still
// being typed. It reports false where the line should stay as it is, as inside a comment.
//
// It formats a draft: the top-level form up to the end of that line, with its lists closed. So
// typing and formatting cannot disagree.
func Indent(r *reader.Reader, formatter language.Formatter, file *source.File, line int) (column int, ok bool) {
	span := file.LineSpan(line)
	form, open, ok := listsBefore(r, file, span.Start)
	if !ok || len(open) == 0 {
		return 0, ok
	}
	own := strings.TrimLeft(span.Text(), " \t")
	before := file.Text[form : int(span.End)-len(own)]
	draft := source.NewFile(file.Name, closed(r, before+firstItem(r, own)))
	edits, problem := formatter.Format(draft)
	if problem != nil {
		return 0, false
	}
	laidOut := source.NewFile(file.Name, source.Apply(draft, edits))
	parent := open[len(open)-1]
	item := laidOut.Span(moved(len(before), edits), len(laidOut.Text))
	// Lines above may not be in the standard layout yet, so the answer is relative to the parent as it stands.
	offset := 2
	if StartsLine(item) {
		offset = columnOf(laidOut, int(item.Start)) - columnOf(laidOut, moved(int(parent-form), edits))
	}
	return max(0, columnOf(file, int(parent))+offset), true
}

// listsBefore returns where the top-level form and each open list start, at an offset.
// It reports false inside a token.
func listsBefore(r *reader.Reader, file *source.File, offset int32) (form int32, open []int32, ok bool) {
	for token := range r.Tokens(file.Text) {
		if token.Start >= offset {
			break
		}
		switch {
		case token.End > offset:
			return 0, nil, false
		case token.Kind == reader.Close && len(open) > 0:
			open = open[:len(open)-1]
		case token.Kind == reader.Open:
			// A list in the first column starts a form, even if one above lacks a parenthesis.
			if len(open) == 0 || strings.ContainsAny(file.Text[token.Start-1:token.Start], "\r\n") {
				form = token.Start
				open = open[:0]
			}
			open = append(open, token.Start)
		}
	}
	return form, open, true
}

// firstItem returns as much of a line as decides its indentation: a list's head, or else a stand-in.
func firstItem(r *reader.Reader, line string) string {
	opened := false
	for token := range r.Tokens(line) {
		switch {
		case token.Kind == reader.Word && opened:
			return line[:token.End]
		case token.Kind == reader.Open && !opened:
			opened = true
		default:
			return "()"
		}
	}
	return "()"
}

// closed returns a text with a closer for each list that is open at its end.
func closed(r *reader.Reader, text string) string {
	var closers []byte
	for token := range r.Tokens(text) {
		switch {
		case token.Kind == reader.Open && text[token.Start] == '[':
			closers = append(closers, ']')
		case token.Kind == reader.Open:
			closers = append(closers, ')')
		case token.Kind == reader.Close && len(closers) > 0:
			closers = closers[:len(closers)-1]
		}
	}
	slices.Reverse(closers)
	return text + string(closers)
}

// moved returns where edits of white space put the token that starts at an offset.
func moved(offset int, edits []source.Edit) int {
	shift := 0
	for _, edit := range edits {
		if int(edit.Span.End) <= offset {
			shift += len(edit.Text) - edit.Span.Len()
		}
	}
	return offset + shift
}

func columnOf(file *source.File, offset int) int {
	_, column := file.Position(offset, source.Runes)
	return column
}
