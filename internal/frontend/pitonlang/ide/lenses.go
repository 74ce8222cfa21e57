package ide

import (
	"context"
	"fmt"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Status says in a few words whether a unit is proper, how large it is and whether it loads.
func Status(unit *analysis.Unit) string {
	if unit.State == nil {
		return "not proper"
	}
	summary := pitonreport.SizeSummary(unit.Size)
	if t := target.Of(unit.State); t != target.FM8502 {
		summary += fmt.Sprintf(" on %s at address %d", t.Name(), t.LoadAddress())
	}
	if unit.State.IsLibrary() {
		return "library, " + summary
	}
	return summary
}

// Lenses returns each state's size, verdict and commands, each program's size, and the tests' commands.
func (d *Document) Lenses(ctx context.Context) []language.Action {
	var lenses []language.Action
	for _, unit := range d.States() {
		if unit.Anchor.File != d.File || len(d.Forms) == 0 {
			continue
		}
		add := func(title string, command language.CommandName) {
			lenses = append(lenses, language.Action{At: unit.Anchor, Title: title, Command: command, Target: unit.Name})
		}
		// A long row of lenses is cut off on the right, so bad news goes first.
		verdict, fails := d.verdictOf(ctx, unit)
		if fails {
			add("⚠ "+verdict, language.Analyze)
		}
		add(Status(unit), "")
		for _, action := range commands(unit) {
			if action.Command != language.Link && action.Command != language.Profile && action.Command != language.Analyze {
				add(action.Title, action.Command)
			}
		}
		if verdict != "" && !fails {
			add(verdict, language.Analyze)
		}
		for _, test := range unit.Checked.Tests {
			lenses = append(lenses, language.Action{At: test.NameSpan, Title: "Run test", Command: language.RunTest, Test: test.Name},
				language.Action{At: test.NameSpan, Title: "Debug test", Command: language.StartDebug, Test: test.Name})
			if hasLinkableWords(unit) {
				lenses = append(lenses, language.Action{At: test.NameSpan, Title: "Ladder", Command: language.ShowLadder, Test: test.Name})
			}
		}
	}
	for unit, index := range d.programs() {
		if program := unit.Checked.Outline.Programs[index]; !program.Broken {
			lenses = append(lenses, language.Action{At: program.NameSpan, Title: words.Printable(words.Clip(program.Name, 40)) + ": " + words.Count(icode.Size(program), "word")})
			if unit.Shape != analysis.Fragment && (unit.Checked.Start.File == nil || !isEntry(unit, index)) {
				lenses = append(lenses, language.Action{At: program.NameSpan, Title: "Try…", Command: language.TryCall, Target: unit.Name, Trial: d.trial(unit, index)})
			}
		}
	}
	return lenses
}

// verdictOf returns what the analysis says of a state's run, or "", and whether that is a failure.
func (d *Document) verdictOf(ctx context.Context, unit *analysis.Unit) (verdict string, fails bool) {
	if unit.State == nil || unit.State.IsLibrary() || unit.Flow == nil {
		return "", false
	}
	_, fails = unit.Flow.Failure()
	if !fails && len(unit.Flow.Obligations()) > 0 && d.haltsSoon(ctx, unit) {
		return "cannot fail", false
	}
	return unit.Flow.Summary(), fails
}

// haltsSoon decides a small state as analyze does, within what a lens can wait for.
func (d *Document) haltsSoon(ctx context.Context, unit *analysis.Unit) bool {
	const mostSteps, mostWords = 1 << 20, 1 << 16
	if unit.Size.Data > mostWords || unit.Size.Code > mostWords {
		return false
	}
	if halts, found := d.halts.Load(unit); found {
		return halts.(bool)
	}
	// A step on wide words costs in proportion to their width, so fewer are allowed.
	steps := mostSteps / uint64(1+unit.State.WordSize/128)
	run, err := backend.Interpret(ctx, unit.State, backend.Options{MaxSteps: steps})
	halts := err == nil && run.Final.PSW == piton.Halt
	if ctx.Err() == nil {
		d.halts.Store(unit, halts)
	}
	return halts
}

// isEntry reports whether a state starts in a program that takes nothing, so that Run already tries it.
func isEntry(unit *analysis.Unit, index int) bool {
	outline := unit.Checked.Outline
	return outline.PC.Program == index && outline.Programs[index].Formals == 0
}

// trial proposes a call of a program, with an object of each formal's inferred type.
func (d *Document) trial(unit *analysis.Unit, index int) *language.Trial {
	outline := unit.Checked.Outline
	program := outline.Programs[index]
	call := spelling(program.Name, program.NameSpan)
	for formal := range program.Formals {
		inferred := ""
		if unit.Flow != nil {
			inferred = unit.Flow.LocalType(piton.Place{Program: index}, formal)
		}
		call += " " + d.cased(sampleObject(outline, inferred))
	}
	return &language.Trial{Routine: program.Name, Parameters: formalNames(program), Call: call}
}

// sampleObject returns an object of the type that a description starts with, or else a NAT.
func sampleObject(state *piton.State, description string) string {
	const widestVector = 64
	switch tag, _, _ := strings.Cut(description, " "); {
	case tag == "INT":
		return "(INT 0)"
	case tag == "BOOL":
		return "(BOOL F)"
	case tag == "ADDR" && len(state.Areas) > 0:
		return "(ADDR (" + state.Areas[0].Name + " . 0))"
	case tag == "BITV" && state.WordSize <= widestVector:
		return "(BITV (" + strings.TrimSpace(strings.Repeat("0 ", state.WordSize)) + "))"
	}
	return "(NAT 0)"
}

// hasLinkableWords reports whether a unit's word size is the processors', or is not yet known.
func hasLinkableWords(unit *analysis.Unit) bool {
	size := unit.Checked.Outline.WordSize
	return size == link.WordSize || size == 0
}

// commands returns what can be done with a unit. They stay while it has errors, so that lenses do not flicker.
func commands(unit *analysis.Unit) []language.Action {
	var actions []language.Action
	add := func(applies bool, title string, command language.CommandName) {
		if applies {
			actions = append(actions, language.Action{At: unit.Anchor, Title: title, Command: command, Target: unit.Name})
		}
	}
	runs := unit.Checked.Start.File != nil
	links := runs && hasLinkableWords(unit)
	add(true, "Compile", language.Compile)
	add(links, "Show core image", language.Link)
	add(runs, "Run", language.Run)
	add(links, "Emulate", language.Emulate)
	add(runs, "Debug", language.StartDebug)
	add(links, "Ladder", language.ShowLadder)
	add(runs, "Profile", language.Profile)
	add(len(unit.Checked.Tests) > 0, "Run tests", language.RunTest)
	add(true, "Show stack analysis", language.Analyze)
	return actions
}

// Actions returns the commands for an editor without lenses. Of several states, those are the
// ones whose DEFNs touch a span.
func (d *Document) Actions(at source.Span) []language.Action {
	var actions []language.Action
	states := d.States()
	for _, unit := range states {
		if len(d.Forms) == 0 || len(states) > 1 && !d.Extent(unit).Touches(at) {
			continue
		}
		for _, action := range commands(unit) {
			if unit.Name != "" {
				action.Title += ": " + words.Printable(unit.Name)
			}
			actions = append(actions, action)
		}
		for _, test := range unit.Checked.Tests {
			if test.Span.Touches(at) {
				actions = append(actions, language.Action{At: test.NameSpan, Title: "Run test " + words.Printable(test.Name), Command: language.RunTest, Test: test.Name})
			}
		}
	}
	return actions
}
