package ide

import (
	"slices"
	"sort"
	"strings"

	"piton-lsp/internal/language/structure"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// indentation returns white space that reaches the column at which a span starts.
func indentation(span source.Span) string {
	const widest = 200
	line := span.File.LineSpan(span.Line())
	before := span.File.Text[max(line.Start, span.Start-widest):span.Start]
	return strings.Map(func(r rune) rune {
		switch r {
		case '\t':
			return r
		case '\uFEFF':
			return -1
		}
		return ' '
	}, before)
}

// breakTo returns what separates a new item from a sibling: a line break to the sibling's column
// if that starts its line, and otherwise a space.
func breakTo(sibling source.Span) string {
	if structure.StartsLine(sibling) {
		return sibling.File.Newline() + indentation(sibling)
	}
	return " "
}

// instructionBreak returns what goes before a new unlabelled instruction of a program.
func (d *Document) instructionBreak(program *piton.Program) string {
	if c, ok := d.containerOf(program.Form); ok && !program.Form.Written() {
		return breakTo(c.last())
	}
	for i := len(program.Body) - 1; i >= 0; i-- {
		if ins := &program.Body[i]; ins.Label() == nil && structure.StartsLine(ins.Labelled.Span) {
			return breakTo(ins.Labelled.Span)
		}
	}
	if program.Form.FirstLine() == program.Form.Span && len(program.Body) > 0 {
		return " "
	}
	return program.Form.File.Newline() + indentation(program.Form.Span) + strings.Repeat(" ", format.InstructionIndent)
}

// A container is the text of a list to which items can be added: the list itself, a backquote's
// template, or a call of LIST.
type container struct {
	syntax *sexp.Node
	// quote goes before each new item.
	quote string
}

func (d *Document) containerOf(list *sexp.Node) (container, bool) {
	if list.Written() {
		return container{syntax: list}, list.IsNil() || list.IsCons() && list.Flags&(sexp.Dotted|sexp.Abbreviated) == 0
	}
	path := d.tree.Path(int(list.Start) + 1)
	at := slices.IndexFunc(path, func(node *sexp.Node) bool { return node.Span == list.Span })
	if at < 0 || !path[at].IsCons() || list.Tail() != nil {
		return container{}, false
	}
	for _, outer := range slices.Backward(path[:at]) {
		if head := outer.Head(); head == sexp.Unquote || head == sexp.Splice {
			break
		} else if head == sexp.Backquote {
			hasTail := slices.ContainsFunc(path[at].Items(), func(item sexp.Node) bool { return item.Name() == sexp.Unquote })
			return container{syntax: path[at]}, !hasTail
		}
	}
	return container{path[at], "'"}, path[at].Head() == "LIST"
}

// last returns the text of the last item, or the list if it has none.
func (c container) last() source.Span {
	if items := c.syntax.Items(); len(items) > 0 {
		return items[len(items)-1].Span
	}
	return c.syntax.Span
}

// appendItem adds items to a list, or returns nothing if the list is computed in a way that has no place for one.
func (d *Document) appendItem(list *sexp.Node, separator string, texts ...string) []source.Edit {
	switch c, ok := d.containerOf(list); {
	case !ok:
		return nil
	case c.syntax.IsNil():
		return []source.Edit{{Span: list.Span, Text: list.Respell("(" + strings.Join(texts, separator) + ")")}}
	default:
		return []source.Edit{{Span: c.last().After(), Text: separator + c.quote + strings.Join(texts, separator+c.quote)}}
	}
}

// insertDirective puts a directive before the file's first form, and above the comment that describes that.
func (d *Document) insertDirective(text string) source.Edit {
	newline := d.File.Newline()
	if len(d.Forms) == 0 {
		return source.Edit{Span: d.point(len(d.File.Text)), Text: newline + text + newline}
	}
	first := d.Forms[0].Span
	at := sort.Search(len(d.Comments), func(i int) bool { return d.Comments[i].Start >= first.Start })
	// A comment on the file's first line is about the file.
	for top := first; at > 0 && d.Comments[at-1].EndLine() == top.Line()-1; at-- {
		top = d.Comments[at-1]
		if at == 1 || d.Comments[at-2].EndLine() < top.Line()-1 {
			if top.Line() > 0 {
				first = top
			}
		}
	}
	return source.Edit{Span: first.Before(), Text: text + newline + newline}
}
