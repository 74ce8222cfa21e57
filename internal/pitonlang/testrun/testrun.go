// Package testrun runs the (:test …) directives of a file: on the interpreter and, where the
// correctness theorem covers the run, on FM8502 too. In a file with contracts, a first run checks those.
package testrun

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// Options choose the tests and how they run.
type Options struct {
	// Only names the tests to run, in any case. Empty is all. A name that no test has is passed over.
	Only []string
	// MaxSteps bounds each test. 0 is no bound.
	MaxSteps uint64
	Coverage bool
	Progress func(backend.Progress)
}

// A Suite holds the outcomes of one unit's tests.
type Suite struct {
	Results []*Result
	// Profile sums all the runs. It is nil without Options.Coverage.
	Profile *profile.Profile
}

// A Result is the outcome of one test.
type Result struct {
	Test   *proper.Test
	Passed bool
	Steps  uint64
	// Emulated is set if FM8502 ran too, for so many Instructions.
	Emulated     bool
	Instructions uint64
	// Failures lie on the expectations that were not met.
	Failures []diag.Diagnostic

	// differences has an element for each failure.
	differences []difference
	elapsed     time.Duration
}

// Summary says how the test went, without its name.
func (r *Result) Summary() string {
	text := "failed after "
	if r.Passed {
		text = "passed in "
	}
	text += words.Count(r.Steps, "step")
	if r.Emulated {
		text += ", " + words.Count(r.Instructions, "FM8502 instruction")
	}
	return text
}

// Run runs a unit's tests. Its errors are analysis.ErrImproper and that of the context, with
// which it returns the tests that finished.
func Run(ctx context.Context, unit *analysis.Unit, options Options) (*Suite, error) {
	if unit.State == nil {
		return nil, analysis.ErrImproper
	}
	suite := new(Suite)
	if options.Coverage {
		suite.Profile = profile.New(unit.State)
	}
	for _, test := range unit.Checked.Tests {
		named := func(name string) bool { return strings.EqualFold(name, test.Name) }
		if len(options.Only) > 0 && !slices.ContainsFunc(options.Only, named) {
			continue
		}
		result, err := suite.run(ctx, test, backend.Options{MaxSteps: options.MaxSteps, Progress: options.Progress})
		if err != nil {
			return suite, err
		}
		suite.Results = append(suite.Results, result)
	}
	return suite, nil
}

func (s *Suite) run(ctx context.Context, test *proper.Test, options backend.Options) (*Result, error) {
	start := time.Now()
	broken, err := s.checkContracts(ctx, test, options)
	if err != nil {
		return nil, err
	} else if broken != nil {
		broken.elapsed = time.Since(start)
		return broken, nil
	}
	var run *backend.Run
	emulation, err := backend.Emulate(ctx, test.State, options)
	if emulation != nil {
		run = emulation.Run
	}
	// A state that does not load has not run yet.
	if s.Profile != nil {
		counted, counts, countErr := profile.Collect(ctx, test.State, options)
		if counts != nil {
			s.Profile.Merge(counts)
		}
		if run == nil {
			run, err = counted, countErr
		}
	} else if run == nil {
		run, err = backend.Interpret(ctx, test.State, options)
	}
	if run == nil || ctx.Err() != nil {
		return nil, errors.Join(ctx.Err(), err)
	}

	var result *Result
	if err == nil {
		result = Judge(test, run)
	} else {
		result = &Result{Test: test, Steps: run.Steps}
		result.fail(test.PSWSpan, "the psw", difference{expected: test.PSW, actual: fmt.Sprintf("a run that stopped: %v", err)})
	}
	if emulation != nil && emulation.Execution != nil {
		result.judgeMachine(emulation)
	}
	result.elapsed = time.Since(start)
	return result, nil
}

// Find returns the test with a name, in any case. Its error says what there is instead.
func Find(tests []*proper.Test, name string) (*proper.Test, error) {
	var names []string
	for _, test := range tests {
		if strings.EqualFold(test.Name, name) {
			return test, nil
		}
		names = append(names, test.Name)
	}
	return nil, words.Unknown("test", name, names)
}
