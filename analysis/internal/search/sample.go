package search

import (
	"context"
	"iter"
	"maps"
	"math/big"
	"slices"

	"piton-lsp/internal/shared/stores"
	"piton-lsp/internal/shared/terms"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

// AtReturn stands for the routine's return among the offsets of its instructions.
const AtReturn = -1

// A Sample is a moment at which the outermost call of a routine has reached an offset.
type Sample struct {
	Offset int
	// Now answers for Taken, Local and Stack, and AtReturn for Returned too. Old is the state just
	// after the CALL, and the samples of one run have the same one. Neither ever changes.
	Now, Old terms.State
}

// AtLabels runs c's routine on about a hundred small legal inputs, and returns the moments at which
// it reaches one of some offsets, run by run. Of a long run it returns only the first few for each offset.
func AtLabels(ctx context.Context, state *piton.State, all []*contract.Contract, c *contract.Contract, offsets []int) []Sample {
	const inputs, budget, mostArrivals = 120, 1_500_000, 32
	s := newSearch(ctx, state, all, c)
	s.left = budget
	var samples []Sample
	for in := range s.smallInputs(inputs) {
		arrivals := map[int]int{}
		for sample := range s.trace(s.startOf(in), offsets) {
			arrivals[sample.Offset]++
			if arrivals[sample.Offset] <= mostArrivals {
				samples = append(samples, sample)
			}
		}
	}
	return samples
}

// smallInputs yields up to so many different inputs that meet :requires. Most have small numbers and
// areas of a few cells, unless :requires allows none such.
func (s *search) smallInputs(count int) iter.Seq[*input] {
	const triesEach, patience = 6, 40
	return func(yield func(*input) bool) {
		seen := map[uint64]bool{}
		for trial := 0; trial < triesEach*count && len(seen) < count && s.mayGoOn(); trial++ {
			g := &generator{search: s, input: new(input), variesCells: true, longest: 10}
			g.reach = pick(g, []int{3, 5, 7, 7, 7, 20})
			g.daring = pick(g, []int{0, 0, 0, 0, 0, 50})
			g.sharing = g.oneIn(3)
			if trial > patience*(1+len(seen)) || trial > patience && g.oneIn(2) && len(seen) < trial/triesEach {
				g.longest = 300
			}
			g.fitWord()
			in := g.draw(g.oneIn(3))
			if in == nil || seen[in.hash()] {
				continue
			}
			seen[in.hash()] = true
			if !yield(in) {
				return
			}
		}
	}
}

// trace yields the moments at which a short run reaches one of some offsets. It ends where the run
// fails or breaks a contract, and yields nothing if the start is nil or not legal.
func (s *search) trace(start *piton.State, offsets []int) iter.Seq[Sample] {
	return func(yield func(Sample) bool) {
		if start == nil {
			return
		}
		machine, watched := s.watch(s.roomy(start), s.termBudget)
		defer func() { s.left -= int(machine.Steps()) + termCost*watched.Spent() }()
		r := &recorder{search: s, machine: machine, start: start, stored: map[stores.Cell]piton.Object{}}
		old := r.snapshot()
		_, outermost := machine.StackSizes()
		for machine.Running() && machine.Steps() < shortRun {
			at := machine.PC()
			ins := start.Instruction(at)
			var reached []Sample
			if _, ctrl := machine.StackSizes(); ctrl == outermost {
				if slices.Contains(offsets, at.Offset) {
					reached = append(reached, Sample{at.Offset, r.snapshot(), old})
				}
				if ins.Op == piton.Ret && slices.Contains(offsets, AtReturn) {
					reached = append(reached, Sample{AtReturn, r.snapshot(), old})
				}
			}
			r.note(ins)
			// The step comes first, because the first one tells whether the call is legal.
			err := watched.Run(1)
			if isIllegal(err) {
				return
			}
			s.legal = true
			for _, sample := range reached {
				if !yield(sample) {
					return
				}
			}
			if err != nil {
				return
			}
		}
	}
}

// A recorder takes snapshots of one run. They hold only the cells that the run has stored into, so
// a large area costs nothing.
type recorder struct {
	*search
	machine *interp.Machine
	start   *piton.State
	// stored must be copied before it changes if isShared says that a snapshot has it.
	stored   map[stores.Cell]piton.Object
	isShared bool
}

// note records what the next instruction stores.
func (r *recorder) note(ins *piton.Instruction) {
	cell, value, ok := stores.Next(r.machine, ins)
	if !ok {
		return
	}
	if r.isShared {
		r.left -= len(r.stored)
		r.stored, r.isShared = maps.Clone(r.stored), false
	}
	r.stored[cell] = value
}

func (r *recorder) snapshot() *snapshot {
	const deepest, snapshotCost = 256, 10
	r.isShared = true
	shot := &snapshot{contract: r.contract, start: r.start, stored: r.stored}
	shot.locals = make([]piton.Object, len(r.start.Programs[r.contract.Program].Locals))
	for i := range shot.locals {
		shot.locals[i] = r.machine.Local(i)
	}
	depth, _ := r.machine.StackSizes()
	for i := range min(depth, deepest) {
		shot.stack = append(shot.stack, r.machine.Peek(i))
	}
	r.left -= snapshotCost + len(shot.locals) + len(shot.stack)
	return shot
}

// A snapshot is the terms.State of a moment in the outermost call.
type snapshot struct {
	contract *contract.Contract
	start    *piton.State
	stored   map[stores.Cell]piton.Object
	// stack begins with the top.
	locals, stack []piton.Object
}

// Name gives 0 for a place below the bottom of the stack.
func (s *snapshot) Name(name *contract.Term) terms.Value {
	depth := name.Index
	switch spare := s.start.Temp.Len; {
	case name.Op == contract.Local:
		return terms.ValueOf(s.locals[name.Index])
	case name.Op == contract.Taken && name.Index < spare:
		return terms.ValueOf(s.start.Temp.At(name.Index))
	case name.Op == contract.Taken:
		return terms.ValueOf(s.start.Frames.At(0).Locals[name.Index-spare])
	case name.Op == contract.Returned:
		depth = len(s.contract.Returns) - 1 - name.Index
	}
	if depth >= len(s.stack) {
		return terms.Number(new(big.Int))
	}
	return terms.ValueOf(s.stack[depth])
}

func (s *snapshot) Length(area int) int { return s.start.Areas[area].Values.Len }

func (s *snapshot) Cell(area, offset int) terms.Value {
	if value, isStored := s.stored[stores.Cell{Area: area, Offset: offset}]; isStored {
		return terms.ValueOf(value)
	}
	return terms.ValueOf(s.start.Areas[area].Values.At(offset))
}
