package lsp

import (
	"context"

	"piton-lsp/internal/language"

	"go.lsp.dev/protocol"
)

// show makes an outcome the document's, unless its text has changed since. With nil it clears the results.
func (v *view) show(shown *language.Outcome) {
	s := v.server
	var next *outcome
	if shown != nil {
		next = &outcome{shown, v.diagnostics(shown.Diagnostics)}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := s.documents[canonical(v.URI)]
	if doc == nil || doc.current.text != v.text {
		return
	}
	hadFailure := doc.showsFailure()
	doc.outcome = next
	if hadFailure || doc.showsFailure() {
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
	defer s.recoverIn("the run on save")
	v, err := s.view(ctx, snap)
	if err != nil {
		return
	}
	command := v.analyzed.Command(language.Run)
	if command == nil || !runsByItself(v.analyzed.Targets()) {
		return
	}
	task := s.startTask(ctx, commandTitles[language.Run], nil)
	defer task.finish()
	request := v.request(task.report)
	// Saving is no consent to what a program may do with files.
	request.NoFiles = true
	result, err := finished(command(task.ctx, request))
	if err == nil {
		v.presentSavedRun(result.Outcome())
	} else if task.ctx.Err() == nil {
		s.showMessage(protocol.MessageTypeError, "%v", err)
	}
}

// runsByItself reports whether a file means one program that can run, without a choice of target.
func runsByItself(targets []language.Target) bool {
	if len(targets) == 0 || len(targets) > 1 && targets[0].Name != "" {
		return false
	}
	return targets[0].Proper && !targets[0].Library
}
