package pitonreport

import (
	"fmt"
	"math/big"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/analysis/flow"
	"piton-lsp/backend/link"
	"piton-lsp/internal/output/report"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Analysis is the result of analyze.
type Analysis struct {
	Proper     bool         `json:"proper"`
	Hypotheses []Hypothesis `json:"hypotheses"`
	Verdict    string       `json:"verdict"`
	CannotFail bool         `json:"cannotFail"`
	Effects    []Effect     `json:"effects"`
	// TempStk and CtrlStk are missing unless the state has a run.
	TempStk *StackBound `json:"tempStk,omitzero"`
	CtrlStk *StackBound `json:"ctrlStk,omitzero"`
	// Run is missing for a library, and for a state that has stopped already.
	Run *DecidingRun `json:"run,omitzero"`
	// Preconditions counts them whole, and then by kind.
	Preconditions []Proven     `json:"preconditions"`
	Obligations   []Obligation `json:"obligations"`
	// Diagnostics holds the warnings of the stack analysis or, if the state is improper, the errors.
	Diagnostics []report.Diagnostic `json:"diagnostics"`

	found []diag.Diagnostic
}

// The statuses of a hypothesis.
const (
	Holds   = "holds"
	Fails   = "fails"
	Unknown = "unknown"
)

// A Hypothesis is one of those of the correctness theorem.
type Hypothesis struct {
	Name   string `json:"name"`
	Status string `json:"status"`
	Detail string `json:"detail"`
}

// An Effect is what a program takes and leaves.
type Effect struct {
	Program string `json:"program"`
	Effect  string `json:"effect"`
	span    source.Span
}

// MarkEffect marks the top of each result of an effect that has several cells.
func MarkEffect(effect string) string {
	taken, left, found := strings.Cut(effect, " -> ")
	if !found {
		return effect
	}
	results := strings.Split(left, " | ")
	for i, result := range results {
		results[i] = words.Stack(strings.Fields(result))
	}
	return taken + " -> " + strings.Join(results, " | ")
}

// A StackBound is the most that a stack can need, beside its limit.
type StackBound struct {
	// Bound is null if there is none, and then Reason says why.
	Bound  *int          `json:"bound"`
	Limit  *big.Int      `json:"limit"`
	Reason string        `json:"reason,omitzero"`
	At     *report.Place `json:"at,omitzero"`
	span   source.Span
}

// Proven counts the instructions that have a kind of precondition, and those where it always holds.
type Proven struct {
	Kind   string `json:"kind"`
	Proven int    `json:"proven"`
	Total  int    `json:"total"`
}

// An Obligation is a precondition that is left to prove.
type Obligation struct {
	report.Place
	PC   string `json:"pc"`
	Text string `json:"text"`
	span source.Span
}

func hypotheses(proper, loadable, wordSize, noError Hypothesis) []Hypothesis {
	proper.Name, loadable.Name, wordSize.Name, noError.Name = "proper", "loadable", "word size 32", "no error"
	return []Hypothesis{proper, loadable, wordSize, noError}
}

func decided(holds bool, format string, args ...any) Hypothesis {
	h := Hypothesis{Status: Fails, Detail: fmt.Sprintf(format, args...)}
	if holds {
		h.Status = Holds
	}
	return h
}

// NewImproperAnalysis gives the verdict on a file with errors.
func NewImproperAnalysis(errors []diag.Diagnostic) Analysis {
	open := Hypothesis{Status: Unknown, Detail: "needs a proper state"}
	a := Analysis{Verdict: "not proper", Hypotheses: hypotheses(decided(false, "%s", words.Count(len(errors), "error")), open, open, open)}
	return a.withDiagnostics(errors)
}

func (a Analysis) withDiagnostics(found []diag.Diagnostic) Analysis {
	a.found, a.Diagnostics = found, report.NewCheck(a.Proper, found, 0).Diagnostics
	return a
}

// NewAnalysis gives the verdict on a proper state.
func NewAnalysis(unit *analysis.Unit) Analysis {
	state, result := unit.State, unit.Flow
	a := Analysis{Proper: true, Verdict: result.Summary()}
	for i, program := range state.Programs {
		if effect, ok := result.Effect(i); ok {
			a.Effects = append(a.Effects, Effect{program.Name, effect, program.NameSpan})
		}
	}
	noError := Hypothesis{Status: Unknown, Detail: a.Verdict}
	if !state.IsLibrary() {
		a.addRun(state, result)
		_, fails := result.Failure()
		fails = fails || piton.IsError(state.PSW)
		a.CannotFail = !fails && len(a.Obligations) == 0
		if a.CannotFail || fails {
			noError = decided(a.CannotFail, "%s", a.Verdict)
		}
	}
	size := unit.Size
	a.Hypotheses = hypotheses(decided(true, "PROPER-P-STATEP"),
		decided(size.Loadable, "%s words, where the limit is 2^%d-1", words.Clip(words.Grouped(size.Total.String()), 40), state.WordSize),
		decided(state.WordSize == link.WordSize, "the word size is %d", state.WordSize), noError)
	return a.withDiagnostics(unit.StackWarnings)
}

func (a *Analysis) addRun(state *piton.State, result *flow.Result) {
	temp, ctrl := result.Bounds()
	a.TempStk, a.CtrlStk = newStackBound(temp, state.MaxTemp), newStackBound(ctrl, state.MaxCtrl)
	all, kinds := result.Tallies()
	for _, tally := range append([]flow.Tally{all}, kinds...) {
		a.Preconditions = append(a.Preconditions, Proven(tally))
	}
	for _, left := range result.Obligations() {
		span := state.Instruction(left.At).Span()
		a.Obligations = append(a.Obligations, Obligation{report.NewPlace(span), state.Format(left.At.Object()), left.Text, span})
	}
}

func newStackBound(bound flow.Bound, limit *big.Int) *StackBound {
	out := &StackBound{Limit: limit, Reason: bound.Reason, span: bound.At}
	if bound.Bounded {
		out.Bound = &bound.Cells
	}
	if bound.At.File != nil {
		place := report.NewPlace(bound.At)
		out.At = &place
	}
	return out
}

// An AnalysisLine is a line of the text form, with the source that it speaks of, if any.
type AnalysisLine struct {
	Text    string
	Span    source.Span
	Heading bool
	// Status is that of the hypothesis that the line states, and is a word of its text.
	Status string
}

type analysisText []AnalysisLine

func (t *analysisText) heading(text string) {
	if len(*t) > 0 {
		*t = append(*t, AnalysisLine{})
	}
	*t = append(*t, AnalysisLine{Text: words.Printable(text), Heading: true})
}

func (t *analysisText) item(span source.Span, format string, args ...any) {
	*t = append(*t, AnalysisLine{Text: "  " + words.Printable(strings.TrimRight(fmt.Sprintf(format, args...), " ")), Span: span})
}

// Lines returns the analysis as text for people.
func (a Analysis) Lines() []AnalysisLine {
	var text analysisText
	text.heading("Hypotheses of the correctness theorem")
	for _, h := range a.Hypotheses {
		text.item(source.Span{}, "%-12s  %-7s  %s", h.Name, h.Status, h.Detail)
		text[len(text)-1].Status = h.Status
	}
	if len(a.Effects) > 0 {
		text.heading("Effects")
		width := 0
		for _, effect := range a.Effects {
			width = max(width, min(len(effect.Program), 32))
		}
		for _, effect := range a.Effects {
			text.item(effect.span, "%-*s  %s", width, effect.Program, MarkEffect(effect.Effect))
		}
	}
	if a.TempStk != nil {
		text.heading("Stacks")
		text.item(a.TempStk.span, "temporary  %s", a.TempStk)
		text.item(a.CtrlStk.span, "control    %s", a.CtrlStk)
		text.heading(fmt.Sprintf("Preconditions that hold by analysis alone: %s", a.Preconditions[0]))
		for _, kind := range a.Preconditions[1:] {
			if kind.Total > 0 {
				text.item(source.Span{}, "%-20s  %s", kind.Kind, kind)
			}
		}
	}
	if a.Run != nil {
		a.Run.describe(&text)
	}
	if len(a.Obligations) > 0 {
		text.heading("Left to prove")
		for _, left := range a.Obligations {
			text.item(left.span, "%s:%d: %s", left.File, left.Line, left.Text)
		}
	}
	if len(a.found) > 0 {
		text.heading(map[bool]string{true: "Warnings", false: "Errors"}[a.Proper])
		for i, d := range a.Diagnostics {
			text.item(a.found[i].Span, "%s:%d: %s [%s]", d.File, d.Line, d.Message, d.Code)
		}
	}
	text.heading("Verdict: " + a.Verdict)
	return text
}

func (p Proven) String() string { return words.Number(p.Proven) + " of " + words.Number(p.Total) }

func (b *StackBound) String() string {
	limit := "limit " + words.Clip(words.Grouped(b.Limit.String()), 40)
	switch {
	case b.Bound != nil:
		return fmt.Sprintf("at most %s, %s", words.Count(*b.Bound, "cell"), limit)
	case b.At != nil:
		return fmt.Sprintf("no bound, %s (%s, line %d)", limit, b.Reason, b.At.Line)
	}
	return fmt.Sprintf("no bound, %s (%s)", limit, b.Reason)
}
