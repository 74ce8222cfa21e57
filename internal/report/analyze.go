package report

import (
	"piton-lsp/analysis/flow"
	"piton-lsp/internal/source"
	"piton-lsp/piton"
)

// Analysis is the result of analyze.
type Analysis struct {
	Verdict string `json:"verdict"`
}

// NewAnalysis gives the verdict on a proper state.
func NewAnalysis(state *piton.State, result *flow.Result) Analysis {
	return Analysis{result.Summary()}
}

// An AnalysisLine is a line of the text form, with the source that it speaks of, if any.
type AnalysisLine struct {
	Text string
	Span source.Span
}

// Lines returns the analysis as text for people.
func (a Analysis) Lines() []AnalysisLine { return []AnalysisLine{{Text: a.Verdict}} }
