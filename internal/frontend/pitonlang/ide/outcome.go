package ide

import (
	"fmt"
	"path/filepath"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/emulation"
	"piton-lsp/internal/shared/runtext"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// How many values of an area a hint and its tooltip show.
const (
	valuesInHint    = 8
	valuesInTooltip = 128
)

// RunOutcome describes a run.
func (d *Document) RunOutcome(unit *analysis.Unit, run *backend.Run) *language.Outcome {
	return d.outcome(unit, run, run.Final.Areas, "", false)
}

// EmulationOutcome describes an emulation. Its values are those read from FM8502's memory.
func (d *Document) EmulationOutcome(unit *analysis.Unit, e *emulation.Emulation) *language.Outcome {
	areas, verdict := e.Data, pitonreport.Verdict(e)
	if e.Data == nil {
		areas = e.Run.Final.Areas
	}
	return d.outcome(unit, e.Run, areas, verdict, !e.Agrees())
}

func (d *Document) outcome(unit *analysis.Unit, run *backend.Run, areas []*piton.Area, verdict string, disagrees bool) *language.Outcome {
	state := run.Final
	o := &language.Outcome{Summary: pitonreport.Outcome(run), Failed: disagrees || state.PSW != piton.Halt}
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
		o.Results = append(o.Results, language.Hint{At: language.EndOfLine(unit.Anchor), Label: d.outcomeLabel(o, run), Tooltip: o.Summary})
	}
	for _, area := range areas {
		at := area.NameSpan
		if at.File != d.File {
			continue
		} else if area.Form.Contains(at) {
			at = area.Form.Span
		}
		at.End, _, _ = endOfCode(at)
		o.Results = append(o.Results, language.Hint{
			At:      at.After(),
			Label:   "= " + runtext.Values(state, area.Values, valuesInHint),
			Tooltip: area.Name + " = " + runtext.Values(state, area.Values, valuesInTooltip),
		})
	}
	if !o.Failed {
		o.Detail = changedAreas(unit.State, areas)
	}
	if run.Failure != nil {
		failure := pitonreport.FailureDiagnostic(run, d.Origin)
		o.AddFailure(d.Home(unit), failure, sourcemap.Origins(d.Origin).Cite(run.Failure.Reason, failure.Span))
	}
	return o
}

// changedAreas lists the first few data areas that start otherwise than they did before a run.
func changedAreas(before *piton.State, after []*piton.Area) string {
	const mostAreas, mostValues = 3, 4
	var changed []string
	for i, area := range after {
		now := runtext.Values(before, area.Values, mostValues)
		if len(changed) < mostAreas && now != runtext.Values(before, before.Areas[i].Values, mostValues) {
			changed = append(changed, "; "+area.Name+" = "+now)
		}
	}
	return strings.Join(changed, "")
}

// outcomeLabel is the hint for a run. A failure's reason comes first, since an editor may cut a long hint.
func (d *Document) outcomeLabel(o *language.Outcome, run *backend.Run) string {
	if !o.Failed {
		return o.Summary
	} else if run.Failure == nil {
		return "✗ " + o.Summary
	}
	at := run.Final.Instruction(run.Failure.At).Span()
	place := fmt.Sprintf("line %d", at.Line()+1)
	if at.File != d.File {
		place += " of " + filepath.Base(at.File.Name)
	}
	if origin := sourcemap.Origins(d.Origin).Brief(at); origin != "" {
		place = origin + ", " + place
	}
	return words.Printable(fmt.Sprintf("✗ %s: %s (%s)", place, run.Failure.Reason, pitonreport.Outcome(run)))
}

// Home returns the place in the file that stands for a unit.
func (d *Document) Home(unit *analysis.Unit) source.Span {
	if unit.Anchor.File == d.File {
		return unit.Anchor
	}
	return d.point(0)
}

// AddProfile adds each line's count and share, and each program's totals.
func (d *Document) AddProfile(o *language.Outcome, p *profile.Profile) {
	for i, program := range p.State.Programs {
		if totals := p.Programs[i]; program.NameSpan.File == d.File {
			label := "never called"
			if totals.Calls > 0 {
				label = fmt.Sprintf("%s, %s, %.1f%%; stacks reach %d temporary, %d control",
					words.Count(totals.Calls, "call"), words.Count(totals.Steps, "step"), p.Share(totals.Cost), totals.MaxTemp, totals.MaxCtrl)
			}
			o.Profile = append(o.Profile, language.Hint{At: language.EndOfLine(program.NameSpan), Label: label})
		}
	}
	for _, line := range p.Lines() {
		if line.File != d.File {
			continue
		}
		hint := language.Hint{At: d.File.LineSpan(line.Number).After(), Label: "never ran"}
		if line.Count > 0 {
			hint.Label = fmt.Sprintf("%s× %.1f%%", words.Number(line.Count), p.Share(line.Cost))
			hint.Tooltip = fmt.Sprintf("Ran %s, for %s", words.Count(line.Count, "time"), words.Count(line.Instructions, d.Processor().Name()+" instruction"))
		}
		o.Profile = append(o.Profile, hint)
	}
}
