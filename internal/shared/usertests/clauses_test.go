package usertests

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/checked"
)

// INC adds 1 to N cells by recursion, from the last to the first, and takes 18N + 4 steps. TWICE
// calls it twice, and SPIN never returns.
const storingRoutines = `
(:data (ROW (NAT 5) (NAT 3) (NAT 4)) (COUNT (NAT 0)))
(:define (SORTED A N) (FORALL (P 0 N) (FORALL (Q 0 P) (<= (CELL A Q) (CELL A P)))))
(:define (DEPTH N) (IF (< N 1) 0 (+ 1 (DEPTH (- N 1)))))
(INC (A N) ((P (NAT 0)))
  (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO E)
  (PUSH-LOCAL A) (PUSH-LOCAL N) (SUB1-NAT) (SET-LOCAL N) (ADD-ADDR) (SET-LOCAL P)
  (FETCH) (ADD1-NAT) (PUSH-LOCAL P) (DEPOSIT) (NO-OP) (NO-OP)
  (PUSH-LOCAL A) (PUSH-LOCAL N) (CALL INC)
  (DL E () (RET)))
(TWICE (A N) () (PUSH-LOCAL A) (PUSH-LOCAL N) (CALL INC) (PUSH-LOCAL A) (PUSH-LOCAL N) (CALL INC) (RET))
(KEEP (A N) () (PUSH-GLOBAL COUNT) (POP-GLOBAL COUNT) (RET))
(SPIN (A N) () (DL L () (JUMP L)))
`

func contractOf(routine, clauses string) string {
	return fmt.Sprintf("(:contract %s (:takes (A (ADDR NAT)) (N NAT)) %s)", routine, clauses)
}

// failureOf returns the message of a file's only test, or "" if it passes.
func failureOf(t testing.TB, text string) string {
	t.Helper()
	suite, err := Run(t.Context(), checked.Unit(t, "a.piton", text), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if r := suite.Results[0]; !r.Passed {
		return r.Failures[0].Message
	}
	return ""
}

func TestClausesAboutResults(t *testing.T) {
	grew := func(by int) string {
		return fmt.Sprintf("(:ensures (FORALL (K 0 N) (= (CELL A K) (+ (OLD (CELL A K)) %d))))", by)
	}
	for _, c := range []struct{ routine, clauses, inc, want string }{
		{"INC", grew(1) + "(:changes (A N)) (:steps (+ (* 18 N) 4))", "", ""},
		{"INC", grew(2), "", "found K = 0, (CELL A K) = 6, (OLD (CELL A K)) = 5"},
		{"TWICE", grew(2) + "(:changes ROW)", grew(1) + "(:changes (A N))", ""},
		{"TWICE", grew(1), grew(1), "found K = 0, (CELL A K) = 7, (OLD (CELL A K)) = 5"},
		{"INC", "(:requires (SORTED A N))", "", "found P = 1, Q = 0, (CELL A Q) = 5, (CELL A P) = 3, so (<= (CELL A Q) (CELL A P)) is false"},
		{"KEEP", "(:ensures (NOT (EXISTS (K 0 N) (= (CELL A K) 4))))", "", "found K = 2, (CELL A K) = 4"},
		{"KEEP", "(:ensures (PERMUTED A N) (= (CELL A 3) 0) (= (CELL A -1) 0))", "", ""},
		{"TWICE", "(:ensures (PERMUTED A N))", "", "found the cells [7 5 6], which were [5 3 4]"},
		{"KEEP", "(:requires (APART A N A 1))", "", "found A = (ADDR (ROW . 0)), N = 3"},
		{"INC", "(:invariant E (= N 77))", "", ""},

		{"KEEP", "(:changes COUNT)", "", ""},
		{"KEEP", "(:changes)", "", "expected no store, found a store into (ADDR (COUNT . 0))"},
		{"KEEP", "(:changes (A 1) (A 99999999999999999999))", "", "expected stores only into ROW, found a store into (ADDR (COUNT . 0))"},
		{"TWICE", "(:changes (A (CELL A 1)))", "", ""},
		{"TWICE", "(:changes (A 2))", "", "expected stores only into ROW at offsets 0 to 1, found a store into (ADDR (ROW . 2))"},
		{"TWICE", "(:changes (A 1))", "(:changes ROW)", "the call of TWICE breaks its contract: expected stores only into ROW at offset 0, found a store into (ADDR (ROW . 2))"},
		{"TWICE", "(:changes ROW)", "(:changes (A (- N 4)))", "the call of INC breaks its contract: expected no store, found a store into (ADDR (ROW . 2))"},

		{"KEEP", "(:steps 4)", "", ""},
		{"KEEP", "(:steps N)", "", "expected a return by step 3, which is N, found that it runs on"},
		{"KEEP", "(:steps -1)", "", "expected a return by step -1, found that it runs on"},
		{"KEEP", "(:steps (EXPT 2 64))", "", ""},
		{"TWICE", "(:steps 122)", "(:steps 58)", ""},
		{"TWICE", "(:steps 121)", "(:steps 58)", "the call of TWICE breaks its contract: expected a return by step 121, found that it runs on"},
		{"TWICE", "(:steps 122)", "(:steps 57)", "the call of INC breaks its contract: expected a return by step 57, found that it runs on"},
		{"SPIN", "(:steps 300000)", "", "expected a return by step 300000, found that it runs on"},

		{"KEEP", "(:ensures (< 0 (EXPT 3 4294967296)))", "", "the return from KEEP is too costly to check: at (< 0 (EXPT 3 4294967296)), the run's budget of 30000000 operations is spent, or a definition recurses too deeply; try smaller data"},
		{"KEEP", "(:requires (< 0 (DEPTH 60000)))", "", "recurses too deeply; try smaller data"},
	} {
		text := storingRoutines + contractOf(c.routine, c.clauses)
		if c.inc != "" {
			text += contractOf("INC", c.inc)
		}
		// A test's own call and a nested one are checked in different ways, and must agree.
		const arguments = "(ADDR (ROW . 0)) (NAT 3)"
		text += "(MAIN () () (PUSH-CONSTANT (ADDR (ROW . 0))) (PUSH-CONSTANT (NAT 3)) (CALL " + c.routine + ") (RET))"
		for _, call := range []string{c.routine + " " + arguments, "MAIN"} {
			got := failureOf(t, text+"(:test A (:call "+call+"))")
			if !strings.HasSuffix(got, c.want) || c.want == "" && got != "" {
				t.Errorf("%s, with %s %s:\n got %s\nwant %s", call, c.clauses, c.inc, got, c.want)
			}
		}
	}
}

func TestALongPermutationShowsOneValue(t *testing.T) {
	const test = "(:test A (:data (BIG (:repeat 30 (NAT 0)) (NAT 1))) (:call INC (ADDR (BIG . 0)) (NAT 30)))"
	got := failureOf(t, storingRoutines+contractOf("INC", "(:ensures (IMPLIES (= N 30) (PERMUTED A 31)))")+test)
	if want := "found the value 0 in 0 cells, but in 30 on the call"; !strings.HasSuffix(got, want) {
		t.Errorf("got %s", got)
	}
}

// BenchmarkOldInARecursion should grow in step with the area, which each call sees under OLD.
func BenchmarkOldInARecursion(b *testing.B) {
	const clauses = "(:changes (A N)) (:ensures (IMPLIES (< 0 N) (= (CELL A 0) (+ (OLD (CELL A 0)) 1))))"
	for _, cells := range []int{10_000, 100_000} {
		text := fmt.Sprintf("(:max-ctrl-stk-size 1000000) %s %s (:test A (:data (BIG (:repeat %d (NAT 0)))) (:call TWICE (ADDR (BIG . 0)) (NAT %[3]d)))",
			storingRoutines, contractOf("INC", clauses), cells)
		b.Run(fmt.Sprint(cells), func(b *testing.B) {
			for b.Loop() {
				if got := failureOf(b, text); got != "" {
					b.Fatal(got)
				}
			}
		})
	}
}
