package dap

import "piton-lsp/internal/language/debugging"

// verdictBody is the body of the event piton/verdict.
type verdictBody struct {
	Test     string           `json:"test"`
	Passed   bool             `json:"passed"`
	Summary  string           `json:"summary"`
	Failures []verdictFailure `json:"failures"`
}

type verdictFailure struct {
	Message string `json:"message"`
	*place
}

// reportVerdict tells the client how a test went, if the run was the test's own.
func (s *session) reportVerdict(verdict *debugging.Verdict) {
	switch {
	case verdict == nil:
	case s.edited:
		s.print("console", "A value was changed, so this run does not count as the test's verdict.")
	case s.launched.ReportVerdict:
		body := verdictBody{Test: verdict.Test, Passed: verdict.Passed, Summary: verdict.Summary, Failures: []verdictFailure{}}
		for _, failure := range verdict.Failures {
			body.Failures = append(body.Failures, verdictFailure{failure.Message, s.placeOf(failure.Span)})
		}
		s.emit("piton/verdict", body)
	}
}
