package schemelang

import (
	"slices"
	"sort"

	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A role is what a place in the text is for. It comes from the lists around the place, and not from
// the parser's tree, which has nothing for a form that is half typed.
type role uint8

const (
	expression role = iota
	// binder is a new name, or a list of them.
	binder
	// specs is a list such as ((name value) …), and spec one of its items.
	specs
	spec
	condClause
	caseClause
	testClause
	// sequence is a list of expressions that is no call.
	sequence
	datum
	template
)

// A level is a list around a place, and the index of the item that has the place.
type level struct {
	list  *sexp.Node
	role  role
	index int
}

// A site is a place where something is being typed.
type site struct {
	// levels starts with the innermost list.
	levels []level
	// word is the atom there, or else is empty.
	word source.Span
	role role
	// inLiteral is set in an atom that cannot become a name.
	inLiteral bool
}

// siteAt returns nil in a comment.
func (d *Document) siteAt(offset int) *site {
	if d.tree.CommentAt(offset).File != nil {
		return nil
	}
	s := &site{word: d.point(offset)}
	for _, node := range d.tree.Path(offset) {
		if node.Kind != sexp.List {
			s.word = node.Span
			s.inLiteral = node.Kind != sexp.Symbol
			break
		}
		items := node.Children()
		index := sort.Search(len(items), func(i int) bool {
			end := int(items[i].End)
			return end > offset || end == offset && items[i].Kind != sexp.List || items[i].Flags&sexp.Unclosed != 0
		})
		here := level{node, s.role, index}
		s.levels = append(s.levels, here)
		s.role = d.roleIn(here)
	}
	slices.Reverse(s.levels)
	return s
}

// keywordOf returns the keyword that a list starts with, or "".
func (d *Document) keywordOf(list *sexp.Node) string {
	if list.Flags&sexp.Abbreviated != 0 {
		return list.Head()
	}
	if _, isForm := d.dialect.form(list.Head()); isForm && d.mentionAt(int(list.Items()[0].Start)) == nil {
		return list.Head()
	}
	return ""
}

// roleIn returns the role of a list's item.
func (d *Document) roleIn(l level) role {
	switch l.role {
	case expression:
		return roleInForm(d.keywordOf(l.list), l)
	case specs:
		return spec
	case spec:
		if l.index == 0 {
			return binder
		}
	case caseClause:
		if l.index == 0 {
			return datum
		}
	case template:
		if head := l.list.Head(); head != "unquote" && head != "unquote-splicing" {
			return template
		}
	case testClause:
		return datum
	case binder, datum:
		return l.role
	}
	return expression
}

func roleInForm(keyword string, l level) role {
	items := l.list.Items()
	isNamedLet := keyword == "let" && len(items) > 1 && items[1].Kind == sexp.Symbol
	switch index := l.index; {
	case keyword == "quote" && (index > 0 || l.list.Flags&sexp.Abbreviated != 0), keyword == ":test" && index == 1:
		return datum
	case keyword == "quasiquote" && (index > 0 || l.list.Flags&sexp.Abbreviated != 0):
		return template
	case index == 0:
	case keyword == ":test" && index < len(items) && isTestClause(&items[index]):
		return testClause
	case index == 1 && (keyword == "define" || keyword == "define-integrable" || keyword == "lambda" || isNamedLet):
		return binder
	case index == 1 && (keyword == "let" || keyword == "let*" || keyword == "letrec" || keyword == "do"), index == 2 && isNamedLet:
		return specs
	case index == 2 && (keyword == "do" || keyword == "choose"):
		return sequence
	case keyword == "cond":
		return condClause
	case keyword == "case" && index > 1:
		return caseClause
	}
	return expression
}
