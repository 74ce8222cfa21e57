package usertests

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"

	"piton-lsp/backend"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/piton/contract/monitor"
	"piton-lsp/piton/interp"
	"piton-lsp/piton/proper"
	"piton-lsp/syntax/words"
)

// checkContracts returns the result of a test that breaks a contract, and otherwise nil.
func (r *runner) checkContracts(ctx context.Context, test *proper.Test, options backend.Options) (*Result, error) {
	if len(test.Contracts) == 0 {
		return nil, nil
	}
	machine := r.series.Machine(test.State)
	if r.monitor == nil {
		r.monitor = monitor.New(machine, test.State, test.Contracts)
	} else {
		r.monitor.Restart(machine, test.State)
	}
	return watch(ctx, test, machine, r.monitor, options)
}

// CheckContracts runs a test only to check the contracts. It returns the failure if one is broken,
// and otherwise nil. Its only error is that of the context.
func CheckContracts(ctx context.Context, test *proper.Test, options backend.Options) (*Result, error) {
	if len(test.Contracts) == 0 {
		return nil, nil
	}
	machine := interp.New(test.State)
	return watch(ctx, test, machine, monitor.New(machine, test.State, test.Contracts), options)
}

func watch(ctx context.Context, test *proper.Test, machine *interp.Machine, watched *monitor.Monitor, options backend.Options) (*Result, error) {
	const slice = 1 << 18
	limit := cmp.Or(options.MaxSteps, math.MaxUint64)
	for machine.Running() && machine.Steps() < limit && ctx.Err() == nil {
		err := watched.RunContext(ctx, min(slice, limit-machine.Steps()))
		if breach, broken := errors.AsType[*monitor.Breach](err); broken {
			return JudgeBreach(test, breach, machine), nil
		} else if err != nil {
			// Either the context has ended, or the test's own run meets the same limit and reports it.
			break
		}
		if options.Progress != nil {
			options.Progress(backend.Progress{Done: machine.Steps()})
		}
	}
	return nil, ctx.Err()
}

// JudgeBreach returns the result of a test whose machine has stopped at a broken contract.
func JudgeBreach(test *proper.Test, breach *monitor.Breach, machine *interp.Machine) *Result {
	r := &Result{Test: test, Steps: machine.Steps()}
	if breach.Undecided {
		d := r.fail(test.NameSpan, "", difference{expected: breach.Expected, actual: breach.Found})
		d.Message = fmt.Sprintf("test %s, %s", words.Clip(test.Name, 80), breach)
		d.Note(breach.Span.FirstLine(), "this could not be evaluated")
		return r
	}
	d := r.fail(test.NameSpan, breach.Event()+" breaks its contract", difference{expected: breach.Expected, actual: breach.Found})
	d.Note(breach.Span.FirstLine(), "this does not hold")
	if breach.AtStart {
		if isCounterexample(test) {
			d.Message += "; this counterexample is obsolete, so remove the test"
		}
		return r
	}
	what := "called here"
	if breach.OnReturn {
		what = "returns here"
	} else if breach.During {
		what = "broken by this step"
	}
	d.Note(test.State.Instruction(breach.At).Span().FirstLine(), "%s", what)
	runtext.NoteCalls(d, &backend.Run{Final: machine.State()})
	return r
}

// counterexampleName matches the names that the prover gives to its tests.
var counterexampleName = regexp.MustCompile(`-COUNTEREXAMPLE(-[0-9]+)?$`)

func isCounterexample(test *proper.Test) bool { return counterexampleName.MatchString(test.Name) }

// RuledOut returns the breach if a test came from a counterexample, and the contract does not allow
// its call any more. Otherwise it returns nil.
func RuledOut(test *proper.Test) *monitor.Breach {
	if test.State == nil || len(test.Contracts) == 0 || !isCounterexample(test) {
		return nil
	}
	err := monitor.New(interp.New(test.State), test.State, test.Contracts).Run(1)
	if breach, broken := errors.AsType[*monitor.Breach](err); broken && breach.AtStart && !breach.Undecided {
		return breach
	}
	return nil
}
