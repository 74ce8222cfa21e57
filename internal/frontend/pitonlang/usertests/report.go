package usertests

import "piton-lsp/internal/output/testreport"

// Verdicts returns the suite's results in the form that every language shares.
func (s *Suite) Verdicts() []testreport.Result {
	verdicts := make([]testreport.Result, len(s.Results))
	for i, r := range s.Results {
		verdicts[i] = testreport.Result{
			Name: r.Test.Name, Span: r.Test.Span, NameSpan: r.Test.NameSpan, Passed: r.Passed,
			Summary: r.Summary(), Steps: r.Steps, Instructions: r.Instructions, Elapsed: r.elapsed,
		}
		for j, failure := range r.Failures {
			difference := r.differences[j]
			verdicts[i].Failures = append(verdicts[i].Failures, testreport.Failure{Diagnostic: failure, Expected: difference.expected, Actual: difference.actual})
		}
	}
	return verdicts
}
