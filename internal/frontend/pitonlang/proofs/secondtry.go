package proofs

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"piton-lsp/analysis/prove"
	"piton-lsp/piton/contract"
)

// A contract in an included file may be false, demand too much or promise too little, and so keep a
// routine that is right from being proved. Such a routine gets a second try, in which the prover
// follows the code in place of some or all of those contracts.
//
// A second try makes all the proofs that its verdict rests on afresh, with the same contracts left out.
// It cannot borrow one from the first: a caller takes its callee's stores and clock from the contracts
// that the callee's own proof assumed, so the two proofs must agree on which those are.

// mostSingleTries bounds the tries that each leave out just one contract.
const mostSingleTries = 3

// dispensable returns the contracts that a second try for c may leave out.
func (x *basisIndex) dispensable(c *contract.Contract) (found []*contract.Contract) {
	for _, program := range x.reachable(c.Program) {
		other := x.contracts[program]
		if other != nil && other.Span.File != c.Span.File && !x.files.Outranks(other.Span.File, c.Span.File) {
			found = append(found, other)
		}
	}
	return found
}

// isBeside reports whether a program is written in the same file as a contract.
func (x *basisIndex) isBeside(program int, c *contract.Contract) bool {
	return x.state.Programs[program].Form.File == c.Span.File
}

// needsSecondTry reports whether a verdict might be different without included contracts.
func (x *basisIndex) needsSecondTry(first Proof, ownContractsOnly bool) bool {
	if !ownContractsOnly && x.concernsOwnCode(first) {
		return false
	}
	return first.Status != prove.Proved && !first.Vacuous && len(x.dispensable(first.Contract)) > 0
}

// concernsOwnCode reports whether code in the contract's own file fails, or relies on an unproved contract.
// Whoever calls a library wants to hear that a call breaks the library's contract, or that the contract
// is false. So such a verdict stands, even if the library's code happens to do what the caller needs.
func (x *basisIndex) concernsOwnCode(first Proof) bool {
	if first.Counterexample != nil {
		return x.isBeside(first.Counterexample.At.Program, first.Contract)
	}
	return len(first.restsOn) > 0 && x.isBeside(first.Contract.Program, first.Contract)
}

// secondBasis is the basis of a second try, which also depends on which contracts it may leave out.
func (x *basisIndex) secondBasis(c *contract.Contract) basis {
	b := x.basisOf(c)
	hash := sha256.New()
	fmt.Fprintln(hash, "second try", b.key)
	for _, other := range x.dispensable(c) {
		fmt.Fprintln(hash, other.Name)
	}
	hash.Sum(b.key[:0])
	return b
}

// better chooses between the two verdicts on a contract.
func (x *basisIndex) better(first, second Proof) Proof {
	if second.Status == prove.Proved {
		second.followed = slices.DeleteFunc(slices.Clone(first.Relies), func(program int) bool { return slices.Contains(second.Relies, program) })
		return second
	}
	// Where the routine itself is included, the first counterexample may break only that file's own claims.
	isIncluded := !x.isBeside(first.Contract.Program, first.Contract)
	if isIncluded && (second.Status == prove.Refuted || first.Status == prove.Refuted) {
		return second
	}
	return first
}

// secondTry returns the first proof of c that succeeds with fewer contracts. If none does, it returns
// the verdict without any of them. Its only error is that of the context.
func (p *Prover) secondTry(c *contract.Contract, solver *prove.Solver) (Proof, error) {
	dispensable := p.index.dispensable(c)
	bare, err := p.without(dispensable).verdictOn(c, solver)
	if err != nil || bare.Status != prove.Unknown || len(dispensable) == 1 {
		return bare, err
	}
	// A helper that calls itself cannot be followed, so its contract may be needed while another's is in the way.
	choices, err := p.smallerOmissions(dispensable, solver)
	if err != nil {
		return bare, err
	}
	for _, omitted := range choices {
		verdict, err := p.without(omitted).verdictOn(c, solver)
		if err != nil || verdict.Status == prove.Proved {
			return verdict, err
		}
		bare.SolverUndecided = bare.SolverUndecided || verdict.SolverUndecided
	}
	return bare, nil
}

// smallerOmissions lists what else to leave out: the contracts that are not proved, and then those
// together with one that is, since a true contract may say too little.
func (p *Prover) smallerOmissions(dispensable []*contract.Contract, solver *prove.Solver) (choices [][]*contract.Contract, err error) {
	var proved, unproved []*contract.Contract
	// Callees come last in the list. Going backwards, each is judged without those below it that have failed.
	for _, other := range slices.Backward(dispensable) {
		proof, err := p.without(unproved).Prove(other, solver)
		if err != nil {
			return nil, err
		}
		if proof.Status == prove.Proved {
			proved = append(proved, other)
		} else {
			unproved = append(unproved, other)
		}
	}
	if len(unproved) > 0 {
		choices = append(choices, unproved)
	}
	for _, other := range proved[:min(len(proved), mostSingleTries)] {
		choices = append(choices, append(slices.Clone(unproved), other))
	}
	return slices.DeleteFunc(choices, func(omitted []*contract.Contract) bool { return len(omitted) == len(dispensable) }), nil
}

// without returns a prover that does not know some of the contracts.
func (p *Prover) without(omitted []*contract.Contract) *Prover {
	fewer := *p
	fewer.all = slices.DeleteFunc(slices.Clone(p.all), func(c *contract.Contract) bool { return slices.Contains(omitted, c) })
	fewer.prover = prove.NewProver(p.ctx, p.index.state, fewer.all)
	return &fewer
}

// verdictOn proves a contract and all that it rests on, with no second try.
func (p *Prover) verdictOn(c *contract.Contract, solver *prove.Solver) (Proof, error) {
	own, err := p.proveAll([]*contract.Contract{c}, solver, func(*contract.Contract) {}, func(Proof) {})
	if err != nil {
		return Proof{}, err
	}
	verdict, _ := own.verdict(c)
	for _, other := range verdict.restsOn {
		verdict.SolverUndecided = verdict.SolverUndecided || other.SolverUndecided
	}
	return verdict, nil
}
