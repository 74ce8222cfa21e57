package proper_test

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/internal/testsupport/contracttext"
	"piton-lsp/piton/contract"
)

// meanings lists what each name and each = in some terms was taken for.
func meanings(roots ...*contract.Term) string {
	kinds := map[contract.Op]string{
		contract.Taken: "taken", contract.Returned: "returned", contract.Local: "local", contract.Stack: "stack",
		contract.Area: "area", contract.AreaStart: "start",
	}
	var found []string
	terms.Walk(func(t *contract.Term) {
		if kind := kinds[t.Op]; kind != "" {
			found = append(found, fmt.Sprint(kind, t.Index))
		} else if word := map[contract.Op]string{contract.Bound: "bound", contract.Iff: "iff", contract.Equal: "equal"}[t.Op]; word != "" {
			found = append(found, word)
		}
	}, roots...)
	return strings.Join(found, " ")
}

func TestWhatNamesMean(t *testing.T) {
	for clause, want := range map[string]string{
		"(:invariant L (< N (OLD N)))":                  "local1 taken2",
		"(:invariant L (< K (OLD K)))":                  "local2 taken0",
		"(:invariant L (< I (OLD I)))":                  "local3 local3",
		"(:invariant L (< SIZE (ROOM (OLD P))))":        "taken2 taken1",
		"(:invariant L (< R (STACK 2)))":                "area3 stack2",
		"(:invariant L (= I (STACK 0)) (NOT I))":        "iff local3 stack0 local3",
		"(:invariant L (FORALL (N 0 N) (OLD (< N 1))))": "bound local1 bound",
		"(:ensures (< R (OLD R)))":                      "returned0 area3",
		"(:ensures (= I (CELL I 0)))":                   "equal area0 start0",
		"(:ensures (= (ROOM NEXT) (ROOM ROW)))":         "equal area2 start1",
		"(:ensures (= (OLD SIZE) (FIRST I)))":           "equal taken2 start0 bound",
		"(:changes NEXT (NEXT 1) (I R))":                "start2 area2 start0 area3",
	} {
		checked := contracttext.MustCheck(t, `
(:data (I (NAT 0)) (ROW (NAT 0) (NAT 0)) (NEXT (ADDR (ROW . 0))) (R (NAT 0)))
(:define (FIRST A) (CELL A 0))
(F (P N) ((K (NAT 0)) (I (NAT 0))) (POP-LOCAL I) (DL L () (RET)))
(:contract F (:takes (K NAT) (A (ADDR NAT)) (SIZE NAT)) (:returns (R NAT)) `+clause+")")
		if got := meanings(terms.Of(checked.Contracts[0])...); got != want {
			t.Errorf("%s: %s, want %s", clause, got, want)
		}
	}
}
