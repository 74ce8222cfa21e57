package ide

import (
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/sexp"
)

// functionOccurrences finds the file's calls of the function of the logic that is named at an
// offset, and the DEFN or ADD-SHELL that introduces it, which may be in a library.
func (d *Document) functionOccurrences(offset int) []language.Occurrence {
	path := d.tree.Path(offset)
	if len(path) < 2 || path[len(path)-1].Kind != sexp.Symbol {
		return nil
	}
	word := path[len(path)-1]
	declaration := d.Declaration(word.Name())
	if declaration.File == nil {
		return nil
	}
	found := []language.Occurrence{{Span: declaration, Defines: true}}
	var visit func(node *sexp.Node)
	visit = func(node *sexp.Node) {
		if node.Head() == word.Name() && node.Items()[0].Span != declaration {
			found = append(found, language.Occurrence{Span: node.Items()[0].Span})
		}
		for i := 0; i < len(node.Items()) && node.Head() != sexp.Quote; i++ {
			visit(&node.Items()[i])
		}
	}
	for i := range d.Forms {
		visit(&d.Forms[i])
	}
	if !slices.ContainsFunc(found, func(o language.Occurrence) bool { return o.Span == word.Span }) {
		return nil
	}
	return found
}
