package proofs

import (
	"path/filepath"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/testreport"
)

// A placedVerdict is a Verdict in a report on several files.
type placedVerdict struct {
	// File is the one that was proved. WrittenIn is the included file that has the contract, if any.
	File      string `json:"file"`
	WrittenIn string `json:"writtenIn,omitzero"`
	Verdict
}

// Verdicts returns a file's proofs in the form that the command line sums up. The verdict on an included
// contract is placed on the directive that includes it, and its name says where it is written.
func Verdicts(analysed *analysis.Result, all []Proof) []language.ContractVerdict {
	verdicts := make([]language.ContractVerdict, len(all))
	for i, entry := range NewReport(all).Contracts {
		p, c := all[i], all[i].Contract
		placed := placedVerdict{File: analysed.File.Name, Verdict: entry}
		result := testreport.Result{Name: c.Name, Span: c.Span, NameSpan: c.NameSpan, Passed: p.Status == prove.Proved, Summary: p.Summary()}
		for _, include := range analysed.Includes {
			if include.Syntax != nil && include.Syntax.File == c.Span.File {
				placed.WrittenIn = c.Span.File.Name
				result.Name += " (in " + filepath.Base(c.Span.File.Name) + ")"
				result.Span = include.Root
			}
		}
		for _, d := range p.Diagnostics() {
			result.Failures = append(result.Failures, testreport.Failure{Diagnostic: p.origins.Annotate(d)})
		}
		verdicts[i] = p.counted()
		verdicts[i].Result, verdicts[i].JSON = result, placed
	}
	return verdicts
}

// counted returns what a tally needs of a proof.
func (p Proof) counted() language.ContractVerdict {
	return language.ContractVerdict{Status: p.Status.String(), MayNotEnd: p.mayNotEnd()}
}

// Tally says in a line how many contracts there are of each verdict.
func Tally(all []Proof) string {
	verdicts := make([]language.ContractVerdict, len(all))
	for i, p := range all {
		verdicts[i] = p.counted()
	}
	return language.TallyContracts(verdicts)
}
