package terms_test

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"piton-lsp/internal/shared/terms"
	"piton-lsp/internal/testsupport/contracttext"
	"piton-lsp/piton/contract"
)

// A state has the cells of ROW and TOTAL, and the values of names by their text.
type state struct {
	areas [][]int64
	names map[string]terms.Value
}

func (s state) Name(name *contract.Term) terms.Value { return s.names[name.String()] }
func (s state) Length(area int) int                  { return len(s.areas[area]) }
func (s state) Cell(area, offset int) terms.Value    { return number(s.areas[area][offset]) }

func number(n int64) terms.Value { return terms.Number(big.NewInt(n)) }

var (
	secondOfRow = terms.Value{Number: big.NewInt(1), Area: 0}
	old         = state{[][]int64{{5, 3, 8, 1}, {10}}, map[string]terms.Value{"A": secondOfRow, "N": number(3)}}
	now         = state{[][]int64{{5, 1, 3, 8}, {12}}, map[string]terms.Value{"A": secondOfRow, "N": number(2), "(STACK 1)": number(7)}}
)

// read returns a term of any sort, as it stands in an invariant.
func read(t *testing.T, term string) *contract.Term {
	checked := contracttext.MustCheck(t, fmt.Sprintf(`
(:data (ROW (:repeat 4 (NAT 0))) (TOTAL (NAT 0)))
(:define (FACTORIAL N) (IF (<= N 0) 1 (* N (FACTORIAL (- N 1)))))
(:define (DEPTH N) (IF (<= N 0) 0 (+ 1 (DEPTH (- N 1)))))
(:define (FIRST P) (CELL P 0))
(:define (GAIN) (- (FIRST TOTAL) (OLD TOTAL)))
(F (A N) () (DL L () (RET)))
(:contract F (:takes (A (ADDR NAT)) (N NAT)) (:invariant L (LET ((VALUE %s)) T)))`, term))
	return checked.Contracts[0].Invariants[0].Terms[0].Args[1]
}

func TestValues(t *testing.T) {
	for term, want := range map[string]int64{
		"(CELL A 0)": 1, "(CELL A -1)": 5, "(CELL A -2)": 0, "(CELL A 2)": 8, "(CELL A 3)": 0, "(CELL ROW 0)": 5,
		"(CELL A (EXPT 2 64))": 0, "(CELL TOTAL 0)": 12, "(ROOM A)": 3, "(OFFSET A)": 1, "(ROOM ROW)": 4, "(STACK 1)": 7,

		"(QUOTIENT 7 2)": 3, "(QUOTIENT -7 2)": -4, "(QUOTIENT 7 -2)": -4, "(QUOTIENT -7 -2)": 3, "(QUOTIENT 7 0)": 0,
		"(REMAINDER 7 2)": 1, "(REMAINDER -7 2)": 1, "(REMAINDER 7 -2)": -1, "(REMAINDER -7 -2)": -1, "(REMAINDER -7 0)": -7,
		"(EXPT 2 10)": 1024, "(EXPT -2 3)": -8, "(EXPT 5 -1)": 1, "(EXPT 0 0)": 1, "(EXPT 0 -3)": 1, "(EXPT -1 (EXPT 10 30))": 1,
		"(LOG2 1)": 0, "(LOG2 7)": 2, "(LOG2 8)": 3, "(LOG2 0)": 0, "(LOG2 -8)": 0, "(LOG2 (EXPT 2 100))": 100,
		"(MIN 4 -1 2)": -1, "(MAX 4 -1 9)": 9, "(- 5)": -5, "(- 10 1 2)": 7,

		"(SUM (I 0 3) (CELL A I))": 12, "(SUM (I -2 2) I)": -2, "(SUM (I 3 1) 1)": 0, "(COUNT (I 0 4) (< 2 (CELL ROW I)))": 3,
		"(FORALL (I 0 3) (< I 3))": 1, "(FORALL (I 0 4) (< I 3))": 0, "(FORALL (I 2 2) F)": 1,
		"(EXISTS (I 0 3) (= I 3))": 0, "(EXISTS (I 0 4) (= I 3))": 1, "(EXISTS (I 2 2) T)": 0,
		"(SUM (N 0 N) (SUM (N 0 (+ N 2)) N))": 4,

		"(IF (< N 3) 10 20)": 10, "(CELL (IF F A ROW) 0)": 5, "(LET ((N 5) (M N)) (- N M))": 3, "(LET ((P A)) (ROOM P))": 3,
		"(= (< 1 2) T)": 1, "(IMPLIES F F)": 1, "(AND)": 1, "(OR)": 0,

		"(OLD N)": 3, "(OLD TOTAL)": 10, "(OLD (CELL A N))": 0, "(OLD (CELL A 0))": 3, "(CELL (OLD A) 0)": 1,
		"(LET ((K N)) (OLD (CELL A K)))": 1, "(OLD (FIRST A))": 3, "(GAIN)": 2, "(OLD (GAIN))": 0, "(FACTORIAL 5)": 120, "(FACTORIAL -5)": 1,

		"(APART ROW 1 A 3)": 1, "(APART ROW 2 A 1)": 0, "(APART A 1 ROW 2)": 0, "(APART A 0 ROW 4)": 1, "(APART ROW 4 A -1)": 1, "(APART ROW 9 TOTAL 9)": 1,
		"(PERMUTED A 3)": 1, "(PERMUTED A 2)": 0, "(PERMUTED A 0)": 1, "(PERMUTED A (EXPT 2 70))": 1, "(PERMUTED TOTAL 1)": 0,
	} {
		e := terms.Evaluator{Now: now, Old: old, Budget: 10_000}
		got, err := e.Eval(read(t, term))
		if err != nil || got.Number.Cmp(big.NewInt(want)) != 0 {
			t.Errorf("%s is %v, %v; want %d", term, got.Number, err, want)
		}
	}
}

func TestCostlyTermsRunOutOfBudget(t *testing.T) {
	for _, term := range []string{
		"(SUM (I 0 (EXPT 2 64)) I)", "(EXPT 3 (EXPT 2 40))", "(EXPT 3 100000000)", "(DEPTH 1000000000)", "(FACTORIAL 40000)",
		"(FORALL (I 0 10000) (FORALL (J 0 10000) T))",
	} {
		e := terms.Evaluator{Now: now, Old: old, Budget: 1_000_000}
		if _, err := e.Eval(read(t, term)); !errors.Is(err, terms.ErrBudget) {
			t.Errorf("%s gives the error %v", term, err)
		}
	}
}

func TestWalkingThroughDefinitions(t *testing.T) {
	term := read(t, "(+ (GAIN) (FACTORIAL (FIRST A)))")
	var names, recursive []string
	for _, d := range terms.Definitions(term) {
		names = append(names, d.Name)
		if terms.IsRecursive(d) {
			recursive = append(recursive, d.Name)
		}
	}
	if !slices.Equal(names, []string{"GAIN", "FIRST", "FACTORIAL"}) || !slices.Equal(recursive, []string{"FACTORIAL"}) {
		t.Errorf("definitions %v, of which %v are recursive", names, recursive)
	}
	if !terms.Uses(term, contract.Old) || terms.Uses(term, contract.Sum) {
		t.Error("the term should use OLD, through GAIN, and no SUM")
	}
	for text, want := range map[string]bool{"(< (OLD TOTAL) (MAX 1 TOTAL))": true, "(MIN 1 2)": false, "(OLD (+ TOTAL 1))": false, "(ROOM ROW)": false} {
		if terms.IsPlain(read(t, text)) != want {
			t.Errorf("%s is plain: want %v", text, want)
		}
	}
}
