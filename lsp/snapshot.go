package lsp

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// A snapshot is one version of a document, with all that its analysis depends on but the disk.
type snapshot struct {
	documentID
	language   language.Language
	file       *source.File
	overlay    overlay
	saved      source.Files
	largeFiles *fileCache
	folders    []string
	settings   *settings
	// text is shared by the snapshots for which one run's results hold.
	text *textIdentity
	// unprompted marks a version that the client does not know of, and so will not ask about.
	unprompted bool
	// published is set, under the server's lock, once its diagnostics have gone out.
	published bool

	// turn is held by whoever is analysing. It guards the fields below until result is set.
	turn   chan struct{}
	result language.Document
	// inputs holds the included files as they were read, by real path.
	inputs map[string]input
	// severities are the editor's lint settings over those of the settings file.
	severities config.Severities
	// settingsFiles has the state of each place where a settings file may be.
	settingsFiles map[string]stamp
	// settingsProblem is what was wrong with the settings file.
	settingsProblem error
}

// textIdentity has a size, so that each one has an address of its own.
type textIdentity struct{ _ byte }

// An input is an open file's text, or else the state of a file on disk.
type input struct {
	open *source.File
	path string
	stamp
}

type stamp struct {
	modified time.Time
	size     int64
}

func stampOf(saved source.Files, path string) stamp {
	info, err := saved.Stat(path)
	if err != nil {
		return stamp{}
	}
	return stamp{info.ModTime(), info.Size()}
}

func stampsOf(saved source.Files, paths []string) map[string]stamp {
	stamps := map[string]stamp{}
	for _, path := range paths {
		stamps[path] = stampOf(saved, path)
	}
	return stamps
}

// newSnapshot is called with the lock held.
func (s *server) newSnapshot(id documentID, lang language.Language, file *source.File) *snapshot {
	return &snapshot{documentID: id, language: lang, file: file, overlay: s.overlay, saved: s.saved, largeFiles: &s.largeFiles, folders: s.folders, settings: s.settings, turn: make(chan struct{}, 1)}
}

// snapshotOf returns the current snapshot of an open document, or nil.
func (s *server) snapshotOf(uri string) *snapshot {
	s.mu.Lock()
	defer s.mu.Unlock()
	if doc := s.documents[canonical(uri)]; doc != nil {
		return doc.current
	}
	return nil
}

// snapshotOrDisk is snapshotOf, but for a file that is not open it gives one that reads the disk.
func (s *server) snapshotOrDisk(uri string) *snapshot {
	if snap := s.snapshotOf(uri); snap != nil {
		return snap
	}
	name, isFile := fileName(uri)
	if !isFile {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.newSnapshot(documentID{URI: uri}, registry.Choose("", name), nil)
}

// analyze returns the snapshot's analysis. It is made once, by the first caller whose context lasts.
func (snap *snapshot) analyze(ctx context.Context) (language.Document, error) {
	select {
	case snap.turn <- struct{}{}:
		defer func() { <-snap.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if snap.result != nil {
		return snap.result, nil
	}
	file := snap.file
	name, isFile := fileName(snap.URI)
	if file == nil {
		var err error
		file, err = snap.saved.ReadFile(name)
		if err != nil {
			return nil, err
		}
	}
	snap.severities = snap.settings.lints
	if isFile {
		snap.settingsFiles = stampsOf(snap.saved, config.Candidates(name))
		snap.severities, snap.settingsProblem = config.ForEditor(snap.saved, name, snap.settings.lints)
	}
	included := &includedFiles{snap.overlay.over(snap.saved), snap, map[string]input{}}
	result, err := snap.language.Analyze(ctx, file, language.Options{Files: included, Severities: snap.severities})
	if err != nil {
		return nil, err
	}
	snap.result = result
	snap.inputs = included.inputs
	return snap.result, nil
}

// includedFiles is the view that a snapshot's analysis has. It notes each file that is read.
type includedFiles struct {
	source.Files
	snap   *snapshot
	inputs map[string]input
}

func (f *includedFiles) ReadFile(path string) (*source.File, error) {
	snap := f.snap
	switch {
	case filepath.IsAbs(path):
	case strings.HasPrefix(snap.URI, "untitled:"):
		return nil, errors.New("this buffer has no folder for the path to start from; save it first")
	default:
		return nil, errors.New("this document is not in a folder on this computer, so the path has nowhere to start from")
	}
	realPath := f.RealPath(path)
	if open, ok := snap.overlay[realPath]; ok {
		f.inputs[realPath] = input{open: open.file}
		return open.file, nil
	}
	f.inputs[realPath] = input{path: path, stamp: stampOf(snap.saved, path)}
	return snap.largeFiles.read(snap.saved, path, f.inputs[realPath].stamp)
}

func (s *server) view(ctx context.Context, snap *snapshot) (*view, error) {
	result, err := snap.analyze(ctx)
	if err != nil {
		return nil, err
	}
	found := result.Findings()
	return &view{result, found, snap, mapper{s.client.unit, found.File, snap}, s, ctx}, nil
}
