package lsp

import (
	"path/filepath"
	"time"

	"piton-lsp/internal/host/config"
)

const pollInterval = time.Second

func (s *server) didChangeWatchedFiles(raw []byte) error {
	var params struct {
		Changes []documentID `json:"changes"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, change := range params.Changes {
		name, _ := fileName(change.URI)
		if filepath.Base(name) == config.FileName {
			for _, doc := range s.documents {
				s.recheck(doc)
			}
		} else if realPath := s.saved.RealPath(name); s.overlay[realPath].file == nil {
			for _, doc := range s.dependents(realPath) {
				s.includeChanged(doc, true)
			}
		}
	}
	return nil
}

// watchDisk polls the included files and the settings files. Many clients watch no files, and none watches outside the workspace.
func (s *server) watchDisk() {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		}
		watched := map[*document]*snapshot{}
		s.mu.Lock()
		for _, doc := range s.documents {
			if doc.current.published {
				watched[doc] = doc.current
			}
		}
		s.mu.Unlock()
		for doc, snap := range watched {
			s.poll(doc, snap)
		}
	}
}

func (s *server) poll(doc *document, snap *snapshot) {
	included, settings := snap.changedOnDisk(), snap.settingsChanged()
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case doc.current != snap || s.documents[canonical(snap.URI)] != doc:
	case included:
		s.includeChanged(doc, true)
	case settings:
		s.recheck(doc)
	}
}

func (snap *snapshot) settingsChanged() bool {
	for path, known := range snap.settingsFiles {
		if stampOf(snap.saved, path) != known {
			return true
		}
	}
	return false
}

func (snap *snapshot) changedOnDisk() bool {
	for _, read := range snap.inputs {
		if read.open == nil && stampOf(snap.saved, read.path) != read.stamp {
			return true
		}
	}
	return false
}
