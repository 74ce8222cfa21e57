package lsp

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/host/turns"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/project"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/source"
)

// A snapshot is one version of a document's text. It keeps its last analysis.
type snapshot struct {
	documentID
	language language.Language
	// realPath is empty for a document that is not a file.
	realPath string
	// file is nil if the document is not open. An analysis then reads it.
	file *source.File

	// turn is held by whoever is analysing, and guards last.
	turn chan struct{}
	last *analysis
}

// An analysis is what a language made of a snapshot. It never changes.
type analysis struct {
	analyzed language.Document
	// program is what a command's result inherits: the document's text and the files that it includes.
	// whole adds what only the advice depends on, such as the lint settings and the solver.
	program, whole basis
	// unprompted marks one that replaces another of the same text. The client has seen no edit, and will not ask again by itself.
	unprompted bool
	// settingsProblem is what was wrong with the settings file.
	settingsProblem error
}

func (s *server) newSnapshot(id documentID, lang language.Language, file *source.File) *snapshot {
	snap := &snapshot{documentID: id, language: lang, turn: make(chan struct{}, 1), file: file}
	if name, isFile := fileName(id.URI); isFile {
		snap.realPath = s.saved.RealPath(name)
	}
	return snap
}

// edited returns the next version of an open document.
func (snap *snapshot) edited(version int32, file *source.File) *snapshot {
	return &snapshot{documentID: documentID{snap.URI, version}, language: snap.language, realPath: snap.realPath, turn: make(chan struct{}, 1), file: file}
}

// snapshotOf returns the current snapshot of an open document, or nil.
func (s *server) snapshotOf(uri string) *snapshot { return s.currentWorld().documents[canonical(uri)] }

// snapshotOrDisk is snapshotOf, but for a file that is not open it gives one that reads the disk.
func (s *server) snapshotOrDisk(uri string) *snapshot {
	if snap := s.snapshotOf(uri); snap != nil {
		return snap
	}
	name, isFile := fileName(uri)
	if !isFile {
		return nil
	}
	return s.newSnapshot(documentID{URI: uri}, registry.Choose("", name), nil)
}

// analyze returns a snapshot's analysis: the last one if its basis still holds, and else a new one.
func (s *server) analyze(ctx context.Context, snap *snapshot, how scrutiny) (*analysis, error) {
	select {
	case snap.turn <- struct{}{}:
		defer func() { <-snap.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	w := s.currentWorld()
	if snap.last != nil && snap.last.whole.holds(w, how) {
		return snap.last, nil
	}
	made, err := s.analyzeIn(ctx, w, snap)
	if err != nil {
		return nil, err
	}
	made.unprompted = snap.last != nil
	snap.last = made
	return made, nil
}

func (s *server) analyzeIn(ctx context.Context, w *world, snap *snapshot) (*analysis, error) {
	program, advice := s.newRecorder(w, snap), s.newRecorder(w, snap)
	file, text, err := program.readDocument(snap)
	if err != nil {
		return nil, err
	}
	made, options := new(analysis), language.Options{Files: program}
	// A fact outlives the analysis. If it referred to the snapshot, it would keep the analysis in memory.
	uri := snap.URI
	options.Severities, made.settingsProblem = w.lintSettings(uri)
	advice.addFact("the lint settings", fmt.Sprint(options.Severities, made.settingsProblem), func(w *world) string { return fmt.Sprint(w.lintSettings(uri)) })
	var targetProblem error
	options.DefaultProcessor, targetProblem = w.targetSetting(uri)
	made.settingsProblem = errors.Join(made.settingsProblem, targetProblem)
	// The target changes what a run gives, so results depend on it as they do on the text.
	program.addFact("the target", fmt.Sprint(options.DefaultProcessor, targetProblem), func(w *world) string { return fmt.Sprint(w.targetSetting(uri)) })
	if snap.realPath != "" {
		options.Project = &project.View{Files: advice, FindIncluders: func() []string { return s.includers(ctx, snap.realPath, advice) }}
	}
	made.analyzed, err = snap.language.Analyze(ctx, file, options)
	if err != nil {
		return nil, err
	}
	if worker, ok := made.analyzed.(language.BackgroundWorker); ok && worker.HasBackgroundWork() {
		dependOnTools(advice, snap.language)
	}
	advice.addAll(program.basis())
	// A snapshot's own text never changes, so it is no part of what its analysis has to watch.
	made.whole = advice.basis()
	program.add(text.inputKey, text)
	made.program = program.basis()
	return made, nil
}

// readDocument returns a snapshot's text, and the input that stands for it.
func (r *recorder) readDocument(snap *snapshot) (file *source.File, text *fileInput, err error) {
	text = &fileInput{inputKey: inputKey{documentText, canonical(snap.URI)}, realPath: snap.realPath, buffer: snap.file}
	if name, isFile := fileName(snap.URI); isFile {
		text.path = name
	}
	file = snap.file
	if file == nil {
		file, err = r.Files.ReadFile(text.path)
	}
	text.content = contentOf(file, err)
	return file, text, err
}

// lintSettings returns the editor's lint settings over those of the settings file, and what is wrong with that file.
func (w *world) lintSettings(uri string) (config.Severities, error) {
	name, isFile := fileName(uri)
	if !isFile {
		return w.settings.lints, nil
	}
	return config.ForEditor(w.saved, name, w.settings.lints)
}

// targetSetting is lintSettings for the choice of processor.
func (w *world) targetSetting(uri string) (targetchoice.Choice, error) {
	name, isFile := fileName(uri)
	if !isFile {
		return w.settings.processor, nil
	}
	return config.Target(w.saved, name, w.settings.processor)
}

func dependOnTools(r *recorder, lang language.Language) {
	if user, ok := lang.(language.ToolUser); ok {
		r.dependOn("the outside tools", func(*world) string { return user.Tools() })
	}
}

// includers returns the files that reach a file, and records that as a fact.
func (s *server) includers(ctx context.Context, realPath string, r *recorder) []string {
	in := func(w *world) []string {
		if w.graph == nil {
			return nil
		}
		return w.graph.Includers(realPath)
	}
	s.awaitGraph(ctx)
	found := in(s.currentWorld())
	r.addFact("the includers", strings.Join(found, "\n"), func(w *world) string { return strings.Join(in(w), "\n") })
	return found
}

// view returns a document as a request sees it.
func (s *server) view(ctx context.Context, snap *snapshot, how scrutiny) (*view, error) {
	ctx = turns.Taking(ctx)
	made, err := s.analyze(ctx, snap, how)
	if err != nil {
		return nil, err
	}
	found := made.analyzed.Findings()
	return &view{made, found, snap, mapper{s.client.unit, found.File, snap.documentID, s.currentWorld()}, s, ctx}, nil
}
