package lsp

import (
	"time"
)

const pollInterval = time.Second

// noticeTyping follows a change of the editor's text. The lock is held.
func (s *server) noticeTyping() {
	s.dropStaleResults(buffersOnly)
	if !s.world.settings.checkOnSave {
		s.checkOutdated(buffersOnly)
		return
	}
	for _, doc := range s.documents {
		if !doc.checked.whole.holds(s.world, buffersOnly) {
			doc.checked.whole = nil
			doc.awaitsSave = true
		}
	}
}

// noticeAnyChange follows a change outside the editor's text: of a saved file, a setting or a tool.
// The lock is held.
func (s *server) noticeAnyChange() {
	s.dropStaleResults(everything)
	for _, doc := range s.documents {
		s.runIfIncludeWasSaved(doc)
	}
	s.checkOutdated(everything)
}

// runIfIncludeWasSaved follows a change that another program made to an included file. As far as the
// setting runOnSave is concerned, that program has saved the file. The lock is held.
func (s *server) runIfIncludeWasSaved(doc *document) {
	isAlreadyNoticed := doc.checked.whole == nil
	if s.world.settings.runOnSave && !isAlreadyNoticed && doc.checked.includedSavedFileChanged(s.world) {
		s.startSavedRun(doc, nil)
	}
}

// checkOutdated checks each document again whose diagnostics have lost their basis. The lock is held.
func (s *server) checkOutdated(how scrutiny) {
	for _, doc := range s.documents {
		if !doc.checked.whole.holds(s.world, how) {
			// The check that starts here answers for that basis, so the next poll must not start another.
			doc.checked.whole = nil
			s.check(doc)
		}
	}
}

func (f findings) includedSavedFileChanged(w *world) bool {
	for key, in := range f.program {
		if key.kind == sourceText && w.buffers[key.name] == nil && !in.holds(w, everything) {
			return true
		}
	}
	return false
}

func (s *server) didChangeWatchedFiles([]byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.wantScan()
	s.noticeAnyChange()
	return nil
}

// watchDisk polls all that the shown answers came from. Many clients watch no files, and none
// watches outside the workspace.
func (s *server) watchDisk() {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		}
		// The disk may be slow, so the lock is taken only once something is known to have changed.
		if s.isAnyBasisLost() {
			s.mu.Lock()
			s.noticeAnyChange()
			s.mu.Unlock()
		}
		s.pollGraph()
	}
}

func (s *server) isAnyBasisLost() bool {
	s.mu.Lock()
	w, bases := s.world, s.standingBases()
	for _, doc := range s.documents {
		bases = append(bases, doc.checked.whole)
	}
	s.mu.Unlock()
	for _, b := range bases {
		if !b.holds(w, everything) {
			return true
		}
	}
	return false
}
