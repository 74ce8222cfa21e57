package lsp

import (
	"context"
	"reflect"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/host/turns"
	"piton-lsp/internal/language"
)

// startBackground lets a document's language go on to its slow work, such as proofs, now that its
// diagnostics are out. The next check cancels that. The lock is held.
func (s *server) startBackground(doc *document, v *view) {
	worker, ok := v.analyzed.(language.BackgroundWorker)
	if !ok || !worker.HasBackgroundWork() {
		return
	}
	var ctx context.Context
	ctx, doc.cancelBackground = context.WithCancel(s.ctx)
	go func() {
		defer s.recoverIn("the work in the background")
		worker.WorkInBackground(turns.Taking(ctx), func() { s.republish(ctx, doc, v) })
	}()
}

// isBackgroundDue reports whether a document gets its background work without the user doing more.
func (s *server) isBackgroundDue(uri string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := s.documents[canonical(uri)]
	return doc != nil && (doc.checking || doc.cancelBackground != nil)
}

func (doc *document) stopBackground() {
	if doc.cancelBackground != nil {
		doc.cancelBackground()
		doc.cancelBackground = nil
	}
}

// republish shows what the background work has added to a snapshot, unless the work has been called off.
func (s *server) republish(ctx context.Context, doc *document, v *view) {
	diagnostics := v.localDiagnostics()
	s.mu.Lock()
	defer s.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if !reflect.DeepEqual(diagnostics, doc.checked.diagnostics) {
		doc.checked.diagnostics = diagnostics
		s.publish(doc)
	}
	if s.client.refreshLenses {
		s.tell(protocol.MethodWorkspaceCodeLensRefresh, nil)
	}
}

// recoverIn is deferred by a goroutine whose panic must not end the server.
func (s *server) recoverIn(doing string) {
	if problem := recover(); problem != nil {
		s.showMessage(protocol.MessageTypeError, "%v", s.panicked(doing, problem))
	}
}
