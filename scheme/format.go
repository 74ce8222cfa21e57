package scheme

import (
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/format"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Format returns the edits that give a file Scheme's usual layout: a body is indented by two, and
// a call's operands stand under the first. Line breaks stay the author's. If the text is unreadable
// it returns the reason instead.
func Format(file *source.File) ([]source.Edit, *diag.Diagnostic) {
	return format.Edits(Reader().Read(file), format.Style{Reader: Reader(), Plan: plan})
}

// bodyLayout indents a body by two. Items before the body that start a line stand further in.
func bodyLayout(before int) *format.Layout {
	return &format.Layout{Indent: func(item int) int {
		if item > before {
			return 2
		}
		return 4
	}}
}

// dataLayout aligns every item under the first, which is no operator.
var dataLayout = &format.Layout{Indent: func(int) int { return 1 }}

func plan(node *sexp.Node, set func(*sexp.Node, *format.Layout)) {
	items := node.Items()
	switch form := formNamed(node.Head()); {
	case node.Kind == sexp.Vector || node.Head() == "quote" && node.Flags&sexp.Abbreviated != 0:
		planData(node, set)
		return
	case form == nil || form.Body < 0:
	case form.Name == "let" && len(items) > 1 && items[1].Kind == sexp.Symbol:
		set(node, bodyLayout(2))
	default:
		set(node, bodyLayout(form.Body))
	}
	// A clause's expressions stand under its test.
	if first, hasClauses := map[string]int{"cond": 1, "case": 2}[node.Head()]; hasClauses {
		for i := first; i < len(items); i++ {
			if clause := items[i].Items(); len(clause) < 2 || clause[1].Line() > clause[0].Line() {
				set(&items[i], dataLayout)
			}
		}
	}
	for i := range items {
		plan(&items[i], set)
	}
}

func planData(node *sexp.Node, set func(*sexp.Node, *format.Layout)) {
	set(node, dataLayout)
	for i := range node.Items() {
		planData(&node.Items()[i], set)
	}
}
