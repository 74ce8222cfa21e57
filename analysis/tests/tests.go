// Package tests runs the (:test …) forms of a Piton file, as the command "piton-lsp test" does.
//
// Each test runs on the interpreter, with the file's contracts checked. If the state loads, it then runs
// compiled too, and must end with the same data. Start at [Run].
package tests

import (
	"context"

	"piton-lsp/analysis"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/syntax/diag"
)

// Options say how the tests run.
type Options struct {
	// MaxSteps bounds each test that has no limit of its own, and one that reaches it fails. 0 is no bound.
	MaxSteps uint64
}

// A Verdict says how one test went.
type Verdict struct {
	Name   string
	Passed bool
	// Steps counts the Piton instructions that ran.
	Steps uint64
	// Failures lie on the expectations that were not met. Their related places have the failing
	// instruction and the calls in progress, each followed by its origin if a source map gives one.
	Failures []diag.Diagnostic
}

// Run runs the tests of an analysed file, in their order. A test that fails is no error. The errors are
// [analysis.ErrImproper] and that of the context, with which it returns the tests that finished.
func Run(ctx context.Context, file *analysis.Result, options Options) ([]Verdict, error) {
	if !file.Proper {
		return nil, analysis.ErrImproper
	}
	var verdicts []Verdict
	for _, unit := range file.States() {
		if len(unit.Checked.Tests) == 0 {
			continue
		}
		suite, err := usertests.Run(ctx, unit, usertests.Options{MaxSteps: options.MaxSteps})
		if suite == nil {
			return verdicts, err
		}
		for _, result := range suite.Results {
			verdicts = append(verdicts, Verdict{Name: result.Test.Name, Passed: result.Passed, Steps: result.Steps, Failures: result.Failures})
		}
		if err != nil {
			return verdicts, err
		}
	}
	return verdicts, nil
}
