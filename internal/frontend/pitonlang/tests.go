package pitonlang

import (
	"context"
	"errors"

	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/internal/shared/usertests"
)

func (t target) test(ctx context.Context, request language.Request) (*language.Result, error) {
	options := usertests.Options{Only: request.Tests, OwnContracts: request.OwnContracts, MaxSteps: request.MaxSteps, Progress: runOptions(request).Progress}
	var counts *profile.Profile
	if request.Profile {
		counts = profile.New(t.unit.State)
		counts.Origins = t.unit.Origin
		options.Profile = counts
	}
	suite, err := usertests.Run(ctx, t.unit, options)
	if suite == nil {
		return nil, err
	}
	result := &language.Result{Tests: verdicts(suite)}
	if errors.Is(err, context.Canceled) {
		result.Ending = language.Interrupted
	} else {
		result.Err = err
	}
	if counts != nil {
		result.Coverage = counts.Coverage()
	}
	result.Print = func(p *terminal.Printer) {
		testreport.Print(p, t.File, result.Tests)
		if request.Counts {
			t.printer(p).lineCounts(counts)
			t.printer(p).programCounts(counts)
			p.Printf("\n")
		}
	}
	result.Outcome = func() *language.Outcome {
		outcome := language.TestOutcome(t.Home(t.unit), result.Tests)
		if counts != nil {
			t.AddProfile(outcome, counts)
		}
		return outcome
	}
	return result, nil
}

// verdicts returns a suite's results in the form that every language shares.
func verdicts(suite *usertests.Suite) []testreport.Result {
	verdicts := make([]testreport.Result, len(suite.Results))
	for i, r := range suite.Results {
		verdicts[i] = testreport.Result{
			Name: r.Test.Name, Span: r.Test.Span, NameSpan: r.Test.NameSpan, Passed: r.Passed,
			Summary: r.Summary(), Steps: r.Steps, Instructions: r.Instructions, Elapsed: r.Elapsed,
		}
		for j, failure := range r.Failures {
			expected, actual := r.Difference(j)
			verdicts[i].Failures = append(verdicts[i].Failures, testreport.Failure{Diagnostic: failure, Expected: expected, Actual: actual})
		}
	}
	return verdicts
}
