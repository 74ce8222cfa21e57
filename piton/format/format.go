// Package format is the formatter for Piton source: one instruction a line, labels hanging to the
// left, and trailing comments aligned. In an event file it touches only the quoted programs.
//
// It chooses a layout for each list, and leaves the printing to the package syntax/format, which only
// ever changes white space. Start with [Edits].
package format

import (
	"slices"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/format"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// The columns of a program's parts, from its opening parenthesis.
const (
	LabelIndent       = 2
	InstructionIndent = 6
)

// The layouts of Piton's lists.
var (
	verbatim = &format.Layout{Verbatim: true}
	filled   = &format.Layout{}
	stacked  = &format.Layout{Stacked: true}
	flat     = &format.Layout{Flat: true}
	labelled = &format.Layout{Flat: true, Hang: LabelIndent}
	// A program's name and formals share a line, and its temporaries may.
	program = &format.Layout{
		Section: true,
		Break:   func(item int, did bool) bool { return item >= 3 || did && item == 2 },
		Indent:  func(int) int { return InstructionIndent },
	}
	// A state's five large parts have a line each, and the four small ones share the last.
	state = &format.Layout{Break: func(item int, _ bool) bool { return item >= 2 && item <= 6 }}
	// The name of a test or a contract stays on its first line, and its clauses are indented by two.
	test = &format.Layout{
		Break:  func(item int, did bool) bool { return did && item >= 2 },
		Indent: func(item int) int { return min(item+1, 2) },
	}
)

// Edits returns the changes that format a file, in order. If the text is unreadable it returns
// the reason instead.
func Edits(syntax *reader.Syntax) ([]source.Edit, *diag.Diagnostic) {
	return format.Edits(syntax, format.Style{
		Reader:      reader.Piton(),
		Partial:     reader.IsEventFile(syntax.File.Name),
		IsDirective: func(head string) bool { return head[0] == ':' },
		Plan: func(form *sexp.Node, set func(*sexp.Node, *format.Layout)) {
			p := planner{set: set, problems: syntax.Problems.Items}
			p.form(form)
		},
	})
}

// A planner chooses the layout of each list.
type planner struct {
	set      func(*sexp.Node, *format.Layout)
	problems []diag.Diagnostic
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
	case head == ":CONTRACT":
		p.contract(form)
	case head == ":DEFINE":
		p.term(form)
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
		quoted = quoted && inDefn
		inDefn = true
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
