package guess

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/analysis/internal/invariant"
	"piton-lsp/analysis/internal/translate"
	"piton-lsp/internal/shared/linear"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/piton/contract"
)

func guessesFor(t testing.TB, unit *analysis.Unit) []contract.Invariant {
	all := unit.Checked.Contracts
	budget := linear.NewBudget(t.Context(), 100_000_000)
	noEffect := func(*contract.Contract) *translate.Effect { return &translate.Effect{} }
	g := translate.Routine(budget, translate.NewContracts(unit.State, all), all[0], translate.Options{EffectOf: noEffect})
	invariant.Find(budget, g)
	return Invariants(t.Context(), unit.State, all, g)
}

// routines returns the text of each file in testdata, by its name.
func routines(t testing.TB) map[string]string {
	paths, _ := filepath.Glob("testdata/*.piton")
	texts := map[string]string{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[strings.TrimSuffix(filepath.Base(path), ".piton")] = string(text)
	}
	return texts
}

// isAlike compares what two terms mean. The checker writes = between truth values as an Iff.
func isAlike(a, b *term) bool {
	sameOp := a.Op == b.Op || a.Op == contract.Equal && b.Op == contract.Iff
	return sameOp && a.String() == b.String() && a.Index == b.Index && slices.EqualFunc(a.Args, b.Args, isAlike)
}

func TestGuessesReadBackAsInvariants(t *testing.T) {
	for name, text := range routines(t) {
		t.Run(name, func(t *testing.T) {
			unit := checked.Unit(t, "a.piton", text)
			guesses := guessesFor(t, unit)
			if len(guesses) == 0 {
				t.Fatal("nothing was guessed")
			}
			clauses := ""
			for _, guess := range guesses {
				clauses += "\n(:invariant " + guess.Label
				for _, term := range guess.Terms {
					clauses += fmt.Sprint("\n  ", term)
				}
				clauses += ")"
			}
			t.Log(clauses)
			end := unit.Checked.Contracts[0].Span.End - 1
			written := checked.Unit(t, "a.piton", text[:end]+clauses+text[end:])
			for i, read := range written.Checked.Contracts[0].Invariants {
				if read.Offset != guesses[i].Offset || !slices.EqualFunc(guesses[i].Terms, read.Terms, isAlike) {
					t.Errorf("%v is read back as another term", guesses[i].Terms)
				}
			}
		})
	}
}

func BenchmarkGuess(b *testing.B) {
	for _, name := range []string{"copy", "subtract", "selection-sort", "insertion-sort"} {
		unit := checked.Unit(b, "a.piton", routines(b)[name])
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				guessesFor(b, unit)
			}
		})
	}
}
