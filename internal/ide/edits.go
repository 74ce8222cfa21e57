package ide

import (
	"sort"
	"strings"

	"piton-lsp/internal/sexp"
	"piton-lsp/internal/source"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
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
	if startsLine(sibling) {
		return sibling.File.Newline() + indentation(sibling)
	}
	return " "
}

// instructionBreak returns what goes before a new unlabelled instruction of a program.
func instructionBreak(program *piton.Program) string {
	for i := len(program.Body) - 1; i >= 0; i-- {
		if ins := &program.Body[i]; ins.Label() == nil && startsLine(ins.Labelled.Span) {
			return breakTo(ins.Labelled.Span)
		}
	}
	if program.Form.FirstLine() == program.Form.Span && len(program.Body) > 0 {
		return " "
	}
	return program.Form.File.Newline() + indentation(program.Form.Span) + strings.Repeat(" ", format.InstructionIndent)
}

// isLiteral reports whether items can be added to a list by writing them into its text.
func isLiteral(list *sexp.Node) bool {
	return list.Written() && (list.IsNil() || list.IsCons() && list.Flags&(sexp.Dotted|sexp.Abbreviated) == 0)
}

// appendItem adds an item to a literal list. With evaluated, the list is an argument of a call,
// so an unquoted NIL needs a quote once it is a longer list.
func appendItem(list *sexp.Node, separator, text string, evaluated bool) source.Edit {
	if items := list.Items(); len(items) > 0 {
		return source.Edit{Span: items[len(items)-1].After(), Text: separator + text}
	}
	before := strings.ToUpper(strings.TrimSpace(list.File.Text[max(0, list.Start-40):list.Start]))
	if text = "(" + text + ")"; evaluated && !strings.HasSuffix(before, "'") && !strings.HasSuffix(before, "(QUOTE") {
		text = "'" + text
	}
	return source.Edit{Span: list.Span, Text: text}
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
		if top = d.Comments[at-1]; at == 1 || d.Comments[at-2].EndLine() < top.Line()-1 {
			if top.Line() > 0 {
				first = top
			}
		}
	}
	return source.Edit{Span: first.Before(), Text: text + newline + newline}
}
