package scheme

import (
	"slices"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
)

// template rewrites a quasiquote's datum into calls that build it. depth counts the backquotes
// around it, less the commas. Parts without a live comma stay constants.
func (p *parser) template(datum *sexp.Node, depth int) Expr {
	switch {
	case datum.Kind == sexp.Vector:
		list := p.templateItems(datum, datum.Items(), p.emptyList(datum), depth)
		if _, isConstant := list.(*Const); isConstant {
			return &Const{Node{datum.Span}, datum}
		}
		return standardCall(datum.Span, "list->vector", list)
	case !datum.IsCons():
		return p.constant(datum.Span, datum)
	}
	items := datum.Items()
	// (a . ,b) is read as (a unquote b), so a mark may be the last item but one.
	at := len(items) - 2
	if at < 0 || datum.Tail() != nil || markDepths[items[at].Name()] == 0 {
		last := p.emptyList(datum)
		if datum.Tail() != nil {
			last = p.template(datum.Tail(), depth)
		}
		return p.templateItems(datum, items, last, depth)
	}
	mark := items[at].Name()
	var last Expr
	switch inner := depth + markDepths[mark]; {
	case inner > 0:
		marked := sexp.NewList(items[at:], sexp.Distinct, items[at].To(datum.Span))
		last = p.templateItems(&marked, items[at:], p.emptyList(datum), inner)
	case mark == "unquote":
		last = unquoted(p.expr(&items[at+1]))
	default:
		return p.bad(datum.Anchor(), diag.BadSyntax, ",@ splices into a list, and stands among its items")
	}
	if at == 0 {
		return last
	}
	return p.templateItems(datum, items[:at], last, depth)
}

var markDepths = map[string]int{"quasiquote": 1, "unquote": -1, "unquote-splicing": -1}

// unquoted keeps a constant after a comma, as in ,'x, from passing for the template's own text.
func unquoted(value Expr) Expr {
	if _, isConstant := value.(*Const); isConstant {
		return &Begin{Node{value.Place()}, []Expr{&Unspecified{Node{value.Place()}}, value}}
	}
	return value
}

func (p *parser) emptyList(at *sexp.Node) Expr {
	empty := sexp.NewList(nil, sexp.Distinct, at.Span)
	return &Const{Node{at.Span}, &empty}
}

// templateItems builds a list from templates, in front of last. If all are constants, it is the datum whole.
func (p *parser) templateItems(whole *sexp.Node, items []sexp.Node, last Expr, depth int) Expr {
	if p.reportIfTooDeep(whole, len(items)) {
		return &Bad{Node: Node{whole.Span}}
	}
	defer p.deepen(len(items))()
	parts, joiners := make([]Expr, len(items)), make([]string, len(items))
	_, allConstant := last.(*Const)
	for i := range items {
		item := &items[i]
		if depth == 1 && item.Head() == "unquote-splicing" && len(item.Children()) == 2 {
			parts[i], joiners[i] = unquoted(p.expr(&item.Children()[1])), "append"
		} else {
			parts[i], joiners[i] = p.template(item, depth), "cons"
		}
		_, isConstant := parts[i].(*Const)
		allConstant = allConstant && isConstant
	}
	if allConstant {
		return &Const{Node{whole.Span}, whole}
	}
	for i, part := range slices.Backward(parts) {
		last = standardCall(whole.Span, joiners[i], part, last)
	}
	return last
}
