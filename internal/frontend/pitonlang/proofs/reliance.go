package proofs

import (
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/words"
)

func byProgram(unit *analysis.Unit) map[int]*contract.Contract {
	contracts := map[int]*contract.Contract{}
	for _, c := range unit.Checked.Contracts {
		contracts[c.Program] = c
	}
	return contracts
}

// ownProofs holds the routines' own proofs, by program.
type ownProofs map[int]Proof

// walk visits some programs and then, nearest first, those whose contracts their proofs assume. It
// visits each once, so a cycle of contracts ends. It looks a proof up after the visit, which may
// therefore supply it. It stops at the first error.
func (own ownProofs) walk(programs []int, visit func(program int) error) error {
	seen := map[int]bool{}
	for queue := slices.Clone(programs); len(queue) > 0; queue = queue[1:] {
		program := queue[0]
		if seen[program] {
			continue
		}
		seen[program] = true
		if err := visit(program); err != nil {
			return err
		}
		if p, found := own[program]; found {
			queue = append(queue, p.Relies...)
		}
	}
	return nil
}

// verdict returns what may be said of a contract. It reports false if that needs a proof that has
// not been made.
//
// Contracts that assume each other are proved if each one's own proof succeeds. That is sound by
// induction on the length of a run, as it is for a routine that calls itself.
func (own ownProofs) verdict(c *contract.Contract) (Proof, bool) {
	p, complete := own[c.Program]
	if !complete || p.Status != prove.Proved {
		return p, complete
	}
	_ = own.walk(p.Relies, func(program int) error { // This visitor never fails.
		other, found := own[program]
		complete = complete && found
		if found && other.Status != prove.Proved {
			p.restsOn = append(p.restsOn, other)
		}
		return nil
	})
	if len(p.restsOn) > 0 {
		// The clocks and the invariants rest on the same contracts, so they go too.
		p.Result = &prove.Result{Status: prove.Unknown, Relies: p.Relies, Reads: p.Reads}
	}
	return p, complete
}

func programsOf(contracts []*contract.Contract) []int {
	programs := make([]int, len(contracts))
	for i, c := range contracts {
		programs[i] = c.Program
	}
	return programs
}

// Decide returns the verdicts on some contracts. It also proves all that those rest on, and gives
// each routine's own proof to the board. It calls starting before each proof.
func (p *Prover) Decide(contracts []*contract.Contract, solver *prove.Solver, board *Board, starting func(*contract.Contract)) ([]Proof, error) {
	own, err := p.proveAll(contracts, solver, starting, board.record)
	if err != nil {
		return nil, err
	}
	verdicts := make([]Proof, len(contracts))
	for i, c := range contracts {
		verdicts[i], _ = own.verdict(c)
		if !p.index.needsSecondTry(verdicts[i], p.OwnContracts) {
			continue
		}
		second, err := p.secondTry(c, solver)
		if err != nil {
			return nil, err
		}
		board.recordSecond(second)
		verdicts[i] = p.index.better(verdicts[i], second)
	}
	return verdicts, nil
}

// proveAll makes the own proofs of some contracts and of all that those rest on. It calls starting
// before each, and finished after it.
func (p *Prover) proveAll(contracts []*contract.Contract, solver *prove.Solver, starting func(*contract.Contract), finished func(Proof)) (ownProofs, error) {
	own := ownProofs{}
	err := own.walk(programsOf(contracts), func(program int) error {
		c := p.index.contracts[program]
		starting(c)
		proof, err := p.Prove(c, solver)
		if err != nil {
			return err
		}
		own[program] = proof
		finished(proof)
		return nil
	})
	return own, err
}

// mostNamed is how many unproved contracts a sentence names. The JSON has them all.
const mostNamed = 8

// unprovedContracts names what a verdict rests on, as in "the contract of C, which is refuted".
func (p Proof) unprovedContracts() string {
	var parts []string
	for _, other := range p.restsOn[:min(len(p.restsOn), mostNamed)] {
		name := other.Contract.Name
		if file := other.Contract.Span.File; file != p.Contract.Span.File {
			name += " in " + filepath.Base(file.Name)
		}
		parts = append(parts, "the contract of "+name+", which is "+other.Status.String())
	}
	if more := len(p.restsOn) - mostNamed; more > 0 {
		parts = append(parts, words.Number(more)+" more")
	}
	return strings.Join(parts, ", and on ")
}
