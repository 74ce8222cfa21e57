// Package testreport reports the verdicts of users' tests, in any language. A language runs its
// tests and gives a Result for each; this package prints them, and sums them up as JSON or JUnit XML.
package testreport

import (
	"slices"
	"strings"
	"time"

	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Result is the verdict on one test.
type Result struct {
	Name           string
	Span, NameSpan source.Span
	Passed         bool
	// Summary says how the test went, without its name.
	Summary string
	// Instructions is 0 if FM8502 did not run.
	Steps, Instructions uint64
	Elapsed             time.Duration
	// Failures has at least one element, unless the test passed.
	Failures []Failure
}

// A Failure is an expectation that was not met.
type Failure struct {
	diag.Diagnostic
	Expected, Actual string
}

// CheckName returns an error unless a name, in any case, is among the declared ones.
func CheckName(name string, declared []string) error {
	if slices.ContainsFunc(declared, func(known string) bool { return strings.EqualFold(known, name) }) {
		return nil
	}
	return words.Unknown("test", name, declared)
}

// Print lists a file's results, with the reason for each failure.
func Print(p *terminal.Printer, file *source.File, results []Result) {
	p.Printf("%s\n", p.Paint(terminal.Bold, words.Printable(file.Name)))
	for _, r := range results {
		verdict := p.Paint(terminal.Green, "ok  ")
		if !r.Passed {
			verdict = p.Paint(terminal.Red, "FAIL")
		}
		p.Printf("  %s %s %s\n", verdict, words.Printable(r.Name), p.Paint(terminal.Dim, r.Summary))
		for _, failure := range r.Failures {
			p.Failure(terminal.Red, failure.Diagnostic)
		}
	}
}
