package prove_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/testsupport/conformance"
)

// These tests are of contracts that say what a routine computes, most of which only Z3 can prove.

var (
	resultMutantCount = flag.Int("result-mutants", 40, "how many mutants of contracts about results to give Z3")
	triesSlowTraps    = flag.Bool("slow-traps", false, "also give Z3 the false contracts on which it takes long to give up")
)

func isLeftOut(trap trapCase) bool { return strings.HasPrefix(trap.name, "slow") && !*triesSlowTraps }

func readResultTraps(t testing.TB) []trapCase { return readTrapSets(t, "results/*") }

// withZ3 leaves Z3 only its limit on work, so that no test passes because time ran out.
func withZ3(t testing.TB) prove.Options { return prove.Options{Solver: prove.Z3(findZ3(t), patience)} }

func TestConformanceOfResults(t *testing.T) {
	options := withZ3(t)
	for _, c := range conformance.Results(t) {
		file, err := readSoundFile(t, c.Source)
		if (err != nil) != (c.Status == "rejected") {
			t.Errorf("%s should be %s, but its error is %v", c.Name, c.Status, err)
		}
		if err != nil {
			continue
		}
		if result := decideText(t, c.Source, options); result.Status.String() != c.Status {
			t.Errorf("%s is %s: %v", c.Name, result.Status, result.Obligations)
		}
		runs, err := file.tryClaim(rand.New(rand.NewPCG(1, 1)), file.lastContract(), &prove.Result{}, 200)
		if runs == 0 || (err == nil) != (c.Status == "proved") {
			t.Errorf("%s should be %s, but after %d runs: %v", c.Name, c.Status, runs, err)
		}
	}
}

func TestTrueResultsAreProved(t *testing.T) {
	options := withZ3(t)
	for _, trap := range readResultTraps(t) {
		t.Run(trap.name, func(t *testing.T) {
			file := mustReadSoundFile(t, trap.right)
			for _, c := range file.contracts {
				result := file.proveAlone(t, c, options)
				if result.Status != prove.Proved {
					t.Fatalf("%s is %s: %v %s", c.Name, result.Status, result.Obligations, result.SolverNote)
				}
				if _, err := file.tryClaim(rand.New(rand.NewPCG(1, 1)), c, result, 20); err != nil {
					t.Error(err)
				}
			}
		})
	}
}

func TestFalseResultsAreNotProved(t *testing.T) {
	options := withZ3(t)
	for _, trap := range slices.DeleteFunc(readResultTraps(t), isLeftOut) {
		t.Run(trap.name, func(t *testing.T) {
			file := mustReadSoundFile(t, trap.wrong)
			result := file.proveAlone(t, file.lastContract(), options)
			if result.Status == prove.Proved {
				t.Errorf("it is false, but %s proved it:\n%s", result.By, trap.wrong)
			}
			if file.drawLegalInput(rand.New(rand.NewPCG(1, 1)), file.lastContract(), legalTries) == nil {
				t.Error("it has no known input, so Z3 was not asked")
			}
		})
	}
}

func TestProofsOfMutantsAboutResultsHoldOnTheInterpreter(t *testing.T) {
	var corpus []txtar.File
	for _, trap := range slices.DeleteFunc(readResultTraps(t), isLeftOut) {
		corpus = append(corpus, txtar.File{Data: []byte(trap.right)}, txtar.File{Data: []byte(trap.wrong)})
	}
	for _, c := range conformance.Results(t) {
		if c.Status == "proved" {
			corpus = append(corpus, txtar.File{Data: []byte(c.Source)})
		}
	}
	// Most mutants are false, and a short time limit keeps Z3 from dwelling on them.
	options := prove.Options{Solver: prove.Z3(findZ3(t), 2*time.Second)}
	totals := tryMutants(t, corpus, *resultMutantCount, mutateResults, options)
	if totals.byZ3 < *resultMutantCount/10 {
		t.Errorf("Z3 proved too little to show much: %+v", totals)
	}
}
