package schemerun

import (
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Lenses puts a summary and a program's commands above its first form, and the tests' commands above each.
func Lenses(program *scheme.Program, summary string, commands []language.Action) []language.Action {
	if len(program.Syntax.Forms) == 0 {
		return nil
	}
	lenses := append([]language.Action{{Title: summary}}, withTests(program, commands)...)
	for i := range lenses {
		lenses[i].At = program.Syntax.Forms[0].FirstLine()
	}
	for _, test := range program.Tests {
		lenses = append(lenses,
			language.Action{At: test.NameAt, Title: "Run test", Command: language.RunTest, Test: test.Name},
			language.Action{At: test.NameAt, Title: "Debug test", Command: language.StartDebug, Test: test.Name})
	}
	return lenses
}

// Actions returns a program's commands, and those of the tests that touch a span.
func Actions(program *scheme.Program, commands []language.Action, at source.Span) []language.Action {
	if len(program.Syntax.Forms) == 0 {
		return nil
	}
	actions := withTests(program, commands)
	for _, test := range program.Tests {
		if test.At.Touches(at) {
			actions = append(actions, language.Action{Title: "Run test " + words.Printable(test.Name), Command: language.RunTest, Test: test.Name})
		}
	}
	return actions
}

func withTests(program *scheme.Program, commands []language.Action) []language.Action {
	actions := slices.Clone(commands)
	if len(program.Tests) > 0 {
		actions = append(actions, language.Action{Title: "Run tests", Command: language.RunTest})
	}
	return actions
}
