package language

import (
	"strings"

	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Contract is one that a file has or includes. Its Name is that of the routine.
type Contract struct {
	Name string
	Span source.Span
}

// A ContractVerdict is what Prove found of one contract, in a form that can be summed up over files.
type ContractVerdict struct {
	// Result is the verdict as that of a test, which has passed if the contract is proved.
	testreport.Result
	// Status is "proved", "refuted" or "unknown".
	Status string
	// MayNotEnd is set for a proof that does not show that the routine returns.
	MayNotEnd bool
	// JSON is the contract's entry in a report on several files.
	JSON any
}

// A SolverError refuses a request's choice of solver. Any other file would be refused in the same way.
type SolverError struct{ Err error }

func (e *SolverError) Error() string { return e.Err.Error() }
func (e *SolverError) Unwrap() error { return e.Err }

// TallyContracts says in a line how many contracts there are of each verdict.
func TallyContracts(all []ContractVerdict) string {
	if len(all) == 0 {
		return "no contracts; write one as (:contract NAME (:takes (N NAT)) (:requires (<= 1 N)))"
	}
	counts, endless := map[string]int{}, 0
	for _, verdict := range all {
		counts[verdict.Status]++
		if verdict.MayNotEnd {
			endless++
		}
	}
	var parts []string
	for _, status := range []string{"proved", "refuted", "unknown"} {
		if counts[status] > 0 {
			parts = append(parts, words.Number(counts[status])+" "+status)
		}
	}
	if endless > 0 {
		parts[0] += " (" + words.Number(endless) + " may not end)"
	}
	return words.Count(len(all), "contract") + ": " + strings.Join(parts, ", ")
}
