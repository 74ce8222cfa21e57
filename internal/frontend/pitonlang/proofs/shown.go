package proofs

import (
	"strings"

	"piton-lsp/analysis/prove"
)

// promisesResults reports whether the contract says anything of what the routine does.
func (p Proof) promisesResults() bool {
	c := p.Contract
	return len(c.Ensures) > 0 || c.HasChanges || c.Steps != nil
}

func (p Proof) meetsContract() bool {
	return p.Status == prove.Proved && p.promisesResults() && !p.NeverReturns
}

func (p Proof) mayNotEnd() bool { return p.Status == prove.Proved && p.Steps == nil }

// shown says which of three things a proof shows: that the routine cannot fail, that it meets its
// contract, and that it ends.
func (p Proof) shown() string {
	switch {
	case p.NeverReturns && len(p.Contract.Ensures) > 0:
		return "cannot fail, but never returns, so its :ensures says nothing"
	case p.NeverReturns:
		return "cannot fail, but never returns"
	case p.Steps == nil && p.promisesResults():
		return "cannot fail, and meets its contract if it returns, but may not end"
	case p.Steps == nil:
		return "cannot fail, but may not end"
	case p.promisesResults():
		return "cannot fail, meets its contract, and ends in " + amount(p.Steps, "step")
	}
	return "cannot fail, and ends in " + amount(p.Steps, "step")
}

// nextSteps returns the sentences that tell what to do about an unknown verdict.
func (p Proof) nextSteps() (sentences []string) {
	for _, sentence := range []string{p.Advice, p.SolverNote} {
		if sentence != "" {
			sentences = append(sentences, sentence)
		}
	}
	return sentences
}

// claimAndEvidence splits an obligation's text into what must hold, and the clauses that follow it,
// such as a state in which it does not.
func claimAndEvidence(text string) (claim string, evidence []string) {
	clauses := strings.Split(text, "; ")
	for len(clauses) > 1 && !isEvidence(clauses[1]) {
		clauses = append([]string{clauses[0] + "; " + clauses[1]}, clauses[2:]...)
	}
	return clauses[0], clauses[1:]
}

func isEvidence(clause string) bool {
	return strings.HasPrefix(clause, "what is known ") || strings.HasPrefix(clause, "the call is ")
}
