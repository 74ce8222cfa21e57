package prove_test

import (
	"fmt"
	"math/big"
	"os"
	"strings"
	"testing"

	"piton-lsp/analysis/prove"
	"piton-lsp/piton/contract"
	"piton-lsp/piton/interp"
)

func TestLogarithmicClocksAgainstRuns(t *testing.T) {
	text, err := os.ReadFile("testdata/halving.piton")
	if err != nil {
		t.Fatal(err)
	}
	unit := load(t, string(text))
	for _, c := range unit.Checked.Contracts {
		result := decide(t, unit, c, withoutSearch)
		if result.Status != prove.Proved || !strings.Contains(show(result.Steps), "log2") {
			t.Errorf("%s is %s, with the clock %s: %v", c.Name, result.Status, show(result.Steps), result.Obligations)
			continue
		}
		for _, n := range []int64{0, 1, 2, 3, 4, 5, 7, 8, 9, 255, 256, 257} {
			state := load(t, fmt.Sprintf("%s (MAIN () () (PUSH-CONSTANT (NAT %d)) (CALL %s) (RET))", text, n, c.Name)).State
			machine := interp.New(state)
			if err := machine.Run(1_000_000); err != nil || machine.Running() {
				t.Fatal(c.Name, err)
			}
			// MAIN's push and return are not the routine's.
			seen := int64(machine.Steps()) - 2
			if said := result.Steps.Term.Eval(func(*contract.Term) *big.Int { return big.NewInt(n) }).Int64(); said < seen {
				t.Errorf("%s has the clock %s, but took %d steps on %d", c.Name, show(result.Steps), seen, n)
			}
		}
	}
}

const countDown = `(DOWN (N) () (DL L () (PUSH-LOCAL N)) (TEST-NAT-AND-JUMP ZERO E) (PUSH-LOCAL N) (SUB1-NAT) (POP-LOCAL N) (JUMP L) (DL E () (RET)))`

func TestStepsIsProvedOnlyIfTheClockIsWithinIt(t *testing.T) {
	withZ3 := withoutSearch
	withZ3.Solver = prove.Z3(findZ3(t), patience)
	for _, c := range []struct {
		term          string
		alone, helped prove.Status
	}{
		{"(+ 4 (* 6 N))", prove.Proved, prove.Proved},
		{"(+ 3 (* 6 N))", prove.Unknown, prove.Unknown},
		{"(+ 900 (* 900 (LOG2 N)))", prove.Unknown, prove.Unknown},
		{"(+ 10 (* 12 (QUOTIENT N 2)))", prove.Unknown, prove.Proved},
		{"(+ 9 (* 12 (QUOTIENT N 2)))", prove.Unknown, prove.Unknown},
	} {
		text := countDown + "(:contract DOWN (:takes (N NAT)) (:steps " + c.term + "))"
		if alone, helped := decideText(t, text, withoutSearch), decideText(t, text, withZ3); alone.Status != c.alone || helped.Status != c.helped {
			t.Errorf("%s is %s, and with Z3 %s", c.term, alone.Status, helped.Status)
		}
	}
}

func TestAnUnknownTellsTheNextStep(t *testing.T) {
	const same = `(USE (N) () (PUSH-LOCAL N) (CALL SAME) (RET)) (SAME (N) () (PUSH-LOCAL N) (RET))
		(:contract USE (:takes (N NAT)) (:returns (R NAT)) (:ensures %s)) (:contract SAME (:takes (N NAT)) (:returns (R NAT)))`
	for text, want := range map[string]string{
		`(SPIN () () (DL L () (JUMP L))) (:contract SPIN (:ends))`:                                        "it never returns",
		`(UP () ((I (NAT 0))) (DL L () (PUSH-LOCAL I)) (ADD1-NAT) (POP-LOCAL I) (JUMP L)) (:contract UP)`: "at word size 8 it fails",
		countDown + `(:contract DOWN (:takes (N NAT)) (:invariant L (< 0 N)))`:                            "(< 0 N) is false",
		fmt.Sprintf(same, "(= R N)"): "the contract of SAME says too little",
	} {
		result := decideText(t, text, withoutSearch)
		if said := fmt.Sprint(result.Obligations, result.Advice); result.Status != prove.Unknown || !strings.Contains(said, want) {
			t.Errorf("%s is %s: %s", text, result.Status, said)
		}
	}
	if result := decideText(t, fmt.Sprintf(same, "(< N 4000000000)"), withoutSearch); strings.Contains(result.Advice, "SAME") {
		t.Errorf("a callee is blamed for nothing: %s", result.Advice)
	}
}
