package schemelang

import (
	"cmp"
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/structure"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

var literalKinds = map[sexp.Kind]language.Kind{
	sexp.Number: language.KindNumber, sexp.String: language.KindString, sexp.Character: language.KindString, sexp.Boolean: language.KindConstant,
}

// Tokens implements language.Outliner. A tail call is a jump, so its operator is a label.
func (d *Document) Tokens(within source.Span) (tokens []language.Token) {
	for _, comment := range d.tree.Comments {
		if comment.Touches(within) {
			tokens = structure.AppendTokens(tokens, comment, language.KindComment)
		}
	}
	for _, m := range d.index().within(within) {
		if !d.isBound(m.binding) && d.dialect.builtin(m.binding.Name) == nil {
			continue
		}
		token := language.Token{Span: m.Span, Kind: d.kindOf(m.binding), Defines: m.Defines, Writes: m.Writes}
		if m.isTailCall() && d.isBound(m.binding) {
			token.Kind = language.KindLabel
		}
		tokens = append(tokens, token)
	}
	tokens = d.appendAtoms(tokens, d.tree.Forms, within)
	slices.SortStableFunc(tokens, func(a, b language.Token) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return tokens
}

func (d *Document) appendAtoms(tokens []language.Token, nodes []sexp.Node, within source.Span) []language.Token {
	for i := range nodes {
		node := &nodes[i]
		if !node.Touches(within) {
			continue
		}
		if kind, isLiteral := literalKinds[node.Kind]; isLiteral {
			tokens = structure.AppendTokens(tokens, node.Span, kind)
		} else if node.Kind == sexp.Symbol && d.index().keywords[node.Span] {
			tokens = structure.AppendTokens(tokens, node.Span, language.KindKeyword)
		}
		tokens = d.appendAtoms(tokens, node.Children(), within)
	}
	return tokens
}
