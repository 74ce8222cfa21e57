package lsp

import (
	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/words"
)

// outcomeParams are those of the notification piton/outcome.
type outcomeParams struct {
	documentID
	Command  string                   `json:"command"`
	Summary  string                   `json:"summary"`
	Failed   bool                     `json:"failed"`
	OnSave   bool                     `json:"onSave"`
	Failures []placedFailure          `json:"failures"`
	Output   string                   `json:"output,omitzero"`
	Tests    []testreport.TestSummary `json:"tests,omitzero"`
}

type placedFailure struct {
	URI     string         `json:"uri"`
	Range   protocol.Range `json:"range"`
	Message string         `json:"message"`
}

func (v *view) outcomeParams(name language.CommandName, outcome *language.Outcome) outcomeParams {
	params := outcomeParams{documentID: v.documentID, Command: commandID(name), Summary: words.Printable(outcome.Summary + outcome.Detail), Failed: outcome.Failed, Output: outcome.Output}
	for _, failure := range outcome.Failures {
		at := v.location(failure.Span)
		params.Failures = append(params.Failures, placedFailure{string(at.URI), at.Range, words.Printable(failure.Reason)})
	}
	return params
}

// present shows a command's result in the source, opens its listing, and says in a line how it went.
func (v *view) present(name language.CommandName, state string, result *language.Result) error {
	outcome := &language.Outcome{Summary: result.Summary}
	if result.Outcome != nil {
		outcome = result.Outcome()
		v.show(outcome)
	}
	if result.Listing != "" {
		if err := v.openListing(result.Listing, state); err != nil {
			return err
		}
	}
	client := &v.server.client
	switch {
	case name == language.Size:
		// Clients ask for the size by themselves, to keep a memory map current.
	case client.outcomes:
		params := v.outcomeParams(name, outcome)
		params.Tests = testreport.Summarize(result.Tests).Tests
		v.server.notify("piton/outcome", rawJSON(params))
	case result.Listing == "" || client.listings || client.showDocument:
		// Any other listing has been named in a message already.
		v.showAsMessage(outcome)
	}
	return nil
}

// presentSavedRun is present for a run that the user did not ask for, and so gets no message if its results can be seen.
func (v *view) presentSavedRun(outcome *language.Outcome) {
	v.show(outcome)
	if client := &v.server.client; client.outcomes {
		params := v.outcomeParams(language.Run, outcome)
		params.OnSave = true
		v.server.notify("piton/outcome", rawJSON(params))
	} else if !client.inlayHints || !client.refreshHints {
		v.showAsMessage(outcome)
	}
}

// presentErrors says that a command did nothing because the file has errors.
func (v *view) presentErrors(name language.CommandName, improper *language.ImproperError) {
	if name == language.Size {
		return
	}
	if !v.server.client.outcomes {
		v.server.showMessage(protocol.MessageTypeError, "%v", improper)
		return
	}
	outcome := &language.Outcome{Summary: "the file has " + words.Count(len(improper.Errors), "error"), Failed: true}
	if len(improper.Errors) > 0 {
		first := improper.Errors[0]
		if improper.BadTarget {
			outcome.Summary = first.Message
		} else {
			outcome.Failures = []language.Failure{{Span: first.Span, Reason: first.Message}}
		}
	}
	v.server.notify("piton/outcome", rawJSON(v.outcomeParams(name, outcome)))
}

func (v *view) showAsMessage(outcome *language.Outcome) {
	kind := protocol.MessageTypeInfo
	if outcome.Failed {
		kind = protocol.MessageTypeWarning
	}
	v.server.showMessage(kind, "%s", outcome.Message())
}
