package scheme

import (
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// unresolved finds the words that the tree does not account for, since they stand in ill-formed text.
func (p *Program) unresolved() map[string]source.Span {
	accounted := map[source.Span]bool{}
	for _, keyword := range p.Keywords {
		accounted[keyword] = true
	}
	for _, test := range p.Tests {
		accounted[test.NameAt] = true
	}
	for _, binding := range p.Bindings {
		accounted[binding.At] = true
		for _, define := range binding.Definitions {
			accounted[define.NameAt] = true
		}
		for _, use := range binding.Uses {
			accounted[use.At] = accounted[use.At] || !use.Implicit
		}
	}
	p.Inspect(func(e Expr) bool {
		if constant, ok := e.(*Const); ok {
			accounted[constant.At] = true
		}
		return true
	})
	found := map[string]source.Span{}
	var search func(nodes []sexp.Node)
	search = func(nodes []sexp.Node) {
		for i := range nodes {
			node := &nodes[i]
			if accounted[node.Span] {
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
