package theorem

import (
	"context"
	"slices"

	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/limits"
)

// A Series runs states that differ only in their data and in where they start, such as the tests of
// a file. It links the programs once, with room for the longest form of each area. A run then costs
// what it executes and the areas of its own, whatever the size of the code and of the other data.
type Series struct {
	// shared is nil if the states cannot share machines, and then each run makes its own.
	shared *machinePair
	target target.Target
}

// NewSeries returns a series for some states that start, and are made from a file's state.
func NewSeries(t target.Target, file *piton.State, states []*piton.State) *Series {
	return &Series{shared: sharedPair(t, file, states), target: t}
}

// sharedPair returns a pair of machines with room for any of the states, or nil if they cannot share one.
func sharedPair(t target.Target, file *piton.State, states []*piton.State) *machinePair {
	if len(states) == 0 {
		return nil
	}
	// roomy has room for the data of any of the states, and bare has no data at all.
	roomy := *states[0]
	roomy.Areas = longestAreas(file.Areas, states)
	bare := roomy
	bare.Areas = nil
	// Sharing must not change which states load. If the roomy state loads then all do, and if the
	// state without data does not then none does. In between, each state must be tried by itself.
	loadsAlike := target.CheckLoadable(t, &roomy) == nil || target.CheckLoadable(t, &bare) != nil
	if !loadsAlike || t.Measure(&roomy).Data > limits.Words {
		return nil
	}
	return newMachinePair(t, &roomy)
}

// longestAreas returns, for each index in the data segment, the longest area that the file or any of
// the states has there. Of several with that length it takes the first.
func longestAreas(common []*piton.Area, states []*piton.State) []*piton.Area {
	longest := slices.Clone(common)
	for _, state := range states {
		if identical(state.Areas, common) {
			continue
		}
		for a, area := range state.Areas {
			if a == len(longest) {
				longest = append(longest, area)
			} else if area.Values.Len > longest[a].Values.Len {
				longest[a] = area
			}
		}
	}
	return longest
}

// identical reports whether two slices are the same part of one array. A state with no data of its own
// shares the file's slice of areas, so this finds it without looking at each area.
func identical[T any](a, b []T) bool { return len(a) == len(b) && (len(a) == 0 || &a[0] == &b[0]) }

// Machine returns an interpreter in one of the series' states. It is valid only until the next call
// of Machine or Check.
func (s *Series) Machine(state *piton.State) *interp.Machine {
	if s.shared == nil {
		return interp.New(state)
	}
	s.shared.machine.Restart(state)
	return s.shared.machine
}

// Check is the function Check, but a state that does not load is only interpreted, and has no Tables. The
// result reads through to the machines, so it is valid only until the next call of Machine or Check.
func (s *Series) Check(ctx context.Context, state *piton.State, interpret Interpreter, progress Progress) (Instance, error) {
	pair := s.shared
	if pair == nil {
		pair = newMachinePair(s.target, state)
	}
	pair.restart(state)
	e := Instance{Target: s.target, Tables: pair.tables}
	final, err := interpret(pair.machine)
	if err != nil || pair.tables == nil || piton.IsError(final.PSW) {
		return e, err
	}
	e.Execution, err = execute(ctx, pair.cpu, pair.initial, target.Clock(state, pair.tally), progress)
	if err != nil {
		return e, err
	}
	e.Data = pair.display(final.Areas)
	e.Mismatch = firstMismatch(final.Areas, e.Data, pair.written())
	return e, nil
}
