package prove_test

import (
	"slices"
	"strings"
	"testing"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/testsupport/gen"
)

func shapeText(name string, count int) string {
	i := slices.IndexFunc(gen.ProofShapes, func(shape gen.ProofShape) bool { return shape.Name == name })
	return gen.ProofShapes[i].Text(count)
}

func TestLargeRoutinesAreProvedWithClocks(t *testing.T) {
	for _, c := range []struct {
		shape string
		count int
		steps string
	}{
		{"straight", 20_000, "60003"},
		{"deep", 2000, "4001"},
		{"locals", 1000, "4002"},
		{"areas", 1000, "2006N + 5"},
		{"branches", 300, "at most 2402"},
		{"inputs", 100, "at most 603"},
		{"looped", 30, "at most 248N + 5"},
		{"calls", 200, "803"},
	} {
		result := decideText(t, shapeText(c.shape, c.count), withoutSearch)
		if result.Status != prove.Proved || show(result.Steps) != c.steps {
			t.Errorf("%s is %s and takes %s steps, want %s: %v", c.shape, result.Status, show(result.Steps), c.steps, result.Obligations)
		}
	}
}

// Each change makes a contract false by as little as it can.
func TestLargeRoutinesWithFaultsAreNotProved(t *testing.T) {
	const storeThroughA = "(PUSH-CONSTANT (NAT 7)) (PUSH-LOCAL A) (DEPOSIT)"
	aliased := strings.NewReplacer("(F (N)", "(F (A N)", "(:takes", "(:takes (A (ADDR NAT))",
		"(RET)", "(PUSH-CONSTANT (NAT 0)) (POP-GLOBAL G5) "+storeThroughA+" (RET)", "(:changes", "(:ensures (= G5 0)) (:changes (A 1)")
	for _, c := range []struct {
		shape string
		count int
		fault *strings.Replacer
	}{
		{"straight", 300, strings.NewReplacer("(< N 1000)", "(<= N 4294966996)")},
		{"straight", 300, strings.NewReplacer("(+ N 300)", "(+ N 299)")},
		{"deep", 256, strings.NewReplacer("(< N 1000)", "(<= N 16777216)")},
		{"locals", 200, strings.NewReplacer("(< N 1000)", "T")},
		{"areas", 40, strings.NewReplacer("(:changes G0", "(:changes")},
		{"areas", 40, aliased},
		{"branches", 40, strings.NewReplacer("(C (NAT 0))", "(C (NAT 4294967256))")},
		{"inputs", 40, strings.NewReplacer("(<= R 40)", "(<= R 39)")},
		{"calls", 40, strings.NewReplacer("(< X 1000000)", "(< X 1038)")},
	} {
		result := decideText(t, c.fault.Replace(shapeText(c.shape, c.count)), withoutSearch)
		if result.Status == prove.Proved {
			t.Errorf("%s of %d is proved despite its fault", c.shape, c.count)
		}
	}
}

func TestCodeWithoutLoopsGetsAClockOnAnyBudget(t *testing.T) {
	unit := load(t, shapeText("inputs", 12))
	proved := 0
	for budget := 1 << 16; budget < 1<<24; budget *= 2 {
		options := withoutSearch
		options.Budget = budget
		result := decide(t, unit, unit.Checked.Contracts[0], options)
		if result.Status != prove.Proved {
			continue
		}
		proved++
		if result.Steps == nil || result.Instructions == nil {
			t.Errorf("with a budget of %d there is no clock", budget)
		}
	}
	if proved == 0 {
		t.Error("no budget was enough for a proof")
	}
}

func BenchmarkLargeRoutines(b *testing.B) {
	for _, shape := range gen.ProofShapes {
		b.Run(shape.Name, func(b *testing.B) {
			unit := load(b, shape.Text(shape.Size))
			for b.Loop() {
				decide(b, unit, unit.Checked.Contracts[0], prove.Options{})
			}
		})
	}
}
