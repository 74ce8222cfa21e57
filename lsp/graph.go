package lsp

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"time"

	"piton-lsp/internal/language"
	"piton-lsp/internal/language/project"
)

// A graphKeeper keeps the world's graph of includes up to date, from the first time that an analysis
// asks who includes its file. Until then no folder is searched. The server's lock guards it.
type graphKeeper struct {
	// wanted is set once an analysis has asked, and again while another scan is due.
	wanted, again bool
	// scanning is closed when the graph is up to date, and nil if no scan is under way.
	scanning chan struct{}
	// polling is set while the only reason for that scan is the poll.
	polling bool
	// nextPoll is when to look for changes that no client has reported.
	nextPoll time.Time
}

// scan returns the graph of a world's files as they are now.
func (s *server) scan(ctx context.Context, w *world) *project.Graph {
	var roots []string
	for _, folder := range w.folders {
		if root, isFile := fileName(folder); isFile {
			roots = append(roots, root)
		}
	}
	buffers := map[string]project.Buffer{}
	for realPath, open := range w.buffers {
		buffers[realPath] = project.Buffer{File: open.file, Language: open.language}
		// Without a workspace, the folders of the open files stand in for one, unless that is the whole disk.
		if len(w.folders) == 0 && filepath.Dir(filepath.Dir(realPath)) != filepath.Dir(realPath) {
			roots = append(roots, filepath.Dir(open.file.Name))
		}
	}
	return s.index.Scan(ctx, w.saved, slices.Compact(slices.Sorted(slices.Values(roots))), buffers)
}

// wantScan says that the graph may have changed. The lock is held.
func (s *server) wantScan() {
	keeper := &s.graphKeeper
	keeper.again = keeper.wanted
	keeper.polling = false
	if keeper.again && keeper.scanning == nil {
		keeper.scanning = make(chan struct{})
		go s.scanUntilCurrent()
	}
}

func (s *server) scanUntilCurrent() {
	defer s.recoverIn("the search of the workspace")
	keeper := &s.graphKeeper
	s.mu.Lock()
	for keeper.again {
		keeper.again = false
		w, start := s.world, time.Now()
		s.mu.Unlock()
		graph := s.scan(s.ctx, w)
		s.mu.Lock()
		// However large the workspace is, polling it takes at most a twentieth of a processor.
		keeper.nextPoll = time.Now().Add(20 * time.Since(start))
		s.changeWorld(func(w *world) { w.graph = graph })
		if !graph.HasSameLinks(w.graph) {
			s.checkOutdated(everything)
		}
	}
	close(keeper.scanning)
	keeper.scanning = nil
	s.mu.Unlock()
}

func (s *server) pollGraph() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.graphKeeper.scanning == nil && time.Now().After(s.graphKeeper.nextPoll) {
		s.wantScan()
		s.graphKeeper.polling = true
	}
}

// awaitGraph waits for a scan that is under way, but only briefly. If the graph comes later, it
// outdates the analysis that went without it.
func (s *server) awaitGraph(ctx context.Context) {
	const patience = 300 * time.Millisecond
	keeper := &s.graphKeeper
	s.mu.Lock()
	if !keeper.wanted {
		keeper.wanted = true
		s.wantScan()
	}
	scanning, polling := keeper.scanning, keeper.polling
	s.mu.Unlock()
	// A poll seldom finds anything, so no keystroke waits for one.
	if scanning == nil || polling {
		return
	}
	select {
	case <-scanning:
	case <-time.After(patience):
	case <-ctx.Done():
	}
}

// relatives returns the other documents that are linked to this one by includes, in either direction.
// Only those are analysed.
func (v *view) relatives() []language.Document {
	if v.Standalone || v.realPath == "" && filepath.IsAbs(v.File.Name) {
		return nil
	}
	graph := v.server.scan(v.ctx, v.world)
	linked := map[string]bool{}
	// A buffer that is no file is no member of the graph, but what it includes is.
	for _, start := range append(v.program.sources(), v.realPath) {
		if !linked[start] && graph.Members[start] != "" {
			linked[start] = true
			for _, relative := range graph.Relatives(start) {
				linked[relative] = true
			}
		}
	}
	var documents []language.Document
	for _, realPath := range slices.Sorted(maps.Keys(linked)) {
		if realPath == v.realPath {
			continue
		}
		snap := v.server.snapshotOrDisk(v.identifyPath(graph.Members[realPath]).URI)
		if made, err := v.server.analyze(v.ctx, snap, everything); err == nil {
			documents = append(documents, made.analyzed)
		}
	}
	return append(documents, v.unsavedIncluders(linked)...)
}

// unsavedIncluders returns the documents that have never been saved, and include one of some files.
func (v *view) unsavedIncluders(files map[string]bool) (documents []language.Document) {
	for _, snap := range v.world.documents {
		if snap == v.snapshot || filepath.IsAbs(snap.file.Name) {
			continue
		}
		made, err := v.server.analyze(v.ctx, snap, everything)
		if err == nil && slices.ContainsFunc(made.program.sources(), func(path string) bool { return files[path] }) {
			documents = append(documents, made.analyzed)
		}
	}
	return documents
}
