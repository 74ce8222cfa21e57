package backend

import (
	"context"

	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

// A Series runs states that differ only in their data and in where they start, such as the tests of
// a file. It links the programs once, with room for the longest form of each area. A run then costs
// what it executes and the areas of its own, whatever the size of the code and of the other data.
type Series struct{ series *theorem.Series }

// NewSeries returns a series for some states that start, and are made from a file's state.
func NewSeries(file *piton.State, states []*piton.State) *Series {
	return &Series{theorem.NewSeries(target.FM8502, file, states)}
}

// Machine returns an interpreter in one of the series' states. It is valid only until the next call
// of Machine or Run.
func (s *Series) Machine(state *piton.State) *interp.Machine {
	return s.series.Machine(state)
}

// Run is Emulate, but a state that does not load is only interpreted, and has no Tables. The
// result reads through to the machines, so it is valid only until the next call of Machine or Run.
func (s *Series) Run(ctx context.Context, state *piton.State, options Options) (*Emulation, error) {
	e := new(Emulation)
	instance, err := s.series.Check(ctx, state, e.interpreter(ctx, options), counting(options.Progress))
	e.fill(instance)
	return e, err
}
