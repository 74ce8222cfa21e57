// Package proofs presents what the prover finds of a file's contracts: as JSON, in the terminal
// and, while the user types, in the editor. Start at [NewProver].
//
// Proofs are too slow to hold up the diagnostics. So in the editor each version of a file gets a
// [Board], which proves its contracts in the background and shows the verdicts as they come.
//
// Most edits change nothing that a given proof depends on, so proofs are cached (cache.go). The key
// is a hash of just the text that the proof can depend on, called its basis. An edit elsewhere may
// still move that text or renumber the programs, so a cached proof holds its places relative to the
// basis, and they are worked out again when it is used. The cache is in memory, and all files share
// it.
//
// A routine's own proof assumes the contracts of its callees. Only own proofs are cached. What the
// user sees is a verdict, which is worked out from them each time (reliance.go), and is "proved" only
// if all the contracts that it rests on are proved too. If an included file's contracts stand in its
// way, it gets a second try without them (secondtry.go).
package proofs

import (
	"context"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// A Proof is the verdict on one contract of a state.
type Proof struct {
	*prove.Result
	Contract *contract.Contract
	state    *piton.State
	origins  sourcemap.Origins
	// solver identifies the solver that was at hand, as InstalledSolver does.
	solver string
	// restsOn is set in a verdict whose own proof succeeded, but assumed contracts that are not
	// proved. It has their own proofs, nearest first.
	restsOn []Proof
	// followed lists the programs whose code a second try followed, in place of their contracts.
	followed []int
}

// A Prover decides the contracts of a proper unit, one at a time.
type Prover struct {
	// OwnContracts lets Decide do without an included contract even where the file's own code calls its routine.
	OwnContracts bool

	ctx     context.Context
	prover  *prove.Prover
	index   *basisIndex
	origins sourcemap.Origins
	search  refute.Options
	// all holds the contracts that prover knows.
	all []*contract.Contract
}

// NewProver returns a prover that works until the context is done.
func NewProver(ctx context.Context, unit *analysis.Unit) *Prover {
	all := unit.Checked.Contracts
	p := &Prover{ctx: ctx, prover: prove.NewProver(ctx, unit.State, all), index: newBasisIndex(unit), origins: unit.Origin, all: all}
	for _, test := range unit.Checked.Tests {
		p.search.TestNames = append(p.search.TestNames, test.Name)
	}
	return p
}

// Prove makes one routine's own proof. The solver may be nil.
func (p *Prover) Prove(c *contract.Contract, solver *prove.Solver) (Proof, error) {
	proof := Proof{Contract: c, state: p.index.state, origins: p.origins}
	if solver != nil {
		proof.solver = InstalledSolver()
	}
	var err error
	proof.Result, err = p.prover.Prove(c, prove.Options{Refute: p.search, Solver: solver})
	return proof, err
}

// Summary says the verdict in a line, as in "proved: cannot fail, and ends in 19N - 5 steps".
func (p Proof) Summary() string {
	switch {
	case p.Vacuous:
		return "not proved: no input can meet the contract"
	case p.Status == prove.Refuted:
		return "refuted by " + words.Clip(p.Counterexample.Call, 100)
	case len(p.restsOn) > 0:
		return "unknown: it relies on " + p.unprovedContracts()
	case p.Status == prove.Unknown:
		return "unknown: " + words.Number(len(p.Obligations)) + " left to prove"
	}
	text := "proved"
	if p.By != prove.BuiltIn {
		text += " by " + p.By
	}
	return text + ": " + p.shown()
}

// amount says a count for people, such as "at most 2N + 1 steps".
func amount(clock *prove.Clock, noun string) string {
	text := clock.Term.Infix() + " " + noun
	if clock.Term.Infix() != "1" {
		text += "s"
	}
	if !clock.Exact {
		return "at most " + text
	}
	return text
}

// details returns the sentences that go with the summary of a proved contract.
func (p Proof) details() []string {
	var lines []string
	if p.Instructions != nil {
		lines = append(lines, "on "+target.Of(p.state).Name()+" it takes "+amount(p.Instructions, "instruction"))
	}
	if p.TempRoom != nil {
		lines = append(lines, "it needs "+amount(p.TempRoom, "cell")+" of the temporary stack")
	}
	if p.CtrlRoom != nil {
		lines = append(lines, "it needs "+amount(p.CtrlRoom, "cell")+" of the control stack")
	}
	if p.UsesHints {
		lines = append(lines, "it proves and uses invariants from the contract that it overrides")
	}
	if relied := p.relied(); len(relied) > 0 {
		lines = append(lines, "it relies on the contract of "+words.List(relied, "and of"))
	}
	if followed := p.namesOf(p.followed); len(followed) > 0 {
		lines = append(lines, "it follows the code of "+words.List(followed, "and of")+", and not what an included file says of that")
	}
	return lines
}

func (p Proof) relied() []string { return p.namesOf(p.Relies) }

func (p Proof) namesOf(programs []int) []string {
	var names []string
	for _, program := range programs {
		names = append(names, p.state.Programs[program].Name)
	}
	return names
}

// Diagnostics marks what failed, or what is left, on its instruction.
func (p Proof) Diagnostics() []diag.Diagnostic {
	name := p.Contract.Name
	switch {
	case p.Vacuous:
		return []diag.Diagnostic{diag.New(p.Contract.NameSpan, diag.ContractVacuous, "no input can meet the contract of %s, so it says nothing; look at its types and :requires", name)}
	case len(p.restsOn) > 0:
		d := diag.New(p.Contract.NameSpan, diag.ContractUnproved, "the contract of %s is not proved: it relies on %s", name, p.unprovedContracts())
		for _, other := range p.restsOn[:min(len(p.restsOn), mostNamed)] {
			d.Note(other.Contract.NameSpan, "the contract of %s", other.Contract.Name)
		}
		return []diag.Diagnostic{d}
	case p.Status == prove.Refuted:
		example := p.Counterexample
		d := diag.New(example.Span.FirstLine(), diag.ContractRefuted, "the contract of %s is refuted by %s: %s", name, words.Clip(example.Call, 200), example.Message)
		return []diag.Diagnostic{*d.Note(p.Contract.NameSpan, "the contract")}
	}
	var found []diag.Diagnostic
	for i, left := range p.Obligations {
		lines := []string{left.Text}
		// The next step is the same for all, so it is said once.
		if i == 0 {
			lines = append(lines, p.nextSteps()...)
		}
		d := diag.New(left.Span.FirstLine(), diag.ContractUnproved, "left to prove for the contract of %s: %s", name, strings.Join(lines, "; "))
		found = append(found, *d.Note(p.Contract.NameSpan, "the contract"))
	}
	return found
}
