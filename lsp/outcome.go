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
	// Result is the number by which piton/stale will name it.
	Result   int                      `json:"result,omitzero"`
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

// sendOutcome returns the function that gives an outcome its number and sends it.
func (v *view) sendOutcome(params outcomeParams) func(number int) {
	return func(number int) {
		params.Result = v.ifClientTracks(number)
		v.server.notify("piton/outcome", rawJSON(params))
	}
}

// present shows a command's result in the source, and says in a line how it went. It returns the result's number.
func (v *view) present(name language.CommandName, from basis, result *language.Result) int {
	var drawn *language.Outcome
	outcome := &language.Outcome{Summary: result.Summary}
	if result.Outcome != nil {
		drawn = result.Outcome()
		outcome = drawn
	}
	client := &v.server.client
	if client.outcomes {
		params := v.outcomeParams(name, outcome)
		params.Tests = testreport.Summarize(result.Tests).Tests
		return v.report(from, drawn, v.sendOutcome(params))
	}
	return v.report(from, drawn, func(int) {
		// Any other listing has been named in a message already.
		if result.Listing == "" || client.listings || client.showDocument {
			v.showAsMessage(outcome)
		}
	})
}

// presentSavedRun is present for a run that the user did not ask for, and so gets no message if its results can be seen.
func (v *view) presentSavedRun(from basis, outcome *language.Outcome) {
	client := &v.server.client
	if client.outcomes {
		params := v.outcomeParams(language.Run, outcome)
		params.OnSave = true
		v.report(from, outcome, v.sendOutcome(params))
		return
	}
	v.report(from, outcome, func(int) {
		if !client.inlayHints || !client.refreshHints {
			v.showAsMessage(outcome)
		}
	})
}

// presentErrors says that a command did nothing because the file has errors. It returns the result's number.
func (v *view) presentErrors(name language.CommandName, from basis, improper *language.ImproperError) int {
	if !v.server.client.outcomes {
		return v.report(from, nil, func(int) { v.server.showMessage(protocol.MessageTypeError, "%v", improper) })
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
	return v.report(from, nil, v.sendOutcome(v.outcomeParams(name, outcome)))
}

func (v *view) showAsMessage(outcome *language.Outcome) {
	kind := protocol.MessageTypeInfo
	if outcome.Failed {
		kind = protocol.MessageTypeWarning
	}
	v.server.showMessage(kind, "%s", outcome.Message())
}
