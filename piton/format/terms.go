package format

import (
	"slices"

	"piton-lsp/syntax/format"
	"piton-lsp/syntax/sexp"
)

// The layouts of contracts and definitions. Each keeps the author's line breaks, and adds its own
// only to a list that is too long for its one line.
var (
	// A list with a body keeps its second item, such as a range or a label, on the first line.
	withBody = &format.Layout{
		Indent:  test.Indent,
		Wrapped: &format.Layout{Break: func(item int, _ bool) bool { return item >= 2 }, Indent: test.Indent},
	}
	wrappedContract = &format.Layout{Break: test.Break, Indent: test.Indent, Wrapped: withBody.Wrapped}
	application     = &format.Layout{Wrapped: stacked}
)

// hasBody reports whether a list binds names, or is an invariant.
func hasBody(list *sexp.Node) bool {
	switch items := list.Items(); list.Head() {
	case "FORALL", "EXISTS", "SUM", "COUNT", "LET":
		// (SUM NAT) and (SUM (NAT 0 9)) declare a name.
		return len(items) > 2 && items[1].Kind != sexp.Number
	case ":DEFINE", ":INVARIANT":
		return true
	}
	return false
}

func containsBody(node sexp.Node) bool {
	return hasBody(&node) || slices.ContainsFunc(node.Items(), containsBody)
}

// contract wraps only a contract with a quantifier, a LET or an invariant, whose terms nest deeply.
func (p *planner) contract(form *sexp.Node) {
	if !containsBody(*form) {
		p.set(form, test)
		return
	}
	p.set(form, wrappedContract)
	for i := range form.Items() {
		p.term(&form.Items()[i])
	}
}

func (p *planner) term(node *sexp.Node) {
	items := node.Items()
	switch {
	case node.Head() == ":INVARIANT" && len(items) > 2 && items[2].Line() == node.Line():
		// The terms stand under the first, as in the other clauses.
		underFirst := len("(:invariant ") + items[1].Len() + 1
		p.set(node, &format.Layout{Indent: func(int) int { return underFirst }, Wrapped: withBody.Wrapped})
	case hasBody(node):
		p.set(node, withBody)
	default:
		p.set(node, application)
	}
	for i := range items {
		p.term(&items[i])
	}
}
