package ide

import (
	"piton-lsp/analysis"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/language"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Status says in a few words whether a unit is proper, how large it is and whether it loads.
func Status(unit *analysis.Unit) string {
	if unit.State == nil {
		return "not proper"
	} else if unit.State.IsLibrary() {
		return "library, " + pitonreport.SizeSummary(unit.Size)
	}
	return pitonreport.SizeSummary(unit.Size)
}

// Lenses returns each state's size, verdict and commands, each program's size, and the tests' commands.
func (d *Document) Lenses() []language.Action {
	var lenses []language.Action
	for _, unit := range d.States() {
		if unit.Anchor.File != d.File || len(d.Forms) == 0 {
			continue
		}
		add := func(title string, command language.CommandName) {
			lenses = append(lenses, language.Action{At: unit.Anchor, Title: title, Command: command, Target: unit.Name})
		}
		add(Status(unit), "")
		for _, action := range commands(unit) {
			if action.Command != language.Link && action.Command != language.Profile && action.Command != language.Analyze {
				add(action.Title, action.Command)
			}
		}
		if unit.State != nil && !unit.State.IsLibrary() && unit.Flow != nil {
			add(unit.Flow.Summary(), language.Analyze)
		}
		for _, test := range unit.Checked.Tests {
			lenses = append(lenses, language.Action{At: test.NameSpan, Title: "Run test", Command: language.RunTest, Test: test.Name},
				language.Action{At: test.NameSpan, Title: "Debug test", Command: language.StartDebug, Test: test.Name})
		}
	}
	for unit, index := range d.programs() {
		if program := unit.Checked.Outline.Programs[index]; !program.Broken {
			lenses = append(lenses, language.Action{At: program.NameSpan, Title: words.Printable(words.Clip(program.Name, 40)) + ": " + words.Count(icode.Size(program), "word")})
		}
	}
	return lenses
}

// commands returns what can be done with a unit. They stay while it has errors, so that lenses do not flicker.
func commands(unit *analysis.Unit) []language.Action {
	var actions []language.Action
	add := func(applies bool, title string, command language.CommandName) {
		if applies {
			actions = append(actions, language.Action{At: unit.Anchor, Title: title, Command: command, Target: unit.Name})
		}
	}
	runs, size := unit.Checked.Start.File != nil, unit.Checked.Outline.WordSize
	links := runs && (size == link.WordSize || size == 0)
	add(true, "Compile", language.Compile)
	add(links, "Show core image", language.Link)
	add(runs, "Run", language.Run)
	add(links, "Emulate", language.Emulate)
	add(runs, "Debug", language.StartDebug)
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
