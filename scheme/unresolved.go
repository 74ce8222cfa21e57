package scheme

import (
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// edges marks, by offset, where some spans start and end. Of the data in a file, only those spans have both marks.
type edges []struct{ starts, ends bool }

func (e edges) add(at source.Span) {
	if at.File != nil {
		e[at.Start].starts = true
		e[at.End].ends = true
	}
}

func (e edges) has(at source.Span) bool { return e[at.Start].starts && e[at.End].ends }

// unresolved finds the words that the tree does not account for, since they stand in ill-formed text.
func (p *Program) unresolved() map[string]source.Span {
	accounted := make(edges, len(p.Syntax.File.Text)+1)
	for _, keyword := range p.Keywords {
		accounted.add(keyword)
	}
	for _, test := range p.Tests {
		accounted.add(test.NameAt)
	}
	for _, binding := range p.Bindings {
		accounted.add(binding.At)
		for _, define := range binding.Definitions {
			accounted.add(define.NameAt)
		}
		for _, use := range binding.Uses {
			if !use.Implicit {
				accounted.add(use.At)
			}
		}
	}
	p.Inspect(func(e Expr) bool {
		if constant, ok := e.(*Const); ok {
			accounted.add(constant.At)
		}
		return true
	})
	found := map[string]source.Span{}
	var search func(nodes []sexp.Node)
	search = func(nodes []sexp.Node) {
		for i := range nodes {
			node := &nodes[i]
			if accounted.has(node.Span) {
				continue
			}
			if node.Kind == sexp.Symbol && found[node.Name()].File == nil {
				found[node.Name()] = node.Span
			}
			search(node.Children())
		}
	}
	search(p.Syntax.Forms)
	return found
}
