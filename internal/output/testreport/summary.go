package testreport

import "piton-lsp/internal/output/report"

// A Summary is the result of test.
type Summary struct {
	Passed int           `json:"passed"`
	Failed int           `json:"failed"`
	Tests  []TestSummary `json:"tests"`
	// Diagnostics are the errors of the files whose tests could not run.
	Diagnostics []report.Diagnostic `json:"diagnostics,omitempty"`
	Unchecked   []Unchecked         `json:"unchecked,omitempty"`
}

// An Unchecked says why a file got no verdicts. File is empty if the trouble is with a folder.
type Unchecked struct {
	File    string `json:"file,omitempty"`
	Message string `json:"message"`
	// Errors are those of the Summary's Diagnostics that were first met through this file.
	Errors []report.Diagnostic `json:"-"`
}

// A TestSummary is one test's outcome. Instructions is 0 if FM8502 did not run.
type TestSummary struct {
	Name         string           `json:"name"`
	File         string           `json:"file"`
	Line         int              `json:"line"`
	Passed       bool             `json:"passed"`
	Steps        uint64           `json:"steps"`
	Instructions uint64           `json:"instructions"`
	Failures     []FailureSummary `json:"failures"`

	seconds float64
}

// A FailureSummary is a Failure as JSON.
type FailureSummary struct {
	report.Place
	Message  string        `json:"message"`
	Expected string        `json:"expected"`
	Actual   string        `json:"actual"`
	Related  []report.Note `json:"related,omitempty"`
}

// Summarize gives the results of one or more files their public form.
func Summarize(results []Result) Summary {
	var out Summary
	for _, r := range results {
		at := report.NewPlace(r.Span)
		test := TestSummary{Name: r.Name, File: at.File, Line: at.Line, Passed: r.Passed, Steps: r.Steps, Instructions: r.Instructions, seconds: r.Elapsed.Seconds()}
		for _, failure := range r.Failures {
			d := report.NewDiagnostic(failure.Diagnostic)
			test.Failures = append(test.Failures, FailureSummary{d.Place, d.Message, failure.Expected, failure.Actual, d.Related})
		}
		out.Tests = append(out.Tests, test)
		if r.Passed {
			out.Passed++
		} else {
			out.Failed++
		}
	}
	return out
}
