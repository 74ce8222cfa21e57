// Package checked gives tests the state that a Piton text describes. Start at [Unit].
package checked

import (
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

// Unit returns the one unit of a text, and fails the test unless it is proper.
func Unit(t testing.TB, fileName, text string) *analysis.Unit {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), source.NewFile(fileName, text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	unit, err := result.Only()
	if err != nil {
		t.Fatalf("%v: %v\n%s", err, result.Errors(), text)
	}
	return unit
}
