package proofs

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"piton-lsp/analysis"
	"piton-lsp/analysis/prove"
	"piton-lsp/piton/contract"
	"piton-lsp/syntax/source"
)

// A Board holds the proofs of one version of a file, as they are found. It is safe for concurrent use.
type Board struct {
	// unit is nil if the file has no contract, or has errors.
	unit *analysis.Unit
	file *source.File

	mu sync.Mutex // guards the fields below
	// index is set by the first look in the cache. That is quick, but is still put off until the
	// diagnostics are out.
	index *basisIndex
	own   ownProofs
	// second holds the verdicts of second tries, by program.
	second map[int]Proof
	// forSolver holds the programs whose proofs are provisional, because the solver has yet to try.
	forSolver map[int]bool
	// workers counts the calls of Work that are under way, and changed is that of the latest.
	workers int
	changed func()
}

// NewBoard returns an empty board for the contracts that are written in an analysed file.
func NewBoard(result *analysis.Result) *Board {
	b := &Board{file: result.File, own: ownProofs{}, second: map[int]Proof{}, forSolver: map[int]bool{}, changed: func() {}}
	if at := slices.IndexFunc(result.Units, func(unit *analysis.Unit) bool { return unit.State != nil && len(unit.Checked.Contracts) > 0 }); at >= 0 {
		b.unit = result.Units[at]
	}
	return b
}

// HasWork reports whether there is any contract to prove.
func (b *Board) HasWork() bool { return b.unit != nil }

// contracts returns the contracts that are written in the file itself. Those of an included file
// are proved only as far as these rest on them.
func (b *Board) contracts() []*contract.Contract {
	if b.unit == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(b.unit.Checked.Contracts), func(c *contract.Contract) bool { return c.Span.File != b.file })
}

// fillFromCache recalls the proofs that the board lacks of some programs, and of all that those rest
// on. The lock is held.
func (b *Board) fillFromCache(programs []int) {
	solver := sync.OnceValue(InstalledSolver)
	_ = b.own.walk(programs, func(program int) error { // This visitor never fails.
		if _, found := b.own[program]; found {
			return nil
		}
		c := b.index.contracts[program]
		if result := recall(b.index.basisOf(c), solver()); result != nil {
			b.own[program] = Proof{Result: result, Contract: c, state: b.unit.State, origins: b.unit.Origin, solver: solver()}
		}
		return nil
	})
}

// recall fills the board from the cache, the first time that it is called.
func (b *Board) recall() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.unit != nil && b.index == nil {
		b.index = newBasisIndex(b.unit)
		b.fillFromCache(programsOf(b.contracts()))
	}
}

// record puts a routine's own proof on the board and in the cache, and tells the editor.
func (b *Board) record(p Proof) {
	if b.unit == nil || p.state != b.unit.State {
		return
	}
	b.recall()
	program := p.Contract.Program
	isProvisional := p.awaitsSolver()
	b.mu.Lock()
	// The command and the background may work on one contract at once, and a success must stay.
	if old, found := b.own[program]; !found || old.Status != prove.Proved {
		b.own[program] = p
		b.forSolver[program] = isProvisional
		if !isProvisional {
			remember(b.index.basisOf(p.Contract), p)
		}
		b.fillFromCache(p.Relies)
	}
	changed := b.changed
	b.mu.Unlock()
	changed()
}

// awaitsSolver reports whether a proof was made without a solver that is installed, and might help.
func (p Proof) awaitsSolver() bool {
	return p.solver == "" && dependsOnSolver(p.Result) && InstalledSolver() != ""
}

// recordSecond is record for the verdict of a second try.
func (b *Board) recordSecond(p Proof) {
	if b.unit == nil || p.state != b.unit.State || p.awaitsSolver() {
		return
	}
	b.recall()
	b.mu.Lock()
	if old, found := b.second[p.Contract.Program]; !found || old.Status != prove.Proved {
		b.second[p.Contract.Program] = p
		remember(b.index.secondBasis(p.Contract), p)
	}
	changed := b.changed
	b.mu.Unlock()
	changed()
}

// verdict returns what may be said of a contract. It reports false if that needs a proof or a second
// try that has not been made. The lock is held.
func (b *Board) verdict(c *contract.Contract) (Proof, bool) {
	first, complete := b.own.verdict(c)
	if !complete || !b.index.needsSecondTry(first, false) {
		return first, complete
	}
	second, found := b.second[c.Program]
	if !found {
		solver := InstalledSolver()
		result := recall(b.index.secondBasis(c), solver)
		if result == nil {
			return first, false
		}
		second = Proof{Result: result, Contract: c, state: b.unit.State, origins: b.unit.Origin, solver: solver}
		b.second[c.Program] = second
	}
	return b.index.better(first, second), true
}

// done returns the verdicts so far, in the order of the text.
func (b *Board) done() []Proof {
	b.mu.Lock()
	defer b.mu.Unlock()
	var all []Proof
	for _, c := range b.contracts() {
		if p, complete := b.verdict(c); complete {
			all = append(all, p)
		}
	}
	return all
}

// finalVerdict is a contract's verdict. It reports false while a proof that may change it is still to come.
func (b *Board) finalVerdict(c *contract.Contract) (Proof, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	p, complete := b.verdict(c)
	awaitsSolver := func(p Proof) bool { return b.forSolver[p.Contract.Program] }
	return p, complete && !awaitsSolver(p) && !slices.ContainsFunc(p.restsOn, awaitsSolver)
}

// remaining returns the contracts that the verdicts need and that have no proof yet, and those that
// wait for the solver.
func (b *Board) remaining() (untried, forSolver []*contract.Contract) {
	b.mu.Lock()
	defer b.mu.Unlock()
	_ = b.own.walk(programsOf(b.contracts()), func(program int) error { // This visitor never fails.
		if _, found := b.own[program]; !found {
			untried = append(untried, b.index.contracts[program])
		} else if b.forSolver[program] {
			forSolver = append(forSolver, b.index.contracts[program])
		}
		return nil
	})
	return untried, forSolver
}

// forSecondTry returns the contracts that still lack a verdict, once remaining has none.
func (b *Board) forSecondTry() []*contract.Contract {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.DeleteFunc(b.contracts(), func(c *contract.Contract) bool {
		_, complete := b.verdict(c)
		return complete
	})
}

func (b *Board) isWorking() bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.workers > 0
}

// startWork notes a call of Work, and gives the solver another try at what it left undecided.
func (b *Board) startWork(changed func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.workers++
	b.changed = changed
	for program, p := range b.own {
		if p.SolverUndecided {
			b.forSolver[program] = true
		}
	}
	maps.DeleteFunc(b.second, func(_ int, p Proof) bool { return p.SolverUndecided })
}

func (b *Board) endWork() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.workers--
}

// turn lets one proof run at a time, whatever is open, so that a processor stays free for the next keystroke.
var turn = make(chan struct{}, 1)

// Work proves each contract that is not in the cache. It calls changed as the board fills, and also
// when the command Prove adds to the board later.
func (b *Board) Work(ctx context.Context, changed func()) {
	// Wait a little first. If the user is still typing, the next edit would only cancel the proof.
	const pause = 200 * time.Millisecond
	b.recall()
	b.startWork(changed)
	defer b.endWork()
	if len(b.done()) > 0 {
		changed()
	}
	select {
	case <-time.After(pause):
	case <-ctx.Done():
		return
	}
	prover := sync.OnceValue(func() *Prover { return NewProver(ctx, b.unit) })
	// A proof may turn out to rest on contracts in included files, which then need another round.
	for {
		// Our own prover goes over them all first, so that a slow solver holds none of the others up.
		contracts, forSolver := b.remaining()
		var solver *prove.Solver
		if len(contracts) == 0 {
			contracts = forSolver
			solver, _ = FindSolver("auto", 0) // It fails only for another name.
		}
		if len(contracts) == 0 {
			break
		}
		for _, c := range contracts {
			p, err := inTurn(ctx, func() (Proof, error) { return prover().Prove(c, solver) })
			if err != nil {
				return
			}
			b.record(p)
		}
	}
	for _, c := range b.forSecondTry() {
		solver, _ := FindSolver("auto", 0) // It fails only for another name.
		p, err := inTurn(ctx, func() (Proof, error) { return prover().secondTry(c, solver) })
		if err != nil {
			return
		}
		b.recordSecond(p)
	}
}

// inTurn waits for its turn, and makes a proof. Its only error is that of the context.
func inTurn(ctx context.Context, work func() (Proof, error)) (Proof, error) {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return Proof{}, ctx.Err()
	}
	return work()
}
