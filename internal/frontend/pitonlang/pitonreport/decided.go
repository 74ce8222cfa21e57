package pitonreport

import (
	"fmt"
	"math/big"

	"piton-lsp/backend"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A DecidingRun is the one run of a state that is no library, as far as analyze took it.
type DecidingRun struct {
	Steps uint64 `json:"steps"`
	// PSW is RUN if the run did not end.
	PSW string `json:"psw"`
	// TempStk and CtrlStk are the most cells in use, in a run that ended.
	TempStk *int     `json:"tempStk,omitzero"`
	CtrlStk *int     `json:"ctrlStk,omitzero"`
	Failure *Failure `json:"failure,omitzero"`

	// text says how it went, and span is where it failed.
	text string
	span source.Span
}

// AddUnfinishedRun notes a run that decided nothing.
func (a *Analysis) AddUnfinishedRun(run *backend.Run) {
	a.Run = &DecidingRun{Steps: run.Steps, PSW: piton.Run, text: "no error in its first " + words.Count(run.Steps, "step") + ", after which it was stopped"}
}

// AddRun lets a run that ended decide the verdict.
func (a *Analysis) AddRun(run *backend.Run, temp, ctrl int, origins sourcemap.Origins) {
	a.Run = &DecidingRun{Steps: run.Steps, PSW: run.Final.PSW, TempStk: &temp, CtrlStk: &ctrl, Failure: newFailure(run, origins)}
	a.Obligations = nil
	if run.Failure == nil {
		a.Run.text = "halts without error after " + words.Count(run.Steps, "step")
		a.settle(true, cannotFail, a.Run.text)
		return
	}
	state, at := run.Final, run.Failure.At
	a.Run.span = state.Instruction(at).Span()
	a.Run.text = fmt.Sprintf("fails at step %s: %s", words.Number(run.Steps), run.Failure.Reason)
	a.Run.text = origins.Cite(a.Run.text, a.Run.span)
	// The analysis may have seen the same, and then names an included file too.
	verdict := a.Verdict
	if a.noError().Status != Fails {
		verdict = fmt.Sprintf("fails at %s in %s, line %d", state.Instruction(at).Op, state.Programs[at.Program].Name, a.Run.span.Line()+1)
	}
	a.settle(false, verdict, verdict)
}

// AddProof says that the run cannot fail, though it was not run to its end.
func (a *Analysis) AddProof(detail string) {
	a.Obligations = nil
	a.settle(true, cannotFail, detail)
}

// Fits reports whether the stack is within its limit, by its own bound or by another, which may be nil.
func (b *StackBound) Fits(other *big.Int) bool {
	return b.Bound != nil && big.NewInt(int64(*b.Bound)).Cmp(b.Limit) <= 0 || other != nil && other.Cmp(b.Limit) <= 0
}

const cannotFail = "cannot fail"

func (a *Analysis) noError() *Hypothesis { return &a.Hypotheses[len(a.Hypotheses)-1] }

// settle decides the hypothesis that the run has no error.
func (a *Analysis) settle(holds bool, verdict, detail string) {
	a.CannotFail, a.Verdict = holds, verdict
	decision := decided(holds, "%s", detail)
	a.noError().Status, a.noError().Detail = decision.Status, decision.Detail
}

func (r *DecidingRun) describe(text *analysisText) {
	text.heading("The run")
	text.item(r.span, "%s", r.text)
	if r.TempStk != nil {
		text.item(source.Span{}, "it takes %s of the temporary stack, and %s of the control stack", words.Count(*r.TempStk, "cell"), words.Number(*r.CtrlStk))
	}
}
