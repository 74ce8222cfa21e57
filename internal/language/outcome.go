package language

import (
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/output/testreport"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// An Outcome is what a run or tests left to show in a file. It holds only text, so the machine can go.
type Outcome struct {
	// Summary is the whole outcome in a line, and Failed says that it is bad news.
	Summary string
	Failed  bool
	// Results and Profile are hints. A result's Tooltip says it in full, for a place other than its own.
	Results, Profile []Hint
	Diagnostics      []diag.Diagnostic
	// Detail ends the summary where that is shown apart from the hints, which may be off the screen.
	Detail string
	// Output is what the program wrote.
	Output string
	// Failures has each of the diagnostics in brief, at its true place.
	Failures []Failure
}

// A Failure is where and why a run or a test went wrong.
type Failure struct {
	Span   source.Span
	Reason string
}

// EndOfLine returns the place for a hint about a span: the end of the line on which it starts.
func EndOfLine(span source.Span) source.Span { return span.File.LineSpan(span.Line()).After() }

// AddFailure adds a failure, with the brief reason that Message gives for it. One that is not in
// the same file as home goes on the nearest place there that led to it, or else on home.
func (o *Outcome) AddFailure(home source.Span, failure diag.Diagnostic, reason string) {
	o.Failures = append(o.Failures, Failure{failure.Span, reason})
	if failure.Span.File != home.File {
		inner := diag.Related{Span: failure.Span, Message: "the failing instruction"}
		failure.Span = home
		if at := slices.IndexFunc(failure.Related, func(r diag.Related) bool { return r.Span.File == home.File }); at >= 0 {
			failure.Span = failure.Related[at].Span
		}
		failure.Related = append([]diag.Related{inner}, failure.Related...)
	}
	o.Diagnostics = append(o.Diagnostics, failure)
}

// LeadWith moves the verdict that ends the summary's hint to its start. Beside a listing, an editor
// has room for only the first words of a hint.
func (o *Outcome) LeadWith(verdict string) {
	for i, hint := range o.Results {
		rest, endsWithVerdict := strings.CutSuffix(hint.Label, "; "+verdict)
		if !endsWithVerdict || hint.Tooltip != o.Summary {
			continue
		}
		o.Results[i].Label = verdict + "; " + strings.TrimPrefix(rest, "✗ ")
		if o.Failed {
			o.Results[i].Label = "✗ " + o.Results[i].Label
		}
	}
}

// TestOutcome describes a run of tests. Home is as for AddFailure.
func TestOutcome(home source.Span, results []testreport.Result) *Outcome {
	o, failed := new(Outcome), 0
	for _, result := range results {
		label := "✓ " + result.Summary
		if !result.Passed {
			// The reason comes first, since an editor cuts a long hint. The test's name is already on the line.
			reason := strings.TrimLeft(strings.TrimPrefix(result.Failures[0].Message, "test "+result.Name), ":, ")
			label = "✗ " + words.Clip(reason, 120) + " (" + result.Summary + ")"
			failed++
		}
		o.Results = append(o.Results, Hint{EndOfLine(result.NameSpan), label, result.Name + " " + result.Summary})
		for _, failure := range result.Failures {
			o.AddFailure(home, failure.Diagnostic, sourcemap.CiteNoted(failure.Diagnostic))
		}
	}
	o.Summary = fmt.Sprintf("%s: %d passed, %d failed", words.Count(len(results), "test"), len(results)-failed, failed)
	o.Failed = failed > 0
	return o
}

// Message says the outcome with its details, for a client that cannot show them in place.
func (o *Outcome) Message() string {
	parts := []string{o.Summary}
	for _, failure := range o.Failures {
		parts = append(parts, fileAndLine(failure.Span)+": "+failure.Reason)
	}
	for _, hint := range o.Results {
		if !strings.Contains(hint.Tooltip, o.Summary) {
			parts = append(parts, words.Clip(hint.Tooltip, 160))
		}
	}
	return words.Clip(strings.Join(parts, "; "), 800)
}
