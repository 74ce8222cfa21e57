package proofs

import (
	"fmt"
	"strings"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Report is what prove --json prints.
type Report struct {
	Contracts []Verdict `json:"contracts"`
}

// A Verdict is a Proof as JSON.
type Verdict struct {
	Program        string          `json:"program"`
	Status         string          `json:"status"`
	By             string          `json:"by,omitzero"`
	SolverNote     string          `json:"solverNote,omitzero"`
	Vacuous        bool            `json:"vacuous,omitzero"`
	Advice         string          `json:"advice,omitzero"`
	CannotFail     bool            `json:"cannotFail"`
	MeetsContract  bool            `json:"meetsContract"`
	Ends           bool            `json:"ends"`
	NeverReturns   bool            `json:"neverReturns,omitzero"`
	Obligations    []obligation    `json:"obligations"`
	Counterexample *counterexample `json:"counterexample"`
	Steps          *clock          `json:"steps"`
	Instructions   *clock          `json:"instructions"`
	TempStk        *clock          `json:"tempStk"`
	CtrlStk        *clock          `json:"ctrlStk"`
	Invariants     []invariant     `json:"invariants"`
	Guessed        []invariant     `json:"guessed,omitzero"`
	Relies         []string        `json:"relies"`
	RestsOn        []string        `json:"restsOn,omitzero"`
}

type obligation struct {
	report.Place
	Text string `json:"text"`
	// Source is the place that a source map gives, if any.
	Source *report.Place `json:"source,omitzero"`
}

type counterexample struct {
	Test    string `json:"test"`
	Call    string `json:"call"`
	Message string `json:"message"`
	// Source is as in an obligation.
	Source *report.Place `json:"source,omitzero"`
}

type clock struct {
	Exact bool   `json:"exact"`
	Term  string `json:"term"`
}

type invariant struct {
	report.Place
	Term string `json:"term"`
}

func newClock(c *prove.Clock) *clock {
	if c == nil {
		return nil
	}
	return &clock{c.Exact, c.Term.String()}
}

// NewReport converts proofs.
func NewReport(all []Proof) Report {
	var out Report
	for _, p := range all {
		verdict := Verdict{
			Program: p.Contract.Name, Status: p.Status.String(), By: p.By, SolverNote: p.SolverNote, Vacuous: p.Vacuous, Relies: p.relied(),
			Advice: p.Advice, CannotFail: p.Status == prove.Proved, MeetsContract: p.meetsContract(), Ends: p.Steps != nil, NeverReturns: p.NeverReturns,
			Steps: newClock(p.Steps), Instructions: newClock(p.Instructions), TempStk: newClock(p.TempRoom), CtrlStk: newClock(p.CtrlRoom),
		}
		for _, other := range p.restsOn {
			verdict.RestsOn = append(verdict.RestsOn, other.Contract.Name)
		}
		for _, left := range p.Obligations {
			verdict.Obligations = append(verdict.Obligations, obligation{report.NewPlace(left.Span), left.Text, p.sourceOf(left.Span)})
		}
		if example := p.Counterexample; example != nil {
			verdict.Counterexample = &counterexample{example.Test, example.Call, example.Message, p.sourceOf(example.Span)}
		}
		for _, found := range p.Invariants {
			verdict.Invariants = append(verdict.Invariants, invariant{report.NewPlace(p.loopHead(found)), found.Term})
		}
		verdict.Guessed = p.guessedAsJSON()
		out.Contracts = append(out.Contracts, verdict)
	}
	return out
}

// sourceOf returns the place that a span was compiled from, or nil.
func (p Proof) sourceOf(span source.Span) *report.Place {
	origin := p.origins.Of(span)
	if origin.File == nil {
		return nil
	}
	return new(report.NewPlace(origin))
}

// loopHead returns the label of an invariant's loop, or its first instruction if it has none.
func (p Proof) loopHead(found prove.Invariant) source.Span {
	ins := p.state.Instruction(found.At)
	if label := ins.Label(); label != nil {
		return label.Span
	}
	return ins.Span()
}

// Print writes proofs for people.
func Print(out *terminal.Printer, all []Proof) {
	colours := map[prove.Status]terminal.Style{prove.Proved: terminal.Green, prove.Refuted: terminal.Red, prove.Unknown: terminal.Yellow}
	for _, p := range all {
		colour := colours[p.Status]
		if p.mayNotEnd() {
			colour = terminal.Yellow
		}
		out.Printf("%s %s\n", out.Paint(terminal.Bold, words.Printable(p.Contract.Name)+":"), out.Paint(colour, words.Printable(p.Summary())))
		if p.Status == prove.Proved {
			p.printDetails(out)
		}
		if example := p.Counterexample; example != nil {
			out.Failure(colour, p.origins.Annotate(diag.Diagnostic{Span: example.Span, Message: words.Printable(example.Message)}))
			out.Printf("  this test fails:\n")
			for line := range strings.Lines(example.Test) {
				out.Printf("    %s\n", words.Printable(strings.TrimRight(line, "\n")))
			}
			continue
		}
		for _, left := range p.Obligations {
			claim, evidence := claimAndEvidence(left.Text)
			out.Failure(colour, p.origins.Annotate(diag.Diagnostic{Span: left.Span, Message: words.Printable(claim)}))
			for _, line := range evidence {
				out.Printf("    %s\n", words.Printable(line))
			}
		}
		for _, line := range p.nextSteps() {
			out.Printf("  %s\n", words.Printable(line))
		}
	}
	out.Printf("%s\n", Tally(all))
}

func (p Proof) printDetails(out *terminal.Printer) {
	for _, line := range p.details() {
		out.Printf("  %s\n", words.Printable(line))
	}
	for _, found := range p.Invariants {
		head := p.loopHead(found)
		out.Printf("  %s\n", out.Paint(terminal.Dim, words.Printable(fmt.Sprintf("at %s, line %d: %s", words.Clip(head.Text(), 40), head.Line()+1, found.Term))))
	}
	p.printGuessed(out)
}
