// Package structure answers the editor's questions that depend only on parentheses and comments,
// and so are the same in every language: what encloses a position, what folds, what a selection
// grows to, and which comment describes a definition. Start at Tree.
package structure

import (
	"slices"
	"sort"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Tree is a file as the reader gave it. Forms and Comments are in the order of the text.
type Tree struct {
	File     *source.File
	Forms    []sexp.Node
	Comments []source.Span
}

// Path returns the data that contain an offset, outermost first. A list contains the offsets
// between its parentheses, and one that was never closed contains the rest of its last line.
func (t Tree) Path(offset int) []*sexp.Node {
	var path []*sexp.Node
	for nodes := t.Forms; ; {
		at := sort.Search(len(nodes), func(i int) bool { return int(nodes[i].Start) >= offset })
		if at > 0 && t.holds(&nodes[at-1], offset) {
			at--
		} else if at == len(nodes) || !t.holds(&nodes[at], offset) {
			return path
		}
		path = append(path, &nodes[at])
		nodes = nodes[at].Children()
	}
}

func (t Tree) holds(node *sexp.Node, offset int) bool {
	start, end := int(node.Start), int(node.End)
	switch {
	case node.Kind != sexp.List:
		return start <= offset && offset <= end
	case node.Flags&sexp.Abbreviated != 0:
		return start < offset && (offset < end || t.holds(&node.Children()[1], offset))
	case node.Flags&sexp.Unclosed != 0:
		return start < offset && offset <= int(t.File.LineSpan(node.EndLine()).End)
	}
	return start < offset && offset < end
}

// CommentAt returns the comment around an offset, or nowhere.
func (t Tree) CommentAt(offset int) source.Span {
	at := sort.Search(len(t.Comments), func(i int) bool { return int(t.Comments[i].Start) >= offset }) - 1
	if at >= 0 {
		if c := t.Comments[at]; offset < int(c.End) || offset == int(c.End) && (c.Text()[0] == ';' || IsScriptLine(c)) {
			return c
		}
	}
	return source.Span{}
}

// IsScriptLine reports whether a comment is a first line of #!…, which is for the operating system.
// It describes no code, and must stay first.
func IsScriptLine(comment source.Span) bool { return strings.HasPrefix(comment.Text(), "#!") }

// CommentsAbove returns the text of the comments that lead straight down to a span, from the top.
func (t Tree) CommentsAbove(span source.Span) []string {
	const maxComments = 40
	var texts []string
	line := span.Line()
	at := sort.Search(len(t.Comments), func(i int) bool { return t.Comments[i].Start >= span.Start }) - 1
	for ; at >= 0 && len(texts) < maxComments && t.Comments[at].EndLine() == line-1 && StartsLine(t.Comments[at]); at-- {
		if IsScriptLine(t.Comments[at]) {
			break
		}
		text := strings.TrimLeft(t.Comments[at].Text(), ";")
		text = strings.TrimSuffix(strings.TrimPrefix(text, "#|"), "|#")
		texts = append(texts, strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimSpace(text)))
		line = t.Comments[at].Line()
	}
	slices.Reverse(texts)
	return texts
}

// Folds returns the lists and the runs of comments that span lines, and the language's own
// stretches. Of two that start on one line, the language's is kept, or else the outer.
func (t Tree) Folds(own []source.Span) []language.Fold {
	var folds []language.Fold
	starts := map[int]bool{}
	add := func(span source.Span, comment bool) {
		if first, last := span.Line(), span.EndLine(); last > first && !starts[first] {
			starts[first] = true
			folds = append(folds, language.Fold{StartLine: first, EndLine: last, Comment: comment})
		}
	}
	for _, span := range own {
		add(span, false)
	}
	var visit func(nodes []sexp.Node)
	visit = func(nodes []sexp.Node) {
		for i := range nodes {
			if node := &nodes[i]; node.IsCons() && node.FirstLine() != node.Span {
				add(node.Span, false)
				visit(node.Children())
			}
		}
	}
	visit(t.Forms)
	for i := 0; i < len(t.Comments); i++ {
		span := t.Comments[i]
		for StartsLine(span) && i+1 < len(t.Comments) && t.Comments[i+1].Line() == span.EndLine()+1 && StartsLine(t.Comments[i+1]) {
			i++
			span = span.To(t.Comments[i])
		}
		add(span, true)
	}
	slices.SortFunc(folds, func(a, b language.Fold) int { return a.StartLine - b.StartLine })
	return folds
}

// Selections returns ever larger spans around an offset.
func (t Tree) Selections(offset int) []source.Span {
	var spans []source.Span
	point, path := t.File.Span(offset, offset), t.Path(offset)
	if next := t.Path(offset + 1); len(next) > len(path) && int(next[len(path)].Start) == offset {
		path = next[:len(path)+1]
	}
	if comment := t.CommentAt(offset); comment.File != nil {
		spans = append(spans, comment)
	}
	for _, node := range slices.Backward(path) {
		if node.Contains(point) && (len(spans) == 0 || node.Contains(spans[len(spans)-1])) {
			spans = append(spans, node.Span)
		}
	}
	if len(spans) == 0 {
		spans = append(spans, point)
	}
	return spans
}

// StartsLine reports whether only white space comes before a span on its line.
func StartsLine(span source.Span) bool {
	before := strings.TrimRight(span.File.Text[:span.Start], " \t\f\u00A0\uFEFF")
	return before == "" || before[len(before)-1] == '\n' || before[len(before)-1] == '\r'
}

// AppendTokens appends a token for each line of a span, since a token may not span lines.
func AppendTokens(tokens []language.Token, span source.Span, kind language.Kind) []language.Token {
	for span.Start < span.End {
		line := span.FirstLine()
		if line.Len() > 0 {
			tokens = append(tokens, language.Token{Span: line, Kind: kind})
		}
		span.Start = line.End + 1
	}
	return tokens
}
