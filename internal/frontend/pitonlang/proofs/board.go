package proofs

import (
	"context"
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
	// recalled guards the first look in the cache, which also sets bases. That is quick, but is
	// still put off until the diagnostics are out.
	recalled sync.Once
	bases    map[*contract.Contract]basis

	mu     sync.Mutex // guards proofs
	proofs map[*contract.Contract]Proof
}

// NewBoard returns an empty board for the contracts that are written in an analysed file.
func NewBoard(result *analysis.Result) *Board {
	b := &Board{file: result.File}
	if at := slices.IndexFunc(result.Units, func(unit *analysis.Unit) bool { return unit.State != nil && len(unit.Checked.Contracts) > 0 }); at >= 0 {
		b.unit = result.Units[at]
		b.proofs = map[*contract.Contract]Proof{}
	}
	return b
}

// HasWork reports whether there is any contract to prove.
func (b *Board) HasWork() bool { return b.unit != nil }

// contracts returns the contracts that are written in the file itself. Those of an included file
// are proved when that file is open.
func (b *Board) contracts() []*contract.Contract {
	if b.unit == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(b.unit.Checked.Contracts), func(c *contract.Contract) bool { return c.Span.File != b.file })
}

// recall fills the board from the cache, the first time that it is called.
func (b *Board) recall() {
	b.recalled.Do(func() {
		if b.unit == nil {
			return
		}
		b.bases = map[*contract.Contract]basis{}
		x := newBasisIndex(b.unit)
		for _, c := range b.contracts() {
			b.bases[c] = x.basisOf(c)
			if result := recall(b.bases[c]); result != nil {
				b.put(Proof{result, c, b.unit.State})
			}
		}
	})
}

func (b *Board) put(p Proof) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.proofs[p.Contract] = p
}

func (b *Board) get(c *contract.Contract) (Proof, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	p, done := b.proofs[c]
	return p, done
}

// done returns the proofs so far, in the order of the text.
func (b *Board) done() []Proof {
	var all []Proof
	for _, c := range b.contracts() {
		if p, done := b.get(c); done {
			all = append(all, p)
		}
	}
	return all
}

// turn lets one proof run at a time, whatever is open, so that a processor stays free for the next keystroke.
var turn = make(chan struct{}, 1)

// Work proves each contract that is not in the cache, and calls changed as the board fills.
func (b *Board) Work(ctx context.Context, changed func()) {
	// Wait a little first. If the user is still typing, the next edit would only cancel the proof.
	const pause = 200 * time.Millisecond
	b.recall()
	kept := len(b.done())
	if kept > 0 {
		changed()
	}
	if kept == len(b.bases) {
		return
	}
	select {
	case <-time.After(pause):
	case <-ctx.Done():
		return
	}
	// Our own prover goes over them all first, so that a slow solver holds none of the others up.
	solver, _ := FindSolver("auto", 0) // It fails only for another name.
	prover := NewProver(ctx, b.unit)
	var open []*contract.Contract
	for _, c := range b.contracts() {
		if _, done := b.get(c); done {
			continue
		}
		p, err := b.prove(ctx, prover, c, nil)
		if err != nil {
			return
		}
		if solver != nil && p.Status == prove.Unknown && !p.Vacuous {
			open = append(open, c)
		} else {
			remember(b.bases[c], p.Result)
		}
		changed()
	}
	for _, c := range open {
		p, err := b.prove(ctx, prover, c, solver)
		if err != nil {
			return
		}
		remember(b.bases[c], p.Result)
		changed()
	}
}

// prove waits for its turn, and puts the proof on the board. Its only error is that of the context.
func (b *Board) prove(ctx context.Context, prover *Prover, c *contract.Contract, solver *prove.Solver) (Proof, error) {
	select {
	case turn <- struct{}{}:
		defer func() { <-turn }()
	case <-ctx.Done():
		return Proof{}, ctx.Err()
	}
	p, err := prover.Prove(c, solver)
	if err == nil {
		b.put(p)
	}
	return p, err
}
