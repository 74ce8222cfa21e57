package pitonlang

import (
	"context"

	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/frontend/pitonlang/proofs"
	"piton-lsp/internal/language"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// stepsWithoutRequest bounds the run behind a listing that follows the user's edits.
const stepsWithoutRequest = 10_000_000

func (t target) analyze(ctx context.Context, request language.Request) (*language.Result, error) {
	verdict, err := t.verdict(ctx, runOptions(request))
	if err != nil {
		return nil, err
	}
	t.verdicts.Store(t.unit, verdict)
	return analysisResult(verdict), nil
}

// lastVerdict returns what the command analyze found in this text or, before that, what a short run finds.
func (t target) lastVerdict(ctx context.Context) (pitonreport.Analysis, error) {
	if verdict, ok := t.verdicts.Load(t.unit); ok {
		return verdict.(pitonreport.Analysis), nil
	}
	verdict, err := t.verdict(ctx, backend.Options{MaxSteps: stepsWithoutRequest})
	if err == nil && ctx.Err() == nil {
		t.verdicts.LoadOrStore(t.unit, verdict)
	}
	return verdict, err
}

// verdict analyses a state. One that is no library has a single run, so running it decides all that
// the analysis left open, if it ends in time.
func (t target) verdict(ctx context.Context, options backend.Options) (pitonreport.Analysis, error) {
	state, verdict := t.unit.State, pitonreport.NewAnalysis(t.unit)
	if state.IsLibrary() || state.PSW != piton.Run {
		return verdict, nil
	}
	run, err := backend.Interpret(ctx, state, options)
	if ctx.Err() != nil {
		return verdict, ctx.Err()
	}
	// Any other error is one of the tool's limits, which decides nothing.
	if err != nil || run.Final.PSW == piton.Run {
		verdict.AddUnfinishedRun(run)
		return verdict, foresee(ctx, state, &verdict)
	}
	temp, ctrl, err := profile.Peaks(ctx, state, options)
	verdict.AddRun(run, temp, ctrl, t.Origin)
	return verdict, err
}

// foresee lets the prover's relations decide a state that runs too long.
func foresee(ctx context.Context, state *piton.State, verdict *pitonreport.Analysis) error {
	forecast, err := proofs.Foresee(ctx, state)
	if forecast == nil || !verdict.TempStk.Fits(forecast.Temp) || !verdict.CtrlStk.Fits(forecast.Ctrl) {
		return err
	}
	detail := "proved from relations between its values"
	if forecast.Steps != nil {
		bound := ""
		if !forecast.ExactSteps {
			bound = "at most "
		}
		detail += "; it halts after " + bound + words.Grouped(forecast.Steps.String()) + " steps"
	}
	verdict.AddProof(detail)
	return nil
}
