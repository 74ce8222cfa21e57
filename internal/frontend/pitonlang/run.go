package pitonlang

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

func runOptions(request language.Request) backend.Options {
	options := backend.Options{MaxSteps: request.MaxSteps}
	if request.Progress != nil {
		options.Progress = func(p backend.Progress) { request.Progress(pitonreport.Progress(p)) }
	}
	return options
}

// checkResultSize refuses a run whose data cannot fit in the answer, before it takes the memory.
func (t target) checkResultSize(request language.Request) error {
	const shortestValue = len(`"(NAT 0)",`)
	if request.MaxResultBytes > 0 && t.unit.Size.Data > request.MaxResultBytes/shortestValue {
		return language.ErrResultTooLarge
	}
	return nil
}

func (t target) run(ctx context.Context, request language.Request) (*language.Result, error) {
	if err := t.checkResultSize(request); err != nil {
		return nil, err
	}
	switch machine, err := machines.ToRun(machines.Piton, request.Machine); {
	case err != nil:
		return nil, err
	case machine == machines.R:
		return t.runR(ctx, request)
	case machine == machines.I:
		return t.runI(ctx, request)
	}
	run, counts, err := interpret(ctx, t.unit.State, request)
	if refused := t.refusal(run, err); refused != nil {
		return nil, refused
	}
	result := ended(run, err)
	returned := t.returned(run.Final, run.Final.Temp.Reversed())
	result.JSON = pitonreport.NewRun(run, t.Origin)
	result.Print = func(p *terminal.Printer) { t.printer(p).run(run, err, returned, counts, request.Counts) }
	result.Outcome = func() *language.Outcome {
		outcome := t.withCall(t.RunOutcome(t.unit, run), returned, pitonreport.Outcome(run))
		if counts != nil {
			t.AddProfile(outcome, counts)
			outcome.Output = t.sourceCounts(counts)
		}
		return outcome
	}
	if counts != nil {
		counts.Origins = t.Origin
		result.WriteProfile = counts.WritePprof
	}
	return result, nil
}

// interpret runs a state in the cheapest way that the request allows. The profile is nil unless it asks for one.
func interpret(ctx context.Context, state *piton.State, request language.Request) (*backend.Run, *profile.Profile, error) {
	options := runOptions(request)
	if request.Trace == nil && request.Profile {
		return profile.Collect(ctx, state, options)
	}
	if request.Trace == nil {
		run, err := backend.Interpret(ctx, state, options)
		return run, nil, err
	}
	run, err := profile.Trace(ctx, state, options.MaxSteps, request.Trace)
	if run == nil || !request.Profile {
		return run, nil, err
	}
	// A run is repeatable, so the profile can be taken of the steps that were traced.
	options.MaxSteps = max(1, run.Steps)
	_, counts, _ := profile.Collect(context.WithoutCancel(ctx), state, options)
	return run, counts, err
}

// refusal returns the error for a run that never started or passed one of the tool's limits.
// For any other run it returns nil.
func (t target) refusal(run *backend.Run, err error) error {
	if limit, ok := errors.AsType[*interp.LimitError](err); ok {
		return t.pastLimit(run.Final.Instruction(limit.At).Span(), run.Steps, err)
	} else if run == nil {
		return err
	}
	return nil
}

// pastLimit returns the error for a run that passed one of the tool's limits at an instruction.
func (t target) pastLimit(at source.Span, steps uint64, err error) error {
	return &language.LimitError{At: at, Origins: t.Origin, Steps: steps, Err: err}
}

// ended returns a result that says how a run ended, which err may have stopped.
func ended(run *backend.Run, err error) *language.Result {
	switch {
	case errors.Is(err, context.Canceled):
		return &language.Result{Ending: language.Interrupted}
	case err != nil:
		return &language.Result{Ending: language.Failed, Err: err}
	case run.Final.PSW == piton.Run:
		return &language.Result{Ending: language.AtStepLimit}
	case run.Final.PSW != piton.Halt:
		return &language.Result{Ending: language.Failed}
	}
	return new(language.Result)
}

// term gives the state, or the one that it runs to, as a P-STATE term.
func (t target) term(ctx context.Context, request language.Request) (*language.Result, error) {
	state, result := t.unit.State, new(language.Result)
	if state.IsLibrary() {
		return nil, backend.ErrLibrary
	}
	if request.Final {
		run, err := backend.Interpret(ctx, state, runOptions(request))
		if refused := t.refusal(run, err); refused != nil {
			return nil, refused
		}
		state = run.Final
		result = ended(run, err)
		if state.PSW != piton.Halt {
			at := state.Instruction(state.PC).Span()
			result.Err = errors.Join(fmt.Errorf("%v: %s", at, sourcemap.Origins(t.Origin).Cite(pitonreport.Outcome(run), at)), result.Err)
		}
	}
	result.Summary = "a P-STATE term with " + words.Count(len(state.Programs), "program")
	result.JSON = map[string]stateTerm{"term": {state}}
	result.Print = func(p *terminal.Printer) { _ = state.WriteTerm(p) } // a failed write shows in the flush
	return result, nil
}

// A stateTerm is a JSON string that is made only if it is printed.
type stateTerm struct{ state *piton.State }

func (s stateTerm) MarshalText() ([]byte, error) {
	var term bytes.Buffer
	err := s.state.WriteTerm(&term)
	return term.Bytes(), err
}
