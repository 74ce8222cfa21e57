package lsp

import (
	"maps"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language/project"
	"piton-lsp/syntax/source"
)

// A world is all that an answer may depend on, at one moment. Only the saved files can change
// under it: for any other change the server makes a new world.
type world struct {
	// saved is the view of the files without the editor's unsaved text.
	saved source.Files
	// documents has the open documents by canonical URI. buffers has those that are files, by real path.
	documents, buffers map[string]*snapshot
	folders            []string
	settings           *settings
	// graph is nil until some answer has needed it.
	graph *project.Graph
}

// files returns the view in which the open files hide the saved ones.
func (w *world) files() source.Files {
	texts := map[string]*source.File{}
	for realPath, open := range w.buffers {
		texts[realPath] = open.file
	}
	return &files.Overlay{Files: w.saved, Buffers: texts}
}

func (s *server) currentWorld() *world {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.world
}

// changeWorld replaces the world by a changed copy. The lock is held.
func (s *server) changeWorld(change func(*world)) {
	next := *s.world
	change(&next)
	s.world = &next
}

// put records a new version of a document.
func (w *world) put(snap *snapshot) {
	w.documents = with(w.documents, canonical(snap.URI), snap)
	if snap.realPath != "" {
		w.buffers = with(w.buffers, snap.realPath, snap)
	}
}

// remove records that a document has been closed.
func (w *world) remove(snap *snapshot) {
	w.documents = with(w.documents, canonical(snap.URI), nil)
	w.buffers = with(w.buffers, snap.realPath, nil)
	// The same file may still be open under another name.
	for _, other := range w.documents {
		if other.realPath == snap.realPath {
			w.put(other)
		}
	}
}

// with returns a copy of a map in which a key has a snapshot or, for nil, is absent.
func with(old map[string]*snapshot, key string, snap *snapshot) map[string]*snapshot {
	next := map[string]*snapshot{}
	maps.Copy(next, old)
	next[key] = snap
	if snap == nil {
		delete(next, key)
	}
	return next
}
