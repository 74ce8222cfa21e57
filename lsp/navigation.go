package lsp

import (
	"cmp"
	"path/filepath"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/pitonlang/ide"
)

func (v *view) definition(params *protocol.DefinitionParams) (any, error) {
	locations := []protocol.Location{}
	for _, span := range v.Definition(v.offset(params.Position)) {
		locations = append(locations, v.location(span))
	}
	return locations, nil
}

func (v *view) references(params *protocol.ReferenceParams) (any, error) {
	locations := []protocol.Location{}
	for _, o := range v.Occurrences(v.offset(params.Position), v.relatives) {
		if params.Context.IncludeDeclaration || !o.Defines {
			locations = append(locations, v.location(o.Span))
		}
	}
	return locations, v.ctx.Err()
}

func (v *view) highlights(params *protocol.DocumentHighlightParams) (any, error) {
	highlights := []protocol.DocumentHighlight{}
	for _, o := range v.Occurrences(v.offset(params.Position), nil) {
		kind := protocol.DocumentHighlightKindRead
		if o.Defines || o.Writes {
			kind = protocol.DocumentHighlightKindWrite
		}
		if o.Span.File == v.File {
			highlights = append(highlights, protocol.DocumentHighlight{Range: v.rangeOf(o.Span), Kind: kind})
		}
	}
	return highlights, nil
}

func (v *view) prepareRename(params *protocol.PrepareRenameParams) (any, error) {
	span := v.PrepareRename(v.offset(params.Position))
	if span.File == nil {
		return nil, nil
	}
	return &protocol.PrepareRenamePlaceholder{Range: v.rangeOf(span), Placeholder: span.Text()}, nil
}

func (v *view) rename(params *protocol.RenameParams) (any, error) {
	edits, err := v.Rename(v.offset(params.Position), params.NewName, v.relatives)
	// A cancelled search for other files must not pass for a whole rename.
	if err = cmp.Or(v.ctx.Err(), err); err != nil {
		return nil, err
	}
	return v.workspaceEdit(edits), nil
}

func (v *view) links(*protocol.DocumentLinkParams) (any, error) {
	links := []protocol.DocumentLink{}
	for _, include := range v.Includes {
		if include.Span.File == v.File && filepath.IsAbs(include.Path) {
			links = append(links, protocol.DocumentLink{Range: v.rangeOf(include.Span), Target: new(spelt(v.snapshot.identify(include.Path).URI))})
		}
	}
	return links, nil
}

func (v *view) callItem(program ide.Symbol) protocol.CallHierarchyItem {
	at := v.location(program.Span)
	return protocol.CallHierarchyItem{
		Name: program.Name, Kind: protocol.SymbolKindFunction, Detail: &program.Detail,
		URI: at.URI, Range: at.Range, SelectionRange: v.rangeOf(program.NameSpan),
	}
}

func (v *view) prepareCalls(params *protocol.CallHierarchyPrepareParams) (any, error) {
	program, ok := v.ProgramAt(v.offset(params.Position))
	if !ok {
		return nil, nil
	}
	return []protocol.CallHierarchyItem{v.callItem(program)}, nil
}

// calls converts the calls into or out of an item's program.
func calls[T any](v *view, item protocol.CallHierarchyItem, incoming bool, convert func(protocol.CallHierarchyItem, []protocol.Range) T) (any, error) {
	converted := []T{}
	for _, call := range v.Calls(v.span(item.SelectionRange), incoming, v.relatives) {
		sites := make([]protocol.Range, len(call.Sites))
		for i, site := range call.Sites {
			sites[i] = v.rangeOf(site)
		}
		converted = append(converted, convert(v.callItem(call.Program), sites))
	}
	return converted, v.ctx.Err()
}

func (v *view) incomingCalls(params *protocol.CallHierarchyIncomingCallsParams) (any, error) {
	return calls(v, params.Item, true, func(item protocol.CallHierarchyItem, sites []protocol.Range) protocol.CallHierarchyIncomingCall {
		return protocol.CallHierarchyIncomingCall{From: item, FromRanges: sites}
	})
}

func (v *view) outgoingCalls(params *protocol.CallHierarchyOutgoingCallsParams) (any, error) {
	return calls(v, params.Item, false, func(item protocol.CallHierarchyItem, sites []protocol.Range) protocol.CallHierarchyOutgoingCall {
		return protocol.CallHierarchyOutgoingCall{To: item, FromRanges: sites}
	})
}
