package prove_test

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"piton-lsp/analysis/internal/z3"
	"piton-lsp/analysis/prove"
	"piton-lsp/internal/testsupport/conformance"
)

// patience is long enough that no test depends on the machine's speed.
const patience = 2 * time.Minute

func TestZ3ConfirmsOurInvariants(t *testing.T) {
	run := z3.Program(t.Context(), findZ3(t), patience)
	confirmed := 0
	for _, text := range contractCorpus(t) {
		file := mustReadSoundFile(t, string(text.Data))
		var scripts, claims []string
		for _, c := range file.contracts {
			script, more := prove.Certificate(t.Context(), file.state, file.contracts, c)
			scripts = append(scripts, script)
			claims = append(claims, more...)
		}
		answers, err := run.Answers(strings.Join(scripts, "(reset)\n"))
		if err != nil || len(answers) != len(claims) {
			t.Fatalf("%s: %d answers to %d claims: %v", text.Name, len(answers), len(claims), err)
		}
		for i, answer := range answers {
			if answer != z3.Unsat {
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
	run := z3.Program(t.Context(), findZ3(t), patience)
	for _, c := range conformance.Contracts(t) {
		unit := load(t, c.Source)
		script, err := prove.Horn(t.Context(), unit.State, unit.Checked.Contracts, unit.Checked.Contracts[0])
		if err != nil {
			t.Fatal(err)
		}
		want := map[string]string{"proved": z3.Sat, "refuted": z3.Unsat}[c.Status]
		answers, err := run.Answers(script)
		if !slices.Equal(answers, []string{want}) {
			t.Errorf("%s is %s, but Z3 says %v: %v", c.Name, c.Status, answers, err)
		}
	}
}

// unlessTen needs an invariant with an OR in it, which only Z3 finds.
const unlessTen = `
(UNLESS-TEN (M N) ((X (NAT 0)))
      (PUSH-LOCAL M) (PUSH-CONSTANT (NAT 10)) (EQ) (TEST-BOOL-AND-JUMP T L)
      (PUSH-LOCAL N) (DIV2-NAT) (POP) (ADD1-NAT) (POP-LOCAL X)
  (DL L () (PUSH-LOCAL N)) (TEST-NAT-AND-JUMP ZERO E) (PUSH-LOCAL N) (SUB1-NAT) (POP-LOCAL N) (JUMP L)
  (DL E () (PUSH-LOCAL X)) (RET))
(:contract UNLESS-TEN (:takes (M NAT) (N NAT)) (:returns (X NAT)) (:ensures (OR (= M 10) (<= 1 X))))`

func TestZ3ProvesWhatIsLeft(t *testing.T) {
	if alone := decideText(t, unlessTen, prove.Options{}); alone.Status != prove.Unknown {
		t.Fatalf("without Z3 it is %s", alone.Status)
	}
	result := decideText(t, unlessTen, prove.Options{Solver: prove.Z3(findZ3(t), patience)})
	if result.Status != prove.Proved || result.By != "z3" || show(result.Steps) != "at most 6N + 14" {
		t.Errorf("it is %s by %q, in %s steps: %s", result.Status, result.By, show(result.Steps), result.SolverNote)
	}
}

func TestAFaultySolverProvesNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the solvers of this test are shell scripts")
	}
	for _, c := range []struct {
		script string
		limit  time.Duration
		note   string
	}{
		{"echo unknown", patience, "could not prove it"},
		{"", patience, "could not prove it"},
		{"echo sat; echo sat", patience, "could not prove it"},
		{`echo '(error "line 3")'; echo sat`, patience, "could not be used"},
		{"echo sat; exit 1", patience, "could not be used"},
		{"exec sleep 600", time.Millisecond, "no answer in 1ms"},
	} {
		path := filepath.Join(t.TempDir(), "z3")
		if err := os.WriteFile(path, []byte("#!/bin/sh\n"+c.script+"\n"), 0o755); err != nil {
			t.Fatal(err)
		}
		result := decideText(t, unlessTen, prove.Options{Solver: prove.Z3(path, c.limit)})
		if result.Status != prove.Unknown || len(result.Obligations) == 0 || !strings.Contains(result.SolverNote, c.note) {
			t.Errorf("with %q it is %s: %s", c.script, result.Status, result.SolverNote)
		}
	}
}
