// Package guess proposes invariants for the loops of a routine whose contract is about results.
// Nothing here is trusted: package conditions proves each guess that a proof needs.
//
// Most invariants are the :ensures, cut down to the part of the work that is done. goals.go makes
// those. shapes.go adds the ones that an :ensures does not show, such as the running minimum in a
// sort. Both make far more drafts than a proof can afford, so sieve.go keeps only those that hold on
// sample runs and say something new.
//
// A draft is a guess whose names are simpler to work with than an invariant's. In an invariant, N means
// one value inside an OLD and another outside it. In a draft, a Taken always means the value on the
// call, and a Local or a Stack always means the value at the label. spell.go turns a draft into a term
// that could be written in an :invariant.
//
// Start at [Invariants].
package guess

import (
	"context"
	"slices"

	"piton-lsp/analysis/internal/cfg"
	"piton-lsp/analysis/internal/search"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

type term = contract.Term

const (
	// totalBudget and labelBudget bound the work, in the units of terms.Evaluator.
	totalBudget, labelBudget = 4_000_000, 2_000_000
	// mostLabels bounds the labels that get guesses, and mostGuesses the guesses for each.
	mostLabels, mostGuesses = 16, 14
)

// A routine has what the guesses for all its labels share.
type routine struct {
	state    *piton.State
	contract *contract.Contract
	program  *piton.Program
	// isAssigned marks the locals that the code may change.
	isAssigned []bool
	// stores says that the code, or a callee, may change a cell.
	stores bool
	// ensures and requires are the contract's terms, split at their ANDs, with definitions unfolded.
	ensures, requires []*term
	arrays            []array
	// ends has the numbers at which a loop may start or stop: 0, the length of each array, and each bound
	// of a range that depends only on the call.
	ends []*term
}

// Invariants returns guesses, best first, for a routine's loops and for its labels that have an
// invariant already. The graph's Contents must not be nil. The same arguments give the same result.
func Invariants(ctx context.Context, state *piton.State, all []*contract.Contract, g *cfg.Graph) (guesses []contract.Invariant) {
	r := newRoutine(state, g)
	nodes := map[int][]*cfg.Node{}
	var offsets []int
	for _, node := range g.Nodes {
		isWanted := node.Reached && node.Start != nil && node.Context == "" && (node.IsHead || node.Assumed != nil)
		if isWanted && state.Instruction(node.At).Label() != nil {
			nodes[node.At.Offset] = append(nodes[node.At.Offset], node)
			offsets = append(offsets, node.At.Offset)
		}
	}
	slices.Sort(offsets)
	offsets = slices.Compact(offsets)
	offsets = offsets[:min(len(offsets), mostLabels)]
	if len(offsets) == 0 {
		return nil
	}
	samples := map[int][]search.Sample{}
	for _, sample := range search.AtLabels(ctx, state, all, r.contract, offsets) {
		samples[sample.Offset] = append(samples[sample.Offset], sample)
	}
	left := totalBudget
	for i, offset := range offsets {
		if samples[offset] == nil || ctx.Err() != nil {
			continue
		}
		budget := min(labelBudget, left/(len(offsets)-i))
		l := r.newLabel(nodes[offset], samples[offset], budget)
		l.guess()
		left -= budget - l.budget
		if l.kept != nil {
			guesses = append(guesses, contract.Invariant{Label: r.program.Body[offset].Label().Name(), Offset: offset, Terms: l.kept})
		}
	}
	return guesses
}

func newRoutine(state *piton.State, g *cfg.Graph) *routine {
	c := g.Contents.Contract
	r := &routine{state: state, contract: c, program: state.Programs[c.Program]}
	r.isAssigned = controlflow.StoredLocals(r.program)
	for _, edge := range g.Edges {
		for event := edge.Events; event != nil; event = event.Previous {
			r.stores = r.stores || event.Kind == cfg.Stored || event.Targets != nil
		}
	}
	r.ensures = terms.Conjuncts(unfoldAll(c.Ensures)...)
	r.requires = terms.Conjuncts(unfoldAll(c.Requires)...)
	r.findArrays()
	return r
}

// guess offers the drafts to the sieve, those that are likeliest to be needed first.
func (l *label) guess() {
	if !l.stores {
		l.grant(l.requires)
	}
	l.guessDivisions()
	l.guessFromEnsures()
	l.guessUnchanged()
	l.guessAccumulators()
	l.guessRunningTotals()
	l.guessParts(l.ensures)
	l.guessOrder()
	l.guessHeldPermutation()
	l.guessComparisons()
	l.guessParts(l.requires)
	// A flag often records that something has held so far, as that a pass has swapped nothing.
	for _, guard := range l.guards() {
		l.guard = guard
		l.guessParts(l.ensures)
		l.guessOrder()
	}
}
