package lsp

import (
	"context"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
)

// startSavedRuns runs a document that was saved, and then those that include it. An editor shows the
// latest result, and an includer's tells more than its library's. The lock is held.
func (s *server) startSavedRuns(saved *document) {
	finished := s.startSavedRun(saved, nil)
	for _, other := range s.documents {
		if other != saved && other.checked.program.includes(saved.current.realPath) {
			s.startSavedRun(other, finished)
		}
	}
}

// startSavedRun runs a document if the setting runOnSave is on, and closes the channel that it returns
// when the run is over. Unless earlier is nil, the run waits for that to be closed. The lock is held.
func (s *server) startSavedRun(doc *document, earlier <-chan struct{}) <-chan struct{} {
	if !s.world.settings.runOnSave {
		return nil
	}
	doc.stopSavedRun()
	var ctx context.Context
	ctx, doc.cancelSavedRun = context.WithCancel(s.ctx)
	snap, finished := doc.current, make(chan struct{})
	go func() {
		defer close(finished)
		if earlier != nil {
			<-earlier
		}
		s.runOnSave(ctx, snap)
	}()
	return finished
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
