package usertests

import (
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/syntax/source"
)

const contractedRoutines = `
(:data (COUNT (NAT 0)) (ROW (NAT 1) (NAT 2)) (ROWS (ADDR (ROW . 0))))
(BUMP (N) () (PUSH-GLOBAL COUNT) (PUSH-LOCAL N) (ADD-NAT) (POP-GLOBAL COUNT) (RET))
(:contract BUMP (:takes (N (NAT 0 9))) (:requires (< (+ COUNT 4294967295) 4294967300)) (:returns) (:ensures (<= COUNT (+ (OLD COUNT) 5))))
(LOOK (A) () (RET))
(:contract LOOK (:takes (X INT) (A (ADDR NAT))) (:requires (< X (ROOM A))))
(DEEP (A) () (RET))
(:contract DEEP (:takes (A (ADDR (ADDR NAT)))))
(DROP (N) () (PUSH-LOCAL N) (POPN) (RET))
(:contract DROP (:takes (X NAT) (N NAT)) (:returns (R BOOL)))
`

func TestContractsAreChecked(t *testing.T) {
	const look, spoil = "(PUSH-CONSTANT (INT 0)) (PUSH-CONSTANT (ADDR (ROW . 1))) (CALL LOOK)", "(PUSH-CONSTANT (BOOL T)) (PUSH-CONSTANT (ADDR (ROW . 1))) (DEPOSIT)"
	const deep = "(PUSH-CONSTANT (ADDR (ROWS . 0))) (CALL DEEP)"
	for _, c := range []struct{ clauses, main, want string }{
		{"(:call BUMP (NAT 5))", "", ""},
		{"(:call BUMP (NAT 6))", "", "the return from BUMP breaks its contract: expected (<= COUNT (+ (OLD COUNT) 5)), found COUNT = 6, (OLD COUNT) = 0"},
		{"(:call BUMP (NAT 10))", "", "the call of BUMP breaks its contract: expected (N (NAT 0 9)), found (NAT 10)"},
		{"(:data (COUNT (NAT 5))) (:call BUMP (NAT 1))", "", "found COUNT = 5"},
		{"(:data (COUNT (INT 1))) (:call BUMP (NAT 1))", "", "found COUNT = (INT 1), of another type"},
		{"(:call LOOK (INT 1) (ADDR (ROW . 1)))", "", "expected (< X (ROOM A)), found X = 1, (ROOM A) = 1"},
		{"(:call LOOK (ADDR (ROW . 1)))", "", "expected 2 values on the stack, found 1 value"},
		{"(:call DROP (NAT 7) (NAT 0))", "", "expected (R BOOL), found (NAT 7)"},
		{"(:call DROP (BOOL T) (NAT 7) (NAT 1))", "", "expected 1 value on the stack, found 0 values"},
		{"(:call DROP (BOOL T) (BOOL T) (NAT 7) (NAT 2))", "", "found 1 value of the caller's gone"},
		{"", "(PUSH-CONSTANT (NAT 3)) (CALL BUMP) (PUSH-CONSTANT (NAT 3)) (CALL BUMP)", ""},
		{"", "(PUSH-CONSTANT (NAT 5)) (CALL BUMP) (PUSH-CONSTANT (NAT 3)) (CALL BUMP)", "found COUNT = 5"},
		{"", "(PUSH-CONSTANT (NAT 6)) (PUSH-CONSTANT (SUBR BUMP)) (POP-CALL)", "found COUNT = 6, (OLD COUNT) = 0"},
		{"", look + look + deep, ""},
		{"", look + spoil + look, "expected (A (ADDR NAT)), found (ADDR (ROW . 1)), whose area at offset 1 holds (BOOL T)"},
		{"", deep + spoil + deep, "holds (ADDR (ROW . 0)), whose area at offset 1 holds (BOOL T)"},
		{"", "(DL L () (JUMP L)) (CALL BUMP)", "at the limit of 1000 steps"},
	} {
		text := contractedRoutines + "(MAIN () () " + c.main + " (RET)) (:test A " + c.clauses + ")"
		result, err := analysis.Analyze(t.Context(), source.NewFile("a.piton", text), analysis.Options{ErrorsOnly: true})
		if err != nil {
			t.Fatal(err)
		}
		suite, err := Run(t.Context(), result.Units[0], Options{MaxSteps: 1000, Profile: profile.New(result.Units[0].Checked.Outline)})
		if err != nil {
			t.Fatal(err, result.Diagnostics)
		}
		got := ""
		if r := suite.Results[0]; !r.Passed {
			got = r.Failures[0].Message
		}
		if !strings.HasSuffix(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s%s:\n got %s\nwant %s", c.clauses, c.main, got, c.want)
		}
	}
}
