package lsp

import (
	"context"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
)

// startSavedRun runs a document if the setting runOnSave is on. The lock is held.
func (s *server) startSavedRun(doc *document) {
	if !s.world.settings.runOnSave {
		return
	}
	doc.stopSavedRun()
	var ctx context.Context
	ctx, doc.cancelSavedRun = context.WithCancel(s.ctx)
	go s.runOnSave(ctx, doc.current)
}

func (doc *document) stopSavedRun() {
	if doc.cancelSavedRun != nil {
		doc.cancelSavedRun()
	}
}

// runOnSave runs a file quietly: one that cannot run, or is saved again, gets no message.
func (s *server) runOnSave(ctx context.Context, snap *snapshot) {
	defer s.recoverIn("the run on save")
	v, err := s.view(ctx, snap, everything)
	if err != nil {
		return
	}
	command := v.analyzed.Command(language.Run)
	if command == nil || !runsByItself(v.analyzed.Targets()) {
		return
	}
	task := s.startTask(ctx, commandTitles[language.Run], nil)
	defer task.finish()
	inputs := v.recordCommand(language.Run, commandArgs{})
	request := v.request(inputs, task.report)
	// Saving is no consent to what a program may do with files. Its own libraries are part of it, though.
	request.MayLoad = !request.NoFiles
	request.NoFiles = true
	result, err := finished(command(task.ctx, request))
	if err == nil {
		v.presentSavedRun(inputs.basis(), result.Outcome())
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
