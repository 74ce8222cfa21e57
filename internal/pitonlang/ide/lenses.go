package ide

import (
	"piton-lsp/analysis"
	"piton-lsp/backend/icode"
	"piton-lsp/backend/link"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// The editor commands.
const (
	CommandCompile = "piton.compile"
	CommandLink    = "piton.link"
	CommandRun     = "piton.run"
	CommandEmulate = "piton.emulate"
	CommandTest    = "piton.test"
	CommandProfile = "piton.profile"
	CommandAnalyze = "piton.analyze"
	CommandSize    = "piton.size"
	CommandClear   = "piton.clearResults"
	// CommandDebug is the client's own.
	CommandDebug = "piton.debug"
)

// An Action is a title that a user may see, with the command behind it if there is one.
type Action struct {
	At             source.Span
	Title, Command string
	// State and Test say what the command applies to, where the file has several.
	State, Test string
}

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
func (d *Document) Lenses() []Action {
	var lenses []Action
	for _, unit := range d.States() {
		if unit.Anchor.File != d.File || len(d.Forms) == 0 {
			continue
		}
		add := func(title, command string) {
			lenses = append(lenses, Action{At: unit.Anchor, Title: title, Command: command, State: unit.Name})
		}
		add(Status(unit), "")
		for _, action := range commands(unit) {
			if action.Command != CommandLink && action.Command != CommandProfile && action.Command != CommandAnalyze {
				add(action.Title, action.Command)
			}
		}
		if unit.State != nil && !unit.State.IsLibrary() && unit.Flow != nil {
			add(unit.Flow.Summary(), CommandAnalyze)
		}
		for _, test := range unit.Checked.Tests {
			lenses = append(lenses, Action{At: test.NameSpan, Title: "Run test", Command: CommandTest, Test: test.Name},
				Action{At: test.NameSpan, Title: "Debug test", Command: CommandDebug, Test: test.Name})
		}
	}
	for unit, index := range d.programs() {
		if program := unit.Checked.Outline.Programs[index]; !program.Broken {
			lenses = append(lenses, Action{At: program.NameSpan, Title: words.Printable(words.Clip(program.Name, 40)) + ": " + words.Count(icode.Size(program), "word")})
		}
	}
	return lenses
}

// commands returns what can be done with a unit. They stay while it has errors, so that lenses do not flicker.
func commands(unit *analysis.Unit) []Action {
	var actions []Action
	add := func(applies bool, title, command string) {
		if applies {
			actions = append(actions, Action{At: unit.Anchor, Title: title, Command: command, State: unit.Name})
		}
	}
	runs, size := unit.Checked.Start.File != nil, unit.Checked.Outline.WordSize
	links := runs && (size == link.WordSize || size == 0)
	add(true, "Compile", CommandCompile)
	add(links, "Show core image", CommandLink)
	add(runs, "Run", CommandRun)
	add(links, "Emulate", CommandEmulate)
	add(runs, "Debug", CommandDebug)
	add(runs, "Profile", CommandProfile)
	add(len(unit.Checked.Tests) > 0, "Run tests", CommandTest)
	add(true, "Show stack analysis", CommandAnalyze)
	return actions
}

// Commands returns the commands for an editor without lenses. Of several states, those are the
// ones whose DEFNs touch a span.
func (d *Document) Commands(at source.Span) []Action {
	var actions []Action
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
				actions = append(actions, Action{At: test.NameSpan, Title: "Run test " + words.Printable(test.Name), Command: CommandTest, Test: test.Name})
			}
		}
	}
	return actions
}
