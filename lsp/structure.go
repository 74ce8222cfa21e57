package lsp

import (
	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// symbolKinds keeps to the kinds that every client knows.
var symbolKinds = map[language.Kind]protocol.SymbolKind{
	language.KindFunction: protocol.SymbolKindFunction, language.KindParameter: protocol.SymbolKindVariable, language.KindVariable: protocol.SymbolKindVariable,
	language.KindGlobal: protocol.SymbolKindArray, language.KindLabel: protocol.SymbolKindConstant, language.KindTarget: protocol.SymbolKindModule, language.KindTest: protocol.SymbolKindMethod,
}

func (v *view) symbols(outliner language.Outliner, _ *protocol.DocumentSymbolParams) (any, error) {
	if v.server.client.symbolTree {
		return nonNil(v.symbolTree(outliner.Outline())), nil
	}
	flat := []protocol.SymbolInformation{}
	for _, symbol := range outliner.Outline() {
		flat = append(flat, symbolInformation(symbol, v.location(symbol.Span), nil))
		for _, child := range symbol.Children {
			flat = append(flat, symbolInformation(child, v.location(child.Span), &symbol.Name))
		}
	}
	return flat, nil
}

func symbolInformation(symbol language.Symbol, at protocol.Location, container *string) (out protocol.SymbolInformation) {
	out.Name, out.Kind, out.ContainerName, out.Location = symbol.Name, symbolKinds[symbol.Kind], container, at
	return out
}

func (v *view) symbolTree(symbols []language.Symbol) (tree []protocol.DocumentSymbol) {
	for _, symbol := range symbols {
		tree = append(tree, protocol.DocumentSymbol{
			Name: symbol.Name, Detail: &symbol.Detail, Kind: symbolKinds[symbol.Kind],
			Range: v.rangeOf(symbol.Span), SelectionRange: v.rangeOf(symbol.NameSpan), Children: v.symbolTree(symbol.Children),
		})
	}
	return tree
}

func (v *view) folds(outliner language.Outliner, _ *protocol.FoldingRangeParams) (any, error) {
	folds := []protocol.FoldingRange{}
	for _, fold := range outliner.Folds() {
		out := protocol.FoldingRange{StartLine: uint32(fold.StartLine), EndLine: uint32(fold.EndLine)}
		if fold.Comment {
			out.Kind = protocol.FoldingRangeKindComment
		}
		folds = append(folds, out)
	}
	if limit := v.server.client.foldLimit; limit > 0 {
		folds = folds[:min(len(folds), limit)]
	}
	return folds, nil
}

func (v *view) selections(outliner language.Outliner, params *protocol.SelectionRangeParams) (any, error) {
	// Each parent nests the JSON one level, and decoders refuse very deep texts.
	const maxDepth = 64
	selections := make([]protocol.SelectionRange, len(params.Positions))
	for i, position := range params.Positions {
		var inner *protocol.SelectionRange
		spans := outliner.Selections(v.offset(position))
		for j := min(len(spans), maxDepth) - 1; j >= 0; j-- {
			inner = &protocol.SelectionRange{Range: v.rangeOf(spans[j]), Parent: inner}
		}
		selections[i] = *inner
	}
	return selections, nil
}

// tokenLegend lists the types in the order of language.Kind.
var tokenLegend = protocol.SemanticTokensLegend{
	TokenTypes:     []string{"keyword", "macro", "function", "parameter", "variable", "property", "label", "type", "enumMember", "number", "string", "comment"},
	TokenModifiers: []string{"declaration", "modification"},
}

func (v *view) allTokens(outliner language.Outliner, _ *protocol.SemanticTokensParams) (any, error) {
	return v.tokens(outliner, v.File.Span(0, len(v.File.Text))), nil
}

func (v *view) rangeTokens(outliner language.Outliner, params *protocol.SemanticTokensRangeParams) (any, error) {
	return v.tokens(outliner, v.span(params.Range)), nil
}

func (v *view) tokens(outliner language.Outliner, within source.Span) *protocol.SemanticTokens {
	data := []uint32{}
	var last protocol.Position
	for _, token := range outliner.Tokens(within) {
		at, modifiers := v.position(v.File, token.Span.Start), uint32(0)
		if token.Defines {
			modifiers |= 1
		}
		if token.Writes {
			modifiers |= 2
		}
		if at.Line != last.Line {
			last.Character = 0
		}
		data = append(data, at.Line-last.Line, at.Character-last.Character, uint32(v.unit.Width(token.Span.Text())), uint32(token.Kind), modifiers)
		last = at
	}
	return &protocol.SemanticTokens{Data: data}
}
