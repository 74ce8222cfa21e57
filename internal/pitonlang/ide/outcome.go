package ide

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/internal/pitonlang/testrun"
	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// An Outcome is what a run or tests left to show. It holds only text, so the machine can go.
type Outcome struct {
	// Summary is the whole outcome in a line, and Failed says that it is bad news.
	Summary string
	Failed  bool
	// Results and Profile are hints. A result's Tooltip says it in full, for a place other than its own.
	Results, Profile []Hint
	Diagnostics      []diag.Diagnostic
}

// How many values of an area a hint and its tooltip show.
const (
	valuesInHint    = 8
	valuesInTooltip = 128
)

func endOfLine(span source.Span) source.Span { return span.File.LineSpan(span.Line()).After() }

// RunOutcome describes a run.
func (d *Document) RunOutcome(unit *analysis.Unit, run *backend.Run) *Outcome {
	return d.outcome(unit, run, run.Final.Areas, "")
}

// EmulationOutcome describes an emulation. Its values are those read from FM8502's memory.
func (d *Document) EmulationOutcome(unit *analysis.Unit, e *backend.Emulation) *Outcome {
	areas, verdict := e.Data, pitonreport.Verdict(e)
	if e.Data == nil {
		areas = e.Run.Final.Areas
	}
	o := d.outcome(unit, e.Run, areas, verdict)
	o.Failed = o.Failed || !e.Agrees()
	return o
}

func (d *Document) outcome(unit *analysis.Unit, run *backend.Run, areas []*piton.Area, verdict string) *Outcome {
	state := run.Final
	o := &Outcome{Summary: pitonreport.Outcome(run), Failed: state.PSW != piton.Halt}
	if state.PSW == piton.Run {
		o.Summary += " (the step limit)"
	}
	if state.Temp.Len > 0 {
		o.Summary += ", top of stack " + state.Brief(state.Temp.At(state.Temp.Len-1))
	} else {
		o.Summary += ", stack empty"
	}
	if verdict != "" {
		o.Summary += "; " + verdict
	}
	if unit.Anchor.File == d.File {
		o.Results = append(o.Results, Hint{endOfLine(unit.Anchor), o.Summary, o.Summary})
	}
	for _, area := range areas {
		at := area.NameSpan
		if at.File != d.File {
			continue
		} else if area.Form.Contains(at) {
			at = area.Form.Span
		}
		at.End, _, _ = endOfCode(at)
		o.Results = append(o.Results, Hint{at.After(), "= " + pitonreport.Values(state, area.Values, valuesInHint), area.Name + " = " + pitonreport.Values(state, area.Values, valuesInTooltip)})
	}
	if run.Failure != nil {
		o.addFailure(d, unit, pitonreport.FailureDiagnostic(run))
	}
	return o
}

const failingInstruction = "the failing instruction"

// addFailure keeps a failure in this file: one in an included file goes on the nearest place that led to it.
func (o *Outcome) addFailure(d *Document, unit *analysis.Unit, failure diag.Diagnostic) {
	if failure.Span.File != d.File {
		inner := diag.Related{Span: failure.Span, Message: failingInstruction}
		failure.Span = d.point(0)
		if at := slices.IndexFunc(failure.Related, func(r diag.Related) bool { return r.Span.File == d.File }); at >= 0 {
			failure.Span = failure.Related[at].Span
		} else if unit.Anchor.File == d.File {
			failure.Span = unit.Anchor
		}
		failure.Related = append([]diag.Related{inner}, failure.Related...)
	}
	o.Diagnostics = append(o.Diagnostics, failure)
}

// TestOutcome describes a run of tests.
func (d *Document) TestOutcome(unit *analysis.Unit, suite *testrun.Suite) *Outcome {
	o, failed := new(Outcome), 0
	for _, result := range suite.Results {
		mark := "✓ "
		if !result.Passed {
			mark, failed = "✗ ", failed+1
		}
		o.Results = append(o.Results, Hint{endOfLine(result.Test.NameSpan), mark + result.Summary(), result.Test.Name + " " + result.Summary()})
		for _, failure := range result.Failures {
			o.addFailure(d, unit, failure)
		}
	}
	o.Summary, o.Failed = fmt.Sprintf("%s: %d passed, %d failed", words.Count(len(suite.Results), "test"), len(suite.Results)-failed, failed), failed > 0
	if suite.Profile != nil {
		o.AddProfile(d, suite.Profile)
	}
	return o
}

// AddProfile adds each line's count and share, and each program's totals.
func (o *Outcome) AddProfile(d *Document, p *profile.Profile) {
	for i, program := range p.State.Programs {
		if totals := p.Programs[i]; program.NameSpan.File == d.File {
			label := "never called"
			if totals.Calls > 0 {
				label = fmt.Sprintf("%s, %s, %.1f%%; stacks reach %d temporary, %d control",
					words.Count(totals.Calls, "call"), words.Count(totals.Steps, "step"), p.Share(totals.Cost), totals.MaxTemp, totals.MaxCtrl)
			}
			o.Profile = append(o.Profile, Hint{At: endOfLine(program.NameSpan), Label: label})
		}
	}
	for _, line := range p.Lines() {
		if line.File != d.File {
			continue
		}
		hint := Hint{At: d.File.LineSpan(line.Number).After(), Label: "never ran"}
		if line.Count > 0 {
			hint.Label = fmt.Sprintf("%s× %.1f%%", words.Number(line.Count), p.Share(line.Cost))
			hint.Tooltip = fmt.Sprintf("Ran %s, for %s", words.Count(line.Count, "time"), words.Count(line.Instructions, "FM8502 instruction"))
		}
		o.Profile = append(o.Profile, hint)
	}
}

// Message says the outcome with its details, for a client that cannot show them in place.
func (o *Outcome) Message() string {
	parts := []string{o.Summary}
	for _, d := range o.Diagnostics {
		at, reason := d.Span, d.Message
		if d.Code == diag.RunFailed {
			// The summary has the psw and the step.
			reason = reason[:max(0, strings.LastIndex(reason, " (ILLEGAL-"))]
		}
		if len(d.Related) > 0 && d.Related[0].Message == failingInstruction {
			at = d.Related[0].Span
		}
		parts = append(parts, fmt.Sprintf("%s:%d: %s", filepath.Base(at.File.Name), at.Line()+1, reason))
	}
	for _, hint := range o.Results {
		if hint.Tooltip != o.Summary {
			parts = append(parts, words.Clip(hint.Tooltip, 160))
		}
	}
	return words.Clip(strings.Join(parts, "; "), 800)
}
