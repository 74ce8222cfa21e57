package nqthm

import (
	"piton-lsp/syntax/sexp"
)

// prefixAt returns the backquote or comma with which a list ends at an index, or "".
// (A . ,B) reads as (A , B), and ,B itself as (, B).
func prefixAt(items []sexp.Node, at int) string {
	if at == len(items)-2 {
		switch name := items[at].Name(); name {
		case sexp.Backquote, sexp.Unquote, sexp.Splice:
			return name
		}
	}
	return ""
}

// backquote fills a template. The parts without a comma stay the source's own data.
func (e *evaluation) backquote(template *sexp.Node, env *binding) *value {
	v := e.fill(template, env)
	if v != nil {
		return v
	}
	return e.quote(template)
}

// fill returns nil for a template that has no comma.
func (e *evaluation) fill(template *sexp.Node, env *binding) *value {
	e.enter()
	defer e.leave()
	items := template.Items()
	var tail *value
	if at := len(items) - 2; at >= 0 && prefixAt(items, at) != "" {
		if prefixAt(items, at) == sexp.Backquote {
			tail = e.backquote(e.expansion(&items[at+1]), env)
		} else {
			tail = e.eval(&items[at+1], env)
		}
		if at == 0 {
			return tail
		}
		items = items[:at]
	}
	filled := make([]*value, len(items))
	changed := tail != nil
	for i := range items {
		filled[i] = e.fill(&items[i], env)
		changed = changed || filled[i] != nil
	}
	if !changed {
		return nil
	}
	e.setSite(template)
	if tail == nil && template.Tail() != nil {
		tail = e.quote(template.Tail())
	} else if tail == nil {
		tail = e.atom("NIL")
	}
	for i := len(items) - 1; i >= 0; i-- {
		switch {
		case items[i].Head() == sexp.Splice && filled[i] != nil:
			tail = e.append(filled[i], tail)
		case filled[i] == nil:
			tail = e.cons(e.quote(&items[i]), tail)
		default:
			tail = e.cons(filled[i], tail)
		}
	}
	return tail
}

// expansion returns the term that a backquoted template abbreviates: `(A ,B ,@C) is
// (CONS 'A (CONS B (APPEND C 'NIL))). An inner backquote is expanded first.
func (e *evaluation) expansion(template *sexp.Node) *sexp.Node {
	term := e.expansions[template]
	if term == nil {
		term = new(e.expand(template))
		e.expansions[template] = term
	}
	return term
}

func (e *evaluation) expand(template *sexp.Node) sexp.Node {
	e.enter()
	defer e.leave()
	symbol := func(name string) sexp.Node {
		node := sexp.NewAtom(sexp.Symbol, name, template.Span)
		node.Flags |= sexp.Computed
		return node
	}
	call := func(name string, args ...sexp.Node) sexp.Node {
		e.allocate(2)
		return sexp.NewList(append([]sexp.Node{symbol(name)}, args...), sexp.Computed, template.Span)
	}
	items := template.Items()
	var term sexp.Node
	switch at := len(items) - 2; {
	case !template.IsCons():
		return call(sexp.Quote, *template)
	case template.Tail() != nil:
		term = call(sexp.Quote, *template.Tail())
	case at < 0 || prefixAt(items, at) == "":
		term = call(sexp.Quote, symbol("NIL"))
	case prefixAt(items, at) == sexp.Backquote:
		term = e.expand(e.expansion(&items[at+1]))
		items = items[:at]
	default:
		term = items[at+1]
		items = items[:at]
	}
	for i := len(items) - 1; i >= 0; i-- {
		if parts := items[i].Items(); prefixAt(parts, 0) == sexp.Splice {
			term = call("APPEND", parts[1], term)
		} else {
			term = call("CONS", e.expand(&items[i]), term)
		}
	}
	return term
}
