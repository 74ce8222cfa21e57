package lsp

import (
	"context"

	"go.lsp.dev/protocol"

	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/ide"
)

// show makes an outcome the document's, unless its text has changed since. With nil it clears the results.
func (v *view) show(shown *ide.Outcome) {
	s := v.server
	var next *outcome
	if shown != nil {
		next = &outcome{shown, v.diagnostics(shown.Diagnostics)}
		// A client that cannot be asked to fetch its hints again may not show them until the next edit.
		if !s.client.inlayHints || !s.client.refreshHints {
			kind := map[bool]protocol.MessageType{false: protocol.MessageTypeInfo, true: protocol.MessageTypeWarning}[shown.Failed]
			s.showMessage(kind, "%s", shown.Message())
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := s.documents[canonical(v.URI)]
	if doc == nil || doc.current.text != v.text {
		return
	}
	hadFailure := doc.showsFailure()
	if doc.outcome = next; hadFailure || doc.showsFailure() {
		if doc.current.published {
			s.publish(doc)
		} else {
			s.check(doc)
		}
	}
	s.refresh()
}

// runOnSave runs a file quietly: one that cannot run, or is saved again, gets no message.
func (s *server) runOnSave(ctx context.Context, snap *snapshot) {
	defer func() {
		if problem := recover(); problem != nil {
			s.showMessage(protocol.MessageTypeError, "%v", s.panicked("the run on save", problem))
		}
	}()
	v, err := s.view(ctx, snap)
	if err != nil {
		return
	}
	unit, err := v.Only()
	if err != nil || unit.State.IsLibrary() {
		return
	}
	task := s.startTask(ctx, commands[ide.CommandRun].title, nil)
	defer task.finish()
	if run, err := backend.Interpret(task.ctx, unit.State, backend.Options{MaxSteps: snap.settings.maxSteps, Progress: task.report}); err == nil {
		v.show(v.RunOutcome(unit, run))
	} else if task.ctx.Err() == nil {
		s.showMessage(protocol.MessageTypeError, "%v", err)
	}
}
