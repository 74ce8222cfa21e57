package lsp

import (
	"context"
	"fmt"
	"slices"
	"time"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/host/gcpacing"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// check gets a document's current snapshot published, and drops the work on any older one.
// The lock is held.
func (s *server) check(doc *document) {
	doc.wanted = doc.current
	doc.awaitsSave = false
	doc.stopBackground()
	if doc.cancelCheck != nil {
		doc.cancelCheck()
	}
	if !doc.checking {
		doc.checking = true
		go s.checkUntilCurrent(doc)
	}
}

func (s *server) checkUntilCurrent(doc *document) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for doc.wanted != nil {
		snap := doc.wanted
		ctx, cancel := context.WithCancel(s.ctx)
		doc.wanted = nil
		doc.cancelCheck = cancel
		s.mu.Unlock()
		v, diagnostics := s.diagnose(ctx, snap)
		s.mu.Lock()
		if ctx.Err() == nil && v != nil && doc.current == snap {
			s.accept(doc, v, diagnostics)
		}
		cancel()
	}
	doc.checking = false
	doc.cancelCheck = nil
	// The requests that follow an edit go first.
	const pause = 5 * time.Millisecond
	time.AfterFunc(pause, func() {
		s.mu.Lock()
		idle := !doc.checking && len(s.requests) == len(s.commands)
		s.mu.Unlock()
		if idle {
			gcpacing.Idle()
		}
	})
}

func (s *server) awaitChecks() {
	for s.ctx.Err() == nil {
		s.mu.Lock()
		checking := false
		for _, doc := range s.documents {
			checking = checking || doc.checking
		}
		s.mu.Unlock()
		if !checking {
			return
		}
		time.Sleep(time.Millisecond)
	}
}

// diagnose returns no view if the analysis did not finish.
func (s *server) diagnose(ctx context.Context, snap *snapshot) (v *view, diagnostics []protocol.Diagnostic) {
	defer func() {
		if problem := recover(); problem != nil {
			v = nil
			s.showMessage(protocol.MessageTypeError, "%v", s.panicked("the analysis", problem))
		}
	}()
	v, err := s.view(ctx, snap, everything)
	if err != nil {
		return nil, nil
	}
	return v, v.localDiagnostics()
}

func (v *view) localDiagnostics() []protocol.Diagnostic {
	local := v.analyzed.Local()
	if v.Omitted > 0 && len(local) > 0 {
		last := diag.New(local[len(local)-1].Span, diag.LimitExceeded, "%s more diagnostics are not shown", words.Number(v.Omitted))
		last.Severity = diag.Info
		local = append(local, last)
	}
	return v.diagnostics(local)
}

// accept publishes a finished check of the current snapshot. The lock is held.
func (s *server) accept(doc *document, v *view, diagnostics []protocol.Diagnostic) {
	// An included file may have been edited while the analysis ran.
	if !v.whole.holds(s.world, buffersOnly) {
		s.check(doc)
		return
	}
	// This check may have met a changed file before the poll did, and then the poll will find no change.
	s.runIfIncludeWasSaved(doc)
	if problem := v.settingsProblem; problem != nil && problem.Error() != fmt.Sprint(doc.checked.settingsProblem) {
		s.showMessage(protocol.MessageTypeWarning, "%v", problem)
	}
	if !slices.Equal(v.program.sources(), doc.checked.program.sources()) {
		s.wantScan()
	}
	doc.checked = findings{v.Version, diagnostics, v.program, v.whole, v.settingsProblem}
	s.publish(doc)
	if s.client.status {
		s.notify("piton/status", v.status())
	}
	if v.unprompted {
		s.refresh()
		if s.client.refreshTokens {
			s.tell(protocol.MethodWorkspaceSemanticTokensRefresh, nil)
		}
	}
	s.refreshListings(v.URI)
	s.startBackground(doc, v)
}

// publish sends a document's diagnostics. The lock is held, so no edit or close can come between.
func (s *server) publish(doc *document) {
	all := doc.checked.diagnostics
	if outcome := s.outcomeOn(doc.current.URI, doc.current.file); outcome != nil {
		// The analysis may have foreseen a run's failure, which need not be said twice.
		all = slices.DeleteFunc(slices.Clone(all), outcome.confirms)
		all = append(all, outcome.diagnostics...)
	}
	s.notify(protocol.MethodTextDocumentPublishDiagnostics, &protocol.PublishDiagnosticsParams{
		URI: spelt(doc.current.URI), Version: protocol.NewOptional(doc.current.Version), Diagnostics: nonNil(all),
	})
}

// confirms reports whether a diagnostic is the warning of a failure that a run has now met.
func (o *outcome) confirms(warning protocol.Diagnostic) bool {
	return warning.Code == protocol.String(diag.CertainFailure) && slices.ContainsFunc(o.diagnostics, func(failure protocol.Diagnostic) bool {
		return failure.Code == protocol.String(diag.RunFailed) && failure.Range == warning.Range
	})
}

func (v *view) diagnostics(found []diag.Diagnostic) []protocol.Diagnostic {
	converted := make([]protocol.Diagnostic, len(found))
	for i, d := range found {
		out := protocol.Diagnostic{
			Range: v.rangeOf(d.Span), Severity: protocol.DiagnosticSeverity(d.Severity),
			Code: protocol.String(d.Code), Source: protocol.NewOptional("piton"), Message: protocol.String(d.Message),
		}
		if d.Code.Faded() && v.server.client.diagnosticTags {
			out.Tags = protocol.NewDiagnosticTags(protocol.DiagnosticTagUnnecessary)
		}
		for _, related := range d.Related {
			if v.server.client.relatedInformation {
				out.RelatedInformation = append(out.RelatedInformation, protocol.DiagnosticRelatedInformation{Location: v.location(related.Span), Message: related.Message})
			}
		}
		converted[i] = out
	}
	return converted
}

type status struct {
	documentID
	States []stateStatus `json:"states"`
	// Includes has the URIs of the other files that the analysis read.
	Includes []string `json:"includes"`
}

type stateStatus struct {
	namedRange
	Proper   bool         `json:"proper"`
	Library  bool         `json:"library"`
	Total    string       `json:"total"`
	Loadable bool         `json:"loadable"`
	Summary  string       `json:"summary"`
	Tests    []namedRange `json:"tests"`
}

type namedRange struct {
	Name  string         `json:"name"`
	Range protocol.Range `json:"range"`
}

func (v *view) status() any {
	out := status{documentID: v.documentID}
	for _, path := range v.program.sources() {
		out.Includes = append(out.Includes, v.identifyPath(path).URI)
	}
	for _, target := range v.analyzed.Targets() {
		state := stateStatus{
			namedRange: namedRange{target.Name, v.rangeOf(target.Span)},
			Proper:     target.Proper, Library: target.Library, Total: target.Words, Loadable: target.Loadable, Summary: target.Summary,
		}
		for _, test := range target.Tests {
			state.Tests = append(state.Tests, namedRange{test.Name, v.rangeOf(test.Span)})
		}
		out.States = append(out.States, state)
	}
	return rawJSON(out)
}

func (s *server) statesRequest(raw []byte) (job, error) {
	var params documentID
	if err := decode(raw, &params); err != nil {
		return nil, err
	}
	return s.onFile(params.URI, func(v *view) (any, error) { return v.status(), nil })
}

// onFile makes a job of a function of a file, which may be open or on disk. The user has asked for it,
// so it does not wait for the next poll to see a change of the saved files.
func (s *server) onFile(uri string, answer func(*view) (any, error)) (job, error) {
	snap := s.snapshotOrDisk(uri)
	if snap == nil {
		return nil, invalidParams(fmt.Errorf("the document %q is not open", words.Clip(uri, 200)))
	}
	return func(ctx context.Context) (any, error) {
		v, err := s.view(ctx, snap, everything)
		if err != nil {
			return nil, err
		}
		return answer(v)
	}, nil
}
