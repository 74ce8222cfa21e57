package debug

import (
	"cmp"
	"math"

	"piton-lsp/backend"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/words"
)

// A stepLimitError stops a test that would take one Piton step more than its :max-steps allows.
type stepLimitError struct{ run *backend.Run }

func (e *stepLimitError) Error() string {
	return "the test is still running after the " + words.Count(e.run.Steps, "step") + " that its :max-steps allows"
}

// stepLimitOf returns how many Piton steps a run may take. The test may be nil.
func stepLimitOf(test *proper.Test) uint64 {
	if test == nil {
		return math.MaxUint64
	}
	return cmp.Or(test.MaxSteps, math.MaxUint64)
}

func (p *interpreter) atLimit() error {
	run := &backend.Run{Final: p.m.State(), Steps: p.m.Steps()}
	run.Calls, run.MoreCalls = p.m.Calls()
	return &stepLimitError{run}
}

// pitonSteps counts the Piton instructions that R or I has finished.
func (m *taggedMachine) pitonSteps() uint64 {
	if m.r != nil {
		return m.r.Steps
	}
	return m.i.Steps
}
