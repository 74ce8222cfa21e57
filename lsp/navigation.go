package lsp

import (
	"cmp"
	"path/filepath"

	"piton-lsp/internal/language"

	"go.lsp.dev/protocol"
)

func (v *view) definition(names language.Navigator, params *protocol.DefinitionParams) (any, error) {
	locations := []protocol.Location{}
	for _, span := range names.Definition(v.offset(params.Position)) {
		locations = append(locations, v.location(span))
	}
	return locations, nil
}

func (v *view) references(names language.Navigator, params *protocol.ReferenceParams) (any, error) {
	locations := []protocol.Location{}
	for _, o := range names.Occurrences(v.offset(params.Position), v.relatives) {
		if params.Context.IncludeDeclaration || !o.Defines {
			locations = append(locations, v.location(o.Span))
		}
	}
	return locations, v.ctx.Err()
}

func (v *view) highlights(names language.Navigator, params *protocol.DocumentHighlightParams) (any, error) {
	highlights := []protocol.DocumentHighlight{}
	for _, o := range names.Occurrences(v.offset(params.Position), nil) {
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

func (v *view) prepareRename(names language.Navigator, params *protocol.PrepareRenameParams) (any, error) {
	span := names.PrepareRename(v.offset(params.Position))
	if span.File == nil {
		return nil, nil
	}
	return &protocol.PrepareRenamePlaceholder{Range: v.rangeOf(span), Placeholder: span.Text()}, nil
}

func (v *view) rename(names language.Navigator, params *protocol.RenameParams) (any, error) {
	edits, err := names.Rename(v.offset(params.Position), params.NewName, v.relatives)
	// A cancelled search for other files must not pass for a whole rename.
	if err := cmp.Or(v.ctx.Err(), err); err != nil {
		return nil, err
	}
	return v.workspaceEdit(edits), nil
}

func (v *view) links(*protocol.DocumentLinkParams) (any, error) {
	links := []protocol.DocumentLink{}
	for _, include := range v.Includes {
		if filepath.IsAbs(include.Path) {
			links = append(links, protocol.DocumentLink{Range: v.rangeOf(include.Span), Target: new(spelt(v.identifyPath(include.Path).URI))})
		}
	}
	return links, nil
}

func (v *view) callItem(routine language.Symbol) protocol.CallHierarchyItem {
	at := v.location(routine.Span)
	return protocol.CallHierarchyItem{
		Name: routine.Name, Kind: protocol.SymbolKindFunction, Detail: &routine.Detail,
		URI: at.URI, Range: at.Range, SelectionRange: v.rangeOf(routine.NameSpan),
	}
}

func (v *view) prepareCalls(graph language.CallGraph, params *protocol.CallHierarchyPrepareParams) (any, error) {
	routine, ok := graph.RoutineAt(v.offset(params.Position))
	if !ok {
		return nil, nil
	}
	return []protocol.CallHierarchyItem{v.callItem(routine)}, nil
}

// calls converts the calls into or out of an item's routine.
func calls[T any](v *view, graph language.CallGraph, item protocol.CallHierarchyItem, incoming bool, convert func(protocol.CallHierarchyItem, []protocol.Range) T) (any, error) {
	converted := []T{}
	for _, call := range graph.Calls(v.span(item.SelectionRange), incoming, v.relatives) {
		sites := make([]protocol.Range, len(call.Sites))
		for i, site := range call.Sites {
			sites[i] = v.rangeOf(site)
		}
		converted = append(converted, convert(v.callItem(call.Routine), sites))
	}
	return converted, v.ctx.Err()
}

func (v *view) incomingCalls(graph language.CallGraph, params *protocol.CallHierarchyIncomingCallsParams) (any, error) {
	return calls(v, graph, params.Item, true, func(item protocol.CallHierarchyItem, sites []protocol.Range) protocol.CallHierarchyIncomingCall {
		return protocol.CallHierarchyIncomingCall{From: item, FromRanges: sites}
	})
}

func (v *view) outgoingCalls(graph language.CallGraph, params *protocol.CallHierarchyOutgoingCallsParams) (any, error) {
	return calls(v, graph, params.Item, false, func(item protocol.CallHierarchyItem, sites []protocol.Range) protocol.CallHierarchyOutgoingCall {
		return protocol.CallHierarchyOutgoingCall{To: item, FromRanges: sites}
	})
}
