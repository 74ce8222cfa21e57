package testrun

import "piton-lsp/internal/testsuite"

// Verdicts returns the suite's results in the form that every language shares.
func (s *Suite) Verdicts() []testsuite.Result {
	verdicts := make([]testsuite.Result, len(s.Results))
	for i, r := range s.Results {
		verdicts[i] = testsuite.Result{
			Name: r.Test.Name, Span: r.Test.Span, NameSpan: r.Test.NameSpan, Passed: r.Passed,
			Summary: r.Summary(), Steps: r.Steps, Instructions: r.Instructions, Elapsed: r.elapsed,
		}
		for j, failure := range r.Failures {
			difference := r.differences[j]
			verdicts[i].Failures = append(verdicts[i].Failures, testsuite.Failure{Diagnostic: failure, Expected: difference.expected, Actual: difference.actual})
		}
	}
	return verdicts
}
