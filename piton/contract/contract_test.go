package contract_test

import (
	"math/big"
	"testing"

	"piton-lsp/piton/contract"
	"piton-lsp/piton/proper"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

func condition(t *testing.T, text string) *contract.Term {
	t.Helper()
	file := source.NewFile("a.piton", "(G () () (RET)) (:contract G (:takes (A (ADDR NAT)) (N NAT) (P BOOL)) (:requires "+text+"))")
	forms := reader.Read(file).Forms
	checked := proper.Check(&proper.Source{Programs: []*sexp.Node{&forms[0]}, Contracts: []*sexp.Node{&forms[1]}})
	if len(checked.Contracts) != 1 {
		t.Fatal(text, checked.Problems.Items)
	}
	return checked.Contracts[0].Requires[0]
}

func TestTerms(t *testing.T) {
	known := map[string]int64{"N": 3, "P": 0, "(ROOM A)": 5, "(OFFSET A)": 2}
	values := func(variable *contract.Term) *big.Int { return big.NewInt(known[variable.String()]) }
	for _, c := range []struct {
		lisp, infix string
		holds       bool
	}{
		{"(= (- (* 19 N) 5) 52)", "19N - 5 = 52", true},
		{"(< (- N (+ N 1) -2) (+ N -2))", "N - (N + 1) - (-2) < N - 2", false},
		{"(>= (* 2 (ROOM A)) (* 3 (+ N (- (OFFSET A)))))", "2 room(A) >= 3(N - offset(A))", true},
		{"(> (* N 4294967296 4294967296) (MAX 0 (* 2 7)))", "N * 4294967296 * 4294967296 > max(0, 2 * 7)", true},
		{"(AND (OR P (<= N 3)) (NOT P))", "(P or N <= 3) and not P", true},
		{"(IMPLIES (IMPLIES P F) (= P (< N 4)))", "(P implies F) implies P = (N < 4)", false},
		{"(OR (AND) F)", "T or F", true},
	} {
		term := condition(t, c.lisp)
		if term.String() != c.lisp || term.Infix() != c.infix || term.Holds(values) != c.holds {
			t.Errorf("%s: got %s, %s, %v", c.lisp, term, term.Infix(), term.Holds(values))
		}
	}
}
