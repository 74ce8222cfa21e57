package lsp

import (
	"cmp"
	"context"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// Bounds on what the server looks at in a workspace, which may be a home folder.
const (
	maxWorkspaceFiles = 10_000
	maxSymbols        = 1000
)

// workspace remembers a summary of each file on disk, until the file changes.
type workspace struct {
	mu        sync.Mutex
	summaries map[string]*summary
}

type summary struct {
	stamp
	// symbols have no URI yet.
	symbols []protocol.SymbolInformation
	// includes holds the real paths of the files that it includes directly.
	includes []string
}

func (s *server) summarize(d language.Document, m mapper) *summary {
	out := new(summary)
	if outliner, ok := d.(language.Outliner); ok {
		for _, symbol := range outliner.Outline() {
			out.symbols = append(out.symbols, symbolInformation(symbol, protocol.Location{Range: m.rangeOf(symbol.NameSpan)}, nil))
		}
	}
	for _, include := range d.Findings().Includes {
		out.includes = append(out.includes, s.saved.RealPath(include.Path))
	}
	return out
}

// A member is a source file that the server knows of, open or not.
type member struct {
	realPath string
	snap     *snapshot
	*summary
}

// members returns the open documents, and the files in the workspace's folders. Without folders,
// those are the folders of the open files. Included files count wherever they are.
func (s *server) members(ctx context.Context) []member {
	var members []member
	var roots, paths []string
	seen := map[string]bool{}
	s.mu.Lock()
	base := s.newSnapshot(documentID{}, nil, nil)
	for _, doc := range s.documents {
		members = append(members, member{realPath: doc.realPath, snap: doc.current})
		seen[doc.realPath] = true
		if doc.realPath != "" && len(s.folders) == 0 && filepath.Dir(filepath.Dir(doc.realPath)) != filepath.Dir(doc.realPath) {
			roots = append(roots, filepath.Dir(doc.current.file.Name))
		}
	}
	s.mu.Unlock()

	for i := range members {
		members[i].summary = new(summary)
		if v, err := s.view(ctx, members[i].snap); err == nil {
			members[i].summary = s.summarize(v.analyzed, v.mapper)
		}
		paths = append(paths, members[i].includes...)
	}
	for _, folder := range base.folders {
		if root, isFile := fileName(folder); isFile {
			roots = append(roots, root)
		}
	}
	var walked []string
	for _, root := range slices.Compact(slices.Sorted(slices.Values(roots))) {
		files.WalkLinked(s.saved, root, registry.IsSource, func(path string, err error) bool {
			if err == nil {
				walked = append(walked, path)
			}
			return ctx.Err() == nil && len(walked) < maxWorkspaceFiles
		})
	}
	for paths = append(walked, paths...); len(paths) > 0 && ctx.Err() == nil; paths = paths[1:] {
		if realPath := s.saved.RealPath(paths[0]); !seen[realPath] {
			seen[realPath] = true
			m := member{realPath, s.snapshotOrDisk(base.identify(paths[0]).URI), s.summaryOf(ctx, paths[0])}
			members = append(members, m)
			paths = append(paths, m.includes...)
		}
	}
	return members
}

func (s *server) summaryOf(ctx context.Context, path string) *summary {
	w, current := &s.workspace, stampOf(s.saved, path)
	w.mu.Lock()
	known := w.summaries[path]
	w.mu.Unlock()
	if known != nil && known.stamp == current {
		return known
	}
	file, err := s.saved.ReadFile(path)
	if err != nil {
		return new(summary)
	}
	// A summary is of the file alone, so its includes are listed but not read.
	result, err := registry.Choose("", path).Analyze(ctx, file, language.Options{Files: unreadable{s.saved}})
	if err != nil {
		return new(summary)
	}
	known = s.summarize(result, mapper{unit: s.client.unit})
	known.stamp = current
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.summaries == nil {
		w.summaries = map[string]*summary{}
	}
	w.summaries[path] = known
	return known
}

// unreadable is a view in which paths lead where they really do, but no text can be read.
type unreadable struct{ source.Files }

func (unreadable) ReadFile(string) (*source.File, error) { return nil, fs.ErrNotExist }

// relatives returns the other files that are linked to this one by includes, in either direction.
func (v *view) relatives() []language.Document {
	if _, isFile := fileName(v.URI); v.Standalone || !isFile && filepath.IsAbs(v.File.Name) {
		return nil
	}
	members, neighbours := v.server.members(v.ctx), map[string][]string{}
	for _, m := range members {
		for _, included := range m.includes {
			neighbours[m.realPath] = append(neighbours[m.realPath], included)
			neighbours[included] = append(neighbours[included], m.realPath)
		}
	}
	self := v.saved.RealPath(v.File.Name)
	linked := map[string]bool{self: true}
	for queue := []string{self}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if !linked[next] {
				linked[next] = true
				queue = append(queue, next)
			}
		}
	}
	var documents []language.Document
	for _, m := range members {
		if linked[m.realPath] && m.realPath != self && m.snap != nil {
			if d, err := m.snap.analyze(v.ctx); err == nil {
				documents = append(documents, d)
			}
		}
	}
	return documents
}

func (s *server) workspaceSymbols(raw []byte) (job, error) {
	var params protocol.WorkspaceSymbolParams
	if err := protocol.Unmarshal(raw, &params); err != nil {
		return nil, invalidParams(err)
	}
	query := strings.ToUpper(strings.TrimSpace(params.Query))
	return func(ctx context.Context) (any, error) {
		found := []protocol.SymbolInformation{}
		for _, m := range s.members(ctx) {
			for _, symbol := range m.symbols {
				if m.snap != nil && isSubsequence(query, strings.ToUpper(symbol.Name)) {
					symbol.Location.URI = spelt(m.snap.URI)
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
	s.folders = slices.DeleteFunc(slices.Clone(s.folders), func(folder string) bool {
		return slices.ContainsFunc(params.Event.Removed, func(removed documentID) bool { return canonical(removed.URI) == canonical(folder) })
	})
	for _, added := range params.Event.Added {
		s.folders = append(s.folders, added.URI)
	}
	return nil
}
