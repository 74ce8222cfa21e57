// Package usertests runs the (:test …) directives of a file: on the interpreter and, where the
// correctness theorem covers the run, on FM8502 too. In a file with contracts, a first run checks those.
package usertests

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/shared/controlflow"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/theorem"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/words"
)

// Options choose the tests and how they run.
type Options struct {
	// Only names the tests to run, in any case. Empty is all. A name that no test has is passed over.
	Only []string
	// MaxSteps bounds each test that has no limit of its own. 0 is no bound.
	MaxSteps uint64
	// OwnContracts keeps the contracts of included files from being checked.
	OwnContracts bool
	// Profile, unless it is nil, counts the steps of each test.
	Profile  Profile
	Progress func(backend.Progress)
}

// A Profile sums up runs.
type Profile interface {
	// Add runs a machine that is in a state, and counts its steps.
	Add(ctx context.Context, m *interp.Machine, state *piton.State, options backend.Options) (*backend.Run, error)
}

// A Suite holds the outcomes of one unit's tests.
type Suite struct{ Results []*Result }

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
	Elapsed  time.Duration

	// differences has an element for each failure.
	differences []difference
}

// Difference returns what the failure with an index expected, and what it found.
func (r *Result) Difference(failure int) (expected, actual string) {
	return r.differences[failure].expected, r.differences[failure].actual
}

// Summary says how the test went, without its name.
func (r *Result) Summary() string {
	text := "failed after "
	if r.Passed {
		text = "passed in "
	}
	text += words.Count(r.Steps, "step")
	if r.Emulated {
		text += ", " + words.Count(r.Instructions, target.Of(r.Test.State).Name()+" instruction")
	}
	return text
}

// NoteOrigins adds to each failure the places that a source map gives for it.
func (r *Result) NoteOrigins(origins sourcemap.Origins) {
	for i, failure := range r.Failures {
		r.Failures[i] = origins.Annotate(failure)
	}
}

// Run runs a unit's tests. Its errors are analysis.ErrImproper and that of the context, with
// which it returns the tests that finished.
func Run(ctx context.Context, unit *analysis.Unit, options Options) (*Suite, error) {
	if unit.State == nil {
		return nil, analysis.ErrImproper
	}
	suite := new(Suite)
	tests := chosen(unit.Checked.Tests, options.Only)
	states := make([]*piton.State, len(tests))
	for i, test := range tests {
		states[i] = test.State
	}
	r := &runner{
		series:  theorem.NewSeries(target.Of(unit.State), unit.State, states),
		options: backend.Options{MaxSteps: options.MaxSteps, Progress: options.Progress},
		profile: options.Profile,

		hasDisplacer: slices.ContainsFunc(unit.State.Programs, controlflow.Displaces),
	}
	for _, test := range tests {
		if options.OwnContracts {
			test = withOwnContracts(test)
		}
		start := time.Now()
		result, err := r.run(ctx, test)
		if err != nil {
			return suite, err
		}
		result.NoteOrigins(unit.Origin)
		result.Elapsed = time.Since(start)
		suite.Results = append(suite.Results, result)
	}
	return suite, nil
}

// withOwnContracts returns a copy of a test that keeps only the contracts of its own file.
func withOwnContracts(test *proper.Test) *proper.Test {
	own := *test
	own.Contracts = slices.DeleteFunc(slices.Clone(test.Contracts), func(c *contract.Contract) bool { return c.Span.File != test.Span.File })
	return &own
}

// chosen returns the tests with some names, in any case, or all if there are no names.
func chosen(tests []*proper.Test, names []string) []*proper.Test {
	if len(names) == 0 {
		return tests
	}
	wanted := map[string]bool{}
	for _, name := range names {
		wanted[strings.ToUpper(name)] = true
	}
	return slices.DeleteFunc(slices.Clone(tests), func(test *proper.Test) bool { return !wanted[strings.ToUpper(test.Name)] })
}

// A runner keeps what the tests of a unit share, so that each costs only what it runs.
type runner struct {
	series  *theorem.Series
	options backend.Options
	// hasDisplacer is set if an included program hides one of a file that includes it.
	hasDisplacer bool
	// profile is nil without coverage, and monitor until a test has had contracts to keep.
	profile Profile
	monitor *monitor.Monitor
}

func (r *runner) run(ctx context.Context, test *proper.Test) (*Result, error) {
	if r.hasDisplacer {
		if refused := JudgeDisplaced(test); refused != nil {
			return refused, nil
		}
	}
	options := r.options
	options.MaxSteps = cmp.Or(test.MaxSteps, options.MaxSteps)
	result, err := r.checkContracts(ctx, test, options)
	if err != nil {
		return nil, err
	}
	if result == nil {
		result, err = r.runBoth(ctx, test, options)
	} else {
		options.MaxSteps = result.Steps
	}
	if err != nil || r.profile == nil || result.Steps == 0 {
		return result, err
	}
	// The same steps have just been taken, so only the context can stop them sooner.
	_, _ = r.profile.Add(ctx, r.series.Machine(test.State), test.State, options)
	return result, ctx.Err()
}

// runBoth runs a test on the interpreter, and on the processor if it loads.
func (r *runner) runBoth(ctx context.Context, test *proper.Test, options backend.Options) (*Result, error) {
	e, err := emulation.InSeries(ctx, r.series, test.State, options)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	run := e.Run
	var result *Result
	if err == nil {
		result = Judge(test, run)
	} else {
		result = &Result{Test: test, Steps: run.Steps}
		d := result.fail(test.PSWSpan, "the psw", difference{expected: test.PSW, actual: fmt.Sprintf("a run that stopped: %v", err)})
		if limit, ok := errors.AsType[*interp.LimitError](err); ok {
			d.Note(test.State.Instruction(limit.At).Span().FirstLine(), "stopped here")
		}
	}
	if e.Execution != nil {
		result.judgeMachine(e)
	}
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
