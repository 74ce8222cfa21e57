// Package format lays Piton out: one instruction a line, labels hanging to the left, and
// trailing comments aligned. It only ever changes the white space between tokens, so it keeps
// every comment, spelling and letter case. In an event file it touches only the quoted programs.
package format

import (
	"slices"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// The columns of a program's parts, from its opening parenthesis.
const (
	LabelIndent       = 2
	InstructionIndent = 6
)

// A layout says where the items of a list go.
type layout uint8

const (
	// inherited is flat inside flat, verbatim inside verbatim, and otherwise filled.
	inherited layout = iota
	// verbatim leaves the white space alone.
	verbatim
	// flat is one line.
	flat
	// filled keeps the author's line breaks, and indents them.
	filled
	// stacked has an item on each line, after any leading name.
	stacked
	labelled
	program
	state
	test
	file
)

// Edits returns the changes that format a file, in order. If the text is unreadable it returns
// the reason instead.
func Edits(syntax *reader.Syntax) ([]source.Edit, *diag.Diagnostic) {
	p := planner{layouts: map[int32]layout{}, problems: syntax.Problems.Items}
	top := file
	if reader.IsEventFile(syntax.File.Name) {
		top = verbatim
	}
	for i, d := range p.problems {
		if top == file || syntax.Cut || d.Code == diag.UnclosedParen || d.Code == diag.UnmatchedParen || d.Code == diag.UnclosedString {
			return nil, &p.problems[i]
		}
	}
	for i := range syntax.Forms {
		p.form(&syntax.Forms[i])
	}
	return newPrinter(syntax.File, p.layouts, top).print(), nil
}

// A planner chooses the layout of each list, by the offset of its parenthesis.
type planner struct {
	layouts  map[int32]layout
	problems []diag.Diagnostic
}

func (p *planner) set(list *sexp.Node, l layout) {
	if list.IsCons() && list.Flags&sexp.Abbreviated == 0 {
		p.layouts[list.Start] = l
	}
}

func (p *planner) form(form *sexp.Node) {
	switch head := form.Head(); {
	case reader.IsEvent(form):
		p.set(form, verbatim)
		if head == "DEFN" || head == "PROVEALL" || head == "DO-EVENTS" {
			p.findPrograms(form, false, head == "DEFN")
		}
	case reader.IsStateTerm(form):
		p.state(form)
	case head == ":DATA":
		p.set(form, stacked)
	case head == ":TEST":
		p.set(form, test)
	case head != "" && head[0] == ':':
		p.set(form, filled)
	default:
		p.program(form.Unquoted())
	}
}

func (p *planner) state(term *sexp.Node) {
	const programs, data = 4, 5
	p.set(term, state)
	items := term.Items()
	for i := 1; i < len(items); i++ {
		value := items[i].Unquoted()
		switch {
		case value == &items[i]:
			p.findPrograms(value, false, true)
		case i == programs:
			p.set(value, stacked)
			for j := range value.Items() {
				p.program(&value.Items()[j])
			}
		case i == data:
			p.set(value, stacked)
		}
	}
}

// findPrograms lays out the programs that a term quotes inside a DEFN.
func (p *planner) findPrograms(node *sexp.Node, quoted, inDefn bool) {
	if quoted && inDefn && reader.LooksLikeProgram(node) {
		if !slices.ContainsFunc(p.problems, func(d diag.Diagnostic) bool { return node.Touches(d.Span) }) {
			p.program(node)
		}
		return
	}
	switch node.Head() {
	case sexp.Quote, sexp.Backquote:
		quoted = true
	case sexp.Unquote, sexp.Splice:
		quoted = false
	case "DEFN":
		quoted, inDefn = quoted && inDefn, true
	}
	for i := range node.Items() {
		p.findPrograms(&node.Items()[i], quoted, inDefn)
	}
}

func (p *planner) program(form *sexp.Node) {
	p.set(form, program)
	items := form.Items()
	for i := 3; i < len(items); i++ {
		if items[i].Head() == "DL" {
			p.set(&items[i], labelled)
		} else {
			p.set(&items[i], flat)
		}
	}
}
