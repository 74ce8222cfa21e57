// Package contracttext reads contracts and definitions from text, for tests of the packages that
// the checker itself builds on.
package contracttext

import (
	"testing"

	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// Check checks a text of programs, data, definitions and contracts.
func Check(text string) *proper.Result {
	src := &proper.Source{Home: source.NewFile("a.piton", text)}
	forms := reader.Read(src.Home).Forms
	for i := range forms {
		switch form := &forms[i]; form.Head() {
		case ":DEFINE":
			src.Definitions = append(src.Definitions, form)
		case ":CONTRACT":
			src.Contracts = append(src.Contracts, form)
		case ":DATA":
			for j := range form.Items()[1:] {
				src.Areas = append(src.Areas, &form.Items()[1+j])
			}
		default:
			src.Programs = append(src.Programs, form)
		}
	}
	return proper.Check(src)
}

// MustCheck is Check for a text that has no errors.
func MustCheck(t testing.TB, text string) *proper.Result {
	t.Helper()
	checked := Check(text)
	if checked.State() == nil {
		t.Fatalf("%s\nhas errors: %v", text, checked.Problems.Items)
	}
	return checked
}
