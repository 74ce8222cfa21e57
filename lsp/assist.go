package lsp

import (
	"fmt"
	"strings"

	"piton-lsp/internal/language"

	"go.lsp.dev/protocol"
)

func (v *view) hover(hoverer language.Hoverer, params *protocol.HoverParams) (any, error) {
	text, span := hoverer.Hover(v.offset(params.Position))
	if len(text) == 0 {
		return nil, nil
	}
	return &protocol.Hover{Contents: markup(text, v.server.client.markdownHover), Range: new(v.rangeOf(span))}, nil
}

// completionKinds keeps to the kinds that every client knows.
var completionKinds = map[language.Kind]protocol.CompletionItemKind{
	language.KindKeyword: protocol.CompletionItemKindKeyword, language.KindDirective: protocol.CompletionItemKindKeyword,
	language.KindFunction: protocol.CompletionItemKindFunction, language.KindParameter: protocol.CompletionItemKindVariable,
	language.KindVariable: protocol.CompletionItemKindVariable, language.KindGlobal: protocol.CompletionItemKindField,
	language.KindLabel: protocol.CompletionItemKindReference, language.KindType: protocol.CompletionItemKindClass,
	language.KindConstant: protocol.CompletionItemKindValue, language.KindSkeleton: protocol.CompletionItemKindSnippet,
}

func (v *view) completion(completer language.Completer, params *protocol.CompletionParams) (any, error) {
	offset, client := v.offset(params.Position), &v.server.client
	list := &protocol.CompletionList{Items: []protocol.CompletionItem{}}
	// A space asks for an operand. One that only indents, or follows a finished list, asks for nothing.
	if trigger := params.Context.TriggerCharacter; trigger != nil && *trigger == " " && (offset < 2 || strings.ContainsAny(v.File.Text[offset-2:offset-1], " \t\r\n)")) {
		return list, nil
	}
	found := completer.Complete(offset)
	list.IsIncomplete = found.Partial
	for i, item := range found.Items {
		edit := &protocol.TextEdit{Range: v.rangeOf(found.Span), NewText: item.Text}
		out := protocol.CompletionItem{
			Label: item.Label, Kind: completionKinds[item.Kind], TextEdit: edit,
			Documentation: documentation(item.Doc, client.markdownCompletion), SortText: protocol.NewOptional(fmt.Sprintf("%04d", i)),
		}
		if item.Detail != "" {
			out.Detail.Set(item.Detail)
		}
		if client.snippets && item.Snippet != "" {
			edit.NewText = item.Snippet
			out.InsertTextFormat = protocol.InsertTextFormatSnippet
		}
		list.Items = append(list.Items, out)
	}
	return list, nil
}

// signatureHelp reads no context, in which VS Code sends an active parameter of -1 that the library refuses.
func (v *view) signatureHelp(completer language.Completer, params *protocol.TextDocumentPositionParams) (any, error) {
	signature, client := completer.Signature(v.offset(params.Position)), &v.server.client
	if signature == nil {
		return nil, nil
	}
	label := signature.Label
	out := protocol.SignatureInformation{Label: label, Documentation: documentation(signature.Doc, client.markdownSignature)}
	for _, at := range signature.Parameters {
		parameter := protocol.ParameterInformation{Label: protocol.String(label[at[0]:at[1]])}
		if client.parameterOffsets {
			parameter.Label = protocol.ParameterInformationLabelTuple{uint32(v.unit.Width(label[:at[0]])), uint32(v.unit.Width(label[:at[1]]))}
		}
		out.Parameters = append(out.Parameters, parameter)
	}
	help := &protocol.SignatureHelp{Signatures: []protocol.SignatureInformation{out}, ActiveSignature: new(uint32(0))}
	if signature.Active >= 0 {
		help.ActiveParameter = protocol.NewNullable(uint32(signature.Active))
	} else if client.noActiveParameter {
		help.ActiveParameter = protocol.NullNullable[uint32]()
	}
	return help, nil
}

func (v *view) inlayHints(params *protocol.InlayHintParams) (any, error) {
	within, hints := v.span(params.Range), []protocol.InlayHint{}
	padded := new(true)
	add := func(found []language.Hint, kind protocol.InlayHintKind) {
		for _, hint := range found {
			if !within.Contains(hint.At) {
				continue
			}
			// VS Code's padding is only a hair's breadth.
			out := protocol.InlayHint{Position: v.position(v.File, hint.At.Start), Label: protocol.String(" " + hint.Label), Kind: kind, PaddingLeft: padded}
			if hint.Tooltip != "" {
				out.Tooltip = protocol.String(hint.Tooltip)
			}
			hints = append(hints, out)
		}
	}
	hinter, hasHints := v.analyzed.(language.Hinter)
	if hasHints && v.world.settings.effectHints {
		add(hinter.EffectHints(within), protocol.InlayHintKindType)
	}
	if hasHints && v.world.settings.stackHints {
		add(hinter.StackHints(within), protocol.InlayHintKindType)
	}
	if outcome := v.outcome(); outcome != nil {
		if v.world.settings.resultHints {
			add(outcome.Results, 0)
		}
		if v.world.settings.profileHints {
			add(outcome.Profile, 0)
		}
	}
	return hints, nil
}

func (v *view) inlineValues(watcher language.Watcher, params *protocol.InlineValueParams) (any, error) {
	values, within := []protocol.InlineValueVariableLookup{}, v.span(params.Range)
	for _, variable := range watcher.Watches(v.offset(params.Context.StoppedLocation.Start)) {
		if variable.Span.Touches(within) {
			values = append(values, protocol.InlineValueVariableLookup{Range: v.rangeOf(variable.Span), VariableName: &variable.Name})
		}
	}
	return values, nil
}
