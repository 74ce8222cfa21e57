package prove_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"piton-lsp/analysis/internal/horn"
	"piton-lsp/analysis/prove"
	"piton-lsp/internal/testsupport/conformance"
)

// patience is long enough that no test depends on the machine's speed.
const patience = 2 * time.Minute

func TestZ3ConfirmsOurInvariants(t *testing.T) {
	z3 := findZ3(t)
	confirmed := 0
	for _, text := range contractCorpus(t) {
		file := mustReadSoundFile(t, string(text.Data))
		var scripts, claims []string
		for _, c := range file.contracts {
			script, more := prove.Certificate(t.Context(), file.state, file.contracts, c)
			scripts = append(scripts, script)
			claims = append(claims, more...)
		}
		answers, err := horn.Run(t.Context(), z3, patience, strings.Join(scripts, "(reset)\n"))
		if err != nil || len(answers) != len(claims) {
			t.Fatalf("%s: %d answers to %d claims: %v", text.Name, len(answers), len(claims), err)
		}
		for i, answer := range answers {
			if answer != horn.Unsat {
				t.Errorf("%s: Z3 says %s of: %s", text.Name, answer, claims[i])
			}
		}
		confirmed += len(claims)
	}
	t.Logf("%d claims", confirmed)
	if confirmed == 0 {
		t.Error("nothing was claimed")
	}
}

func TestHornClausesOfTheConformanceCases(t *testing.T) {
	z3 := findZ3(t)
	for _, c := range conformance.Contracts(t) {
		unit := load(t, c.Source)
		script, err := prove.Horn(t.Context(), unit.State, unit.Checked.Contracts, unit.Checked.Contracts[0])
		if err != nil {
			t.Fatal(err)
		}
		answers, err := horn.Run(t.Context(), z3, time.Second, script)
		t.Log(c.Name, c.Status, answers, err)
		if c.Status == "refuted" && slices.Contains(answers, horn.Sat) {
			t.Errorf("%s is false, but its clauses have a solution", c.Name)
		}
	}
}
