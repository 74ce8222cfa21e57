package usertests

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
)

func run(t *testing.T, text string, options Options) *Suite {
	t.Helper()
	unit := checked.Unit(t, "f.piton", text)
	suite, err := Run(t.Context(), unit, options)
	if err != nil {
		t.Fatal(err)
	}
	return suite
}

const library = `(:data (A (:repeat 20 (NAT 0))))
(NEXT (N) () (PUSH-LOCAL N) (ADD1-NAT) (SET-GLOBAL A) (RET))
(LOOP () () (DL L () (JUMP L)))
`

func TestVerdicts(t *testing.T) {
	for _, c := range []struct{ test, at, want string }{
		{"(:call NEXT (INT 0) (NAT 1)) (:expect (:temp-stk (NAT 2) (INT 0)))", "", ""},
		{"(:data (A (NAT 5))) (:call NEXT (NAT 1)) (:expect (:data (A (NAT 2))))", "", ""},
		{"(:call NEXT (INT 1)) (:expect (:psw ILLEGAL-ADD1-NAT-INSTRUCTION) (:temp-stk (INT 1)))", "", ""},
		{"(:call NEXT (NAT 1)) (:expect (:temp-stk (INT 2)))", "(:temp-stk (INT 2))", "the temporary stack: expected (INT 2), found (NAT 2)"},
		{"(:call NEXT (NAT 1)) (:expect (:temp-stk))", "(:temp-stk)", "the temporary stack: expected nothing, found (NAT 2)"},
		{"(:call NEXT (NAT 1)) (:expect (:data (A (NAT 2) (:repeat 18 (NAT 0)) (NAT 7))))", "(A (NAT 2) (:repeat 18 (NAT 0)) (NAT 7))",
			"A, first at index 19: expected … (NAT 0) (NAT 0) (NAT 7), found … (NAT 0) (NAT 0) (NAT 0)"},
		{"(:call NEXT (NAT 1)) (:expect (:data (A (NAT 2) (:repeat 9 (NAT 0)))))", "(A (NAT 2) (:repeat 9 (NAT 0)))", "A (20 values, not 10): expected … (NAT 0) (NAT 0), found …"},
		{"(:call NEXT (NAT 1)) (:expect (:psw OOPS))", "(:psw OOPS)", "the psw: expected OOPS, found HALT"},
		{"(:call NEXT (BOOL T))", "X", "the psw: expected HALT, found ILLEGAL-ADD1-NAT-INSTRUCTION: ADD1-NAT needs NAT"},
		{"(:call LOOP)", "X", "the psw: expected HALT, found RUN at the limit of 100 steps"},
	} {
		r := run(t, library+"(:test X "+c.test+")", Options{MaxSteps: 100}).Results[0]
		if r.Passed != (c.want == "") || len(r.Failures) != min(1, len(c.want)) {
			t.Errorf("%s: passed is %t, with %v", c.test, r.Passed, r.Failures)
		} else if !r.Passed && (r.Failures[0].Span.Text() != c.at || !strings.HasPrefix(r.Failures[0].Message, "test X, "+c.want)) {
			t.Errorf("%s: on %s, %s", c.test, r.Failures[0].Span.Text(), r.Failures[0].Message)
		}
	}
}

func TestFM8502RunsOnlyWhatLoads(t *testing.T) {
	for directive, want := range map[string]uint64{"": 6, "(:word-size 16)": 0, "(:max-temp-stk-size 4000000000)": 0} {
		text := library + directive + "(:test X (:call NEXT (NAT 1)))"
		for _, counts := range []Profile{nil, profile.New(checked.Unit(t, "f.piton", text).State)} {
			r := run(t, text, Options{Profile: counts}).Results[0]
			if !r.Passed || r.Steps != 4 || r.Instructions != want || r.Emulated != (want > 0) {
				t.Errorf("%q: %+v", directive, r)
			}
		}
	}
}

func TestChosenTestsShareAProfile(t *testing.T) {
	text := library + "(:test P (:call NEXT (NAT 1))) (:test Q (:call NEXT (INT 1))) (:test R (:call LOOP))"
	counts := profile.New(checked.Unit(t, "f.piton", text).State)
	results := run(t, text, Options{Only: []string{"p", "Q"}, Profile: counts}).Results
	count := func(program, offset int) uint64 {
		return counts.At(piton.Place{Program: program, Offset: offset}).Steps
	}
	if got := fmt.Sprint(len(results), results[0].Passed, results[1].Passed, count(0, 1), count(0, 3), count(1, 0)); got != "2 true false 2 1 0" {
		t.Errorf("the verdicts and counts are %s", got)
	}
}

func TestTheMachinesNeverDisagree(t *testing.T) {
	emulated := 0
	for seed := range 200 {
		r := run(t, gen.Program(gen.Rand(seed), 32)+"\n(:test ENTRY)", Options{}).Results[0]
		if r.Emulated {
			if emulated++; !r.Passed {
				t.Fatalf("seed %d: %s", seed, r.Failures[0].Message)
			}
		}
	}
	if emulated < 20 {
		t.Errorf("only %d runs were emulated", emulated)
	}
}
