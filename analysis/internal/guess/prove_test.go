package guess_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"piton-lsp/analysis/prove"
	"piton-lsp/analysis/refute"
	"piton-lsp/internal/testsupport/checked"
)

// The routines in testdata have no :invariant.
func TestRoutinesAreProvedUnaided(t *testing.T) {
	z3, err := exec.LookPath("z3")
	if err != nil {
		t.Skip("z3 is not on the PATH")
	}
	// No counterexample is to be found, so the search for one is kept short.
	options := prove.Options{Solver: prove.Z3(z3, 2*time.Minute), Refute: refute.Options{Budget: 100_000}}
	paths, _ := filepath.Glob("testdata/*.piton")
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			unit := checked.Unit(t, "a.piton", string(text))
			all := unit.Checked.Contracts
			result, err := prove.Prove(t.Context(), unit.State, all, all[0], options)
			if err != nil {
				t.Fatal(err)
			}
			if result.Status != prove.Proved || len(result.Guessed) == 0 {
				t.Errorf("it is %s, with the guesses %v: %v", result.Status, result.Guessed, result.Obligations)
			}
		})
	}
}
