package lsp

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

type documentID struct {
	URI     string `json:"uri"`
	Version int32  `json:"version"`
}

// A document is an open file. The server's lock guards all its fields.
type document struct {
	// realPath is empty for a buffer that is not a file.
	realPath string
	language language.Language
	current  *snapshot
	// checking is set while a goroutine works towards publishing the wanted snapshot, which
	// cancelCheck interrupts.
	checking    bool
	wanted      *snapshot
	cancelCheck context.CancelFunc
	// checked is what the last finished check left. It holds no analysis, which may be large.
	checked findings
	// outcome is that of the last command on this text.
	outcome *outcome
	// cancelBackground stops the slow work that followed the last check.
	cancelBackground context.CancelFunc
	// cancelSavedRun stops the run that a save started.
	cancelSavedRun context.CancelFunc
}

type findings struct {
	// diagnostics are without any of a run.
	diagnostics     []protocol.Diagnostic
	inputs          map[string]input
	settingsProblem error
}

func (doc *document) showsFailure() bool {
	return doc.outcome != nil && len(doc.outcome.diagnostics) > 0
}

func (doc *document) stopSavedRun() {
	if doc.cancelSavedRun != nil {
		doc.cancelSavedRun()
	}
}

// An outcome is the result of a command, in the client's terms.
type outcome struct {
	*language.Outcome
	diagnostics []protocol.Diagnostic
}

// An overlay maps the real path of each open file to its text and its URI as the client spelt it.
type overlay map[string]openFile

// over returns the view in which the open files hide the saved ones.
func (o overlay) over(saved source.Files) source.Files {
	buffers := map[string]*source.File{}
	for realPath, open := range o {
		buffers[realPath] = open.file
	}
	return &files.Overlay{Files: saved, Buffers: buffers}
}

type openFile struct {
	file *source.File
	documentID
}

func (s *server) didOpen(raw []byte) error {
	var params struct {
		TextDocument struct {
			documentID
			LanguageID string `json:"languageId"`
			Text       string `json:"text"`
		} `json:"textDocument"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	id := params.TextDocument.documentID
	if id.URI == "" {
		return errors.New("the document has no uri")
	} else if isListing(id.URI) {
		return nil
	}
	name, isFile := fileName(id.URI)
	doc := &document{language: registry.Choose(params.TextDocument.LanguageID, name)}
	if isFile {
		doc.realPath = s.saved.RealPath(name)
	} else if original, isCopy := s.originalOf(id.URI); isCopy {
		name = original
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.close(id.URI)
	s.documents[canonical(id.URI)] = doc
	s.setText(doc, id, source.NewFile(name, params.TextDocument.Text))
	s.check(doc)
	return nil
}

type contentChange struct {
	Range *struct {
		Start *changePosition `json:"start"`
		End   *changePosition `json:"end"`
	} `json:"range"`
	Text *string `json:"text"`
}

// changePosition is a float, to take the negative and huge numbers that clients send.
type changePosition struct {
	Line      float64 `json:"line"`
	Character float64 `json:"character"`
}

func (s *server) didChange(raw []byte) error {
	var params struct {
		TextDocument   documentID      `json:"textDocument"`
		ContentChanges []contentChange `json:"contentChanges"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := s.documents[canonical(params.TextDocument.URI)]
	if doc == nil {
		return nil
	}
	file, problems := doc.current.file, error(nil)
	for _, change := range params.ContentChanges {
		var err error
		file, err = change.apply(file, s.client.unit)
		problems = errors.Join(problems, err)
	}
	hadFailure := doc.showsFailure()
	s.setText(doc, documentID{doc.current.URI, params.TextDocument.Version}, file)
	if !s.settings.checkOnSave {
		s.check(doc)
	} else if hadFailure {
		s.publish(doc)
	}
	return problems
}

// apply returns the file unchanged if the change makes no sense.
func (c contentChange) apply(file *source.File, unit source.Unit) (*source.File, error) {
	if c.Text == nil {
		return file, errors.New("a change has no text")
	} else if c.Range == nil {
		return source.NewFile(file.Name, *c.Text), nil
	}
	offset := func(p *changePosition) int {
		if p == nil || p.Line < 0 || p.Character < 0 {
			return -1
		}
		return file.Offset(int(min(p.Line, 1<<30)), int(min(p.Character, 1<<30)), unit)
	}
	start, end := offset(c.Range.Start), offset(c.Range.End)
	if start < 0 || end < start {
		return file, fmt.Errorf("a change has the invalid range %s", encode(c.Range))
	}
	return file.Edit(start, end, *c.Text), nil
}

func (s *server) didSave(raw []byte) error {
	return s.withDocument(raw, func(doc *document) {
		// Included files and settings on disk may have changed, although the text has not.
		s.recheck(doc)
		for _, other := range s.dependents(doc.realPath) {
			s.check(other)
		}
		if s.settings.runOnSave {
			doc.stopSavedRun()
			var ctx context.Context
			ctx, doc.cancelSavedRun = context.WithCancel(s.ctx)
			go s.runOnSave(ctx, doc.current)
		}
	})
}

func (s *server) didClose(raw []byte) error {
	return s.withDocument(raw, func(doc *document) {
		s.close(doc.current.URI)
		s.notify(protocol.MethodTextDocumentPublishDiagnostics, &protocol.PublishDiagnosticsParams{URI: spelt(doc.current.URI), Diagnostics: []protocol.Diagnostic{}})
	})
}

// withDocument calls act, with the lock held, if the document that a notification names is open.
func (s *server) withDocument(raw []byte, act func(*document)) error {
	var params struct {
		TextDocument documentID `json:"textDocument"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if doc := s.documents[canonical(params.TextDocument.URI)]; doc != nil {
		act(doc)
	}
	return nil
}

// close forgets a document, if it is open. The lock is held.
func (s *server) close(uri string) {
	doc := s.documents[canonical(uri)]
	if doc == nil {
		return
	}
	delete(s.documents, canonical(uri))
	doc.stopSavedRun()
	doc.stopBackground()
	doc.wanted = nil
	if doc.cancelCheck != nil {
		doc.cancelCheck()
	}
	// The same file may still be open under another name.
	var remaining openFile
	for _, other := range s.documents {
		if other.realPath == doc.realPath {
			remaining = openFile{other.current.file, other.current.documentID}
		}
	}
	s.setOverlay(doc.realPath, remaining)
}

// setText gives a document a new text, which ends its results. The lock is held.
func (s *server) setText(doc *document, id documentID, file *source.File) {
	doc.stopSavedRun()
	doc.stopBackground()
	s.setOverlay(doc.realPath, openFile{file, id})
	doc.outcome = nil
	doc.current = s.newSnapshot(id, doc.language, file)
	doc.current.text = new(textIdentity)
}

// setOverlay records an open file's text, or its closing, and renews those that include it. The lock is held.
func (s *server) setOverlay(realPath string, open openFile) {
	if realPath == "" {
		return
	}
	next := overlay{}
	maps.Copy(next, s.overlay)
	next[realPath] = open
	if open.file == nil {
		delete(next, realPath)
	}
	s.overlay = next
	for _, doc := range s.dependents(realPath) {
		s.includeChanged(doc, !s.settings.checkOnSave || open.file == nil)
	}
}

// dependents returns the other open documents that included a file when they were last checked. The lock is held.
func (s *server) dependents(realPath string) []*document {
	var found []*document
	for _, doc := range s.documents {
		if _, ok := doc.checked.inputs[realPath]; ok && doc.realPath != realPath {
			found = append(found, doc)
		}
	}
	return found
}

// includeChanged renews a document whose own text is as it was. The lock is held.
func (s *server) includeChanged(doc *document, check bool) {
	doc.outcome = nil
	doc.current = s.newSnapshot(doc.current.documentID, doc.language, doc.current.file)
	doc.current.text = new(textIdentity)
	doc.current.unprompted = true
	if check {
		s.check(doc)
	}
}

// recheck analyses a document again, and keeps its results. The lock is held.
func (s *server) recheck(doc *document) {
	text := doc.current.text
	doc.current = s.newSnapshot(doc.current.documentID, doc.language, doc.current.file)
	doc.current.text = text
	s.check(doc)
}
