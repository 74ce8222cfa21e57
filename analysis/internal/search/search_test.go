package search

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/piton"
	"piton-lsp/piton/contract"
)

// TOTAL adds up N cells on the stack, and clears them.
const total = `(TOTAL (A N) ((I (NAT 0)))
  (PUSH-CONSTANT (NAT 0))
  (DL L () (PUSH-LOCAL I)) (PUSH-LOCAL N) (EQ) (TEST-BOOL-AND-JUMP T E)
  (PUSH-LOCAL A) (PUSH-LOCAL I) (ADD-ADDR) (FETCH) (ADD-NAT)
  (PUSH-CONSTANT (NAT 0)) (PUSH-LOCAL A) (PUSH-LOCAL I) (ADD-ADDR) (DEPOSIT)
  (PUSH-LOCAL I) (ADD1-NAT) (POP-LOCAL I) (JUMP L)
  (DL E () (RET)))
(:contract TOTAL (:takes (A (ADDR (NAT 0 99))) (N NAT)) (:returns (R NAT)) `

func load(t *testing.T, text string) (*piton.State, []*contract.Contract, *contract.Contract) {
	t.Helper()
	unit := checked.Unit(t, "a.piton", text)
	return unit.State, unit.Checked.Contracts, unit.Checked.Contracts[0]
}

func TestSamplesAreTrueToTheRun(t *testing.T) {
	state, all, c := load(t, total+`
  (:requires (<= N (ROOM A)) (FORALL (K 1 N) (<= (CELL A (- K 1)) (CELL A K))))
  (:ensures (= R (OLD (SUM (K 0 N) (CELL A K)))))
  (:invariant L (= (STACK 0) (SUM (K 0 I) (OLD (CELL A K)))) (FORALL (K 0 N) (= (CELL A K) (IF (< K I) 0 (OLD (CELL A K)))))))`)
	loop := c.Invariants[0]
	lengths, offsets, returns := map[int64]bool{}, map[int64]bool{}, 0
	for _, sample := range AtLabels(t.Context(), state, all, c, []int{loop.Offset, AtReturn}) {
		claims := loop.Terms
		if sample.Offset == AtReturn {
			claims = c.Ensures
			returns++
		}
		onCall := terms.Apply(contract.Old, terms.Apply(contract.And, c.Requires...))
		for _, term := range append(slices.Clone(claims), onCall) {
			e := terms.Evaluator{Now: sample.Now, Old: sample.Old, Budget: 10_000}
			if holds, _ := e.Holds(term); !holds {
				t.Fatalf("%s is false: %s", term, e.Explain(term, state))
			}
		}
		offsets[sample.Now.Name(&contract.Term{Op: contract.Taken, Index: 0}).Number.Int64()] = true
		lengths[sample.Now.Name(&contract.Term{Op: contract.Taken, Index: 1}).Number.Int64()] = true
	}
	if returns < 100 || !lengths[0] || !lengths[7] || len(offsets) < 3 {
		t.Errorf("too little variety: %d runs, lengths %v, offsets %v", returns, lengths, offsets)
	}
}

func TestFalseInvariantsAreBroken(t *testing.T) {
	state, all, c := load(t, total+`(:requires (<= N (ROOM A)))
  (:invariant L (<= I N) (< I N) (FORALL (K 0 I) (= (CELL A K) (OLD (CELL A K)))) (FORALL (K 0 4294967296) (<= 0 K))))`)
	var got []string
	for _, b := range BreakInvariants(t.Context(), state, all, c) {
		got = append(got, fmt.Sprintf("%s: %s; arrival %d", b.Input, b.Values, b.Arrival))
	}
	want := []string{
		"TOTAL (ADDR (A . 0)) (NAT 0) with (A (NAT 0)): I = 0, N = 0; arrival 1",
		"TOTAL (ADDR (A . 0)) (NAT 1) with (A (NAT 1)): K = 0, (CELL A K) = 0, (OLD (CELL A K)) = 1; arrival 2",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestWordSize8(t *testing.T) {
	for requires, fails := range map[string]bool{
		"T":                      true,
		"(<= N 2)":               false,
		"(< N 4294967296)":       false,
		"(< N (EXPT 2 32))":      false,
		"(< N (* 255 255 255))":  false,
		"(< (CELL A 0) (+ N 1))": true,
	} {
		state, all, c := load(t, total+"(:requires (<= N (ROOM A)) "+requires+"))")
		found := AtWordSize8(t.Context(), state, all, c)
		if (found != nil) != fails || fails && !strings.HasSuffix(found.Message, "a NAT is from 0 to 255") {
			t.Errorf("%s: got %+v", requires, found)
		}
	}
}
