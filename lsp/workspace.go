package lsp

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
)

// maxSymbols bounds the answer to a search of the workspace.
const maxSymbols = 1000

// workspace remembers the symbols of each saved file, until the file changes.
type workspace struct {
	mu       sync.Mutex
	outlines map[string]savedOutline
}

type savedOutline struct {
	stamp   files.Stamp
	symbols []protocol.SymbolInformation
}

// symbolsOf returns a document's definitions. Their places have no URI yet.
func (s *server) symbolsOf(d language.Document) (symbols []protocol.SymbolInformation) {
	if outliner, ok := d.(language.Outliner); ok {
		m := mapper{unit: s.client.unit}
		for _, symbol := range outliner.Outline() {
			symbols = append(symbols, symbolInformation(symbol, protocol.Location{Range: m.rangeOf(symbol.NameSpan)}, nil))
		}
	}
	return symbols
}

// allSymbols returns, by URI, the symbols of the open documents and of the project's other files.
func (s *server) allSymbols(ctx context.Context) map[string][]protocol.SymbolInformation {
	w, symbols := s.currentWorld(), map[string][]protocol.SymbolInformation{}
	for _, snap := range w.documents {
		if made, err := s.analyze(ctx, snap, buffersOnly); err == nil {
			symbols[snap.URI] = s.symbolsOf(made.analyzed)
		}
	}
	for realPath, path := range s.scan(ctx, w).Members {
		if w.buffers[realPath] == nil && ctx.Err() == nil {
			symbols[mapper{world: w}.identifyPath(path).URI] = s.savedSymbols(ctx, path)
		}
	}
	return symbols
}

func (s *server) savedSymbols(ctx context.Context, path string) []protocol.SymbolInformation {
	w, current := &s.workspace, files.StampOf(s.saved, path)
	w.mu.Lock()
	known := w.outlines[path]
	w.mu.Unlock()
	if known.stamp.StillHolds(current) {
		return known.symbols
	}
	file, err := s.saved.ReadFile(path)
	if err != nil {
		return nil
	}
	// An outline is of the file alone, so its includes are looked for where there are none.
	result, err := registry.Choose("", path).Analyze(ctx, file, language.Options{Files: new(files.Memory)})
	if err != nil {
		return nil
	}
	known = savedOutline{current, s.symbolsOf(result)}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.outlines == nil {
		w.outlines = map[string]savedOutline{}
	}
	w.outlines[path] = known
	return known.symbols
}

func (s *server) workspaceSymbols(raw []byte) (job, error) {
	var params protocol.WorkspaceSymbolParams
	if err := protocol.Unmarshal(raw, &params); err != nil {
		return nil, invalidParams(err)
	}
	query := strings.ToUpper(strings.TrimSpace(params.Query))
	return func(ctx context.Context) (any, error) {
		found := []protocol.SymbolInformation{}
		for uri, symbols := range s.allSymbols(ctx) {
			for _, symbol := range symbols {
				if isSubsequence(query, strings.ToUpper(symbol.Name)) {
					symbol.Location.URI = spelt(uri)
					found = append(found, symbol)
				}
			}
		}
		// The shortest names are the closest matches.
		slices.SortStableFunc(found, func(a, b protocol.SymbolInformation) int {
			return cmp.Or(len(a.Name)-len(b.Name), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Location.URI, b.Location.URI))
		})
		return found[:min(len(found), maxSymbols)], ctx.Err()
	}, nil
}

func isSubsequence(query, name string) bool {
	for i := 0; i < len(name) && query != ""; i++ {
		if name[i] == query[0] {
			query = query[1:]
		}
	}
	return query == ""
}

func (s *server) didChangeFolders(raw []byte) error {
	var params struct {
		Event struct {
			Added   []documentID `json:"added"`
			Removed []documentID `json:"removed"`
		} `json:"event"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	folders := slices.DeleteFunc(slices.Clone(s.world.folders), func(folder string) bool {
		return slices.ContainsFunc(params.Event.Removed, func(removed documentID) bool { return canonical(removed.URI) == canonical(folder) })
	})
	for _, added := range params.Event.Added {
		folders = append(folders, added.URI)
	}
	s.changeWorld(func(w *world) { w.folders = folders })
	s.wantScan()
	return nil
}
