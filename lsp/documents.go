package lsp

import (
	"context"
	"errors"
	"fmt"
	"math"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/syntax/source"
)

type documentID struct {
	URI     string `json:"uri"`
	Version int32  `json:"version"`
}

// A document is an open file. The server's lock guards all its fields.
type document struct {
	current *snapshot
	// checking is set while a goroutine works towards publishing the wanted snapshot, which
	// cancelCheck interrupts.
	checking    bool
	wanted      *snapshot
	cancelCheck context.CancelFunc
	// checked is what the last finished check left. It holds no analysis, which may be large.
	checked findings
	// awaitsSave is set if an included file has been edited since, and checks wait for a save.
	awaitsSave bool
	// cancelBackground stops the slow work that followed the last check.
	cancelBackground context.CancelFunc
	// cancelSavedRun stops the run that a save started.
	cancelSavedRun context.CancelFunc
}

type findings struct {
	version int32
	// diagnostics are without any of a run.
	diagnostics []protocol.Diagnostic
	// program and whole are the analysis's. whole is nil once it is known not to hold.
	program, whole  basis
	settingsProblem error
}

// noVersion is that of the findings of a document that has not been checked yet.
const noVersion = math.MinInt32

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
	name, _ := fileName(id.URI)
	if original, isCopy := s.originalOf(id.URI); isCopy {
		name = original
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forget(id.URI)
	doc := &document{checked: findings{version: noVersion}}
	s.documents[canonical(id.URI)] = doc
	file := s.sameAsShown(id.URI, source.NewFile(name, params.TextDocument.Text))
	s.setText(doc, s.newSnapshot(id, registry.Choose(params.TextDocument.LanguageID, name), file))
	s.wantScan()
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
	file = s.sameAsShown(doc.current.URI, file)
	s.setText(doc, doc.current.edited(params.TextDocument.Version, file))
	if !s.world.settings.checkOnSave {
		s.check(doc)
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
		s.wantScan()
		s.noticeAnyChange()
		s.recheck(doc)
		s.startSavedRuns(doc)
		s.checkThoseAwaitingSave()
	})
}

func (s *server) didClose(raw []byte) error {
	return s.withDocument(raw, func(doc *document) {
		s.forget(doc.current.URI)
		s.notify(protocol.MethodTextDocumentPublishDiagnostics, &protocol.PublishDiagnosticsParams{URI: spelt(doc.current.URI), Diagnostics: []protocol.Diagnostic{}})
		// The saved text, if that is another, takes the place of the buffer's.
		s.wantScan()
		s.noticeTyping()
		s.checkThoseAwaitingSave()
	})
}

func (s *server) checkThoseAwaitingSave() {
	for _, doc := range s.documents {
		if doc.awaitsSave {
			s.check(doc)
		}
	}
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

// forget closes a document, if it is open. The lock is held.
func (s *server) forget(uri string) {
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
	s.changeWorld(func(w *world) { w.remove(doc.current) })
}

// setText gives a document a new text. The lock is held.
func (s *server) setText(doc *document, snap *snapshot) {
	doc.stopSavedRun()
	doc.stopBackground()
	doc.current = snap
	s.changeWorld(func(w *world) { w.put(snap) })
	s.noticeTyping()
}

// recheck analyses a document afresh, though its text is as it was. The lock is held.
func (s *server) recheck(doc *document) {
	doc.current = doc.current.edited(doc.current.Version, doc.current.file)
	s.changeWorld(func(w *world) { w.put(doc.current) })
	s.check(doc)
}
