package debug

import (
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

const contracted = `(DOWN (N) ()
  (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO E)
  (PUSH-LOCAL N) (SUB1-NAT)
  (CALL DOWN)
  (DL E () (RET)))
(:contract DOWN (:takes (N NAT)) (:requires (< 0 N)))
(ONE () () (PUSH-CONSTANT (NAT 1))
  (RET))
(:contract ONE (:returns (R NAT)) (:ensures (= R 2)))
(:test INNER (:call DOWN (NAT 200)))
(:test OWN (:call DOWN (NAT 0)))
(:test RETURN (:call ONE))
(:data (ROW (:repeat 40 (NAT 0))))
(MARK (A N) () (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO E)
  (PUSH-LOCAL N) (PUSH-LOCAL A) (PUSH-LOCAL N) (ADD-ADDR)
  (DEPOSIT)
  (PUSH-LOCAL A) (PUSH-LOCAL N) (SUB1-NAT) (CALL MARK)
  (DL E () (RET)))
(:contract MARK (:takes (A (ADDR NAT)) (N NAT))
  (:changes (A (MIN 31 (+ N 1))))
  (:ensures (< (- (CELL A 1) (OLD (CELL A 1))) (IF (= N 20) 1 2))))
(:test OLD (:call MARK (ADDR (ROW . 0)) (NAT 30)))
(:test STORE (:call MARK (ADDR (ROW . 0)) (NAT 31)))
(SLOW (N) () (DL L () (PUSH-LOCAL N)) (SUB1-NAT) (SET-LOCAL N)
  (TEST-NAT-AND-JUMP NOT-ZERO L) (RET))
(:contract SLOW (:takes (N NAT)) (:steps 100))
(:test STEPS (:call SLOW (NAT 50)))
`

func TestATestStopsAtABrokenContract(t *testing.T) {
	result, err := analysis.Analyze(t.Context(), source.NewFile(fileName, contracted), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	wants := []struct {
		line    int
		message string
	}{
		{4, "the call of DOWN breaks its contract: expected (< 0 N), found N = 0"},
		{2, "the call of DOWN breaks its contract: expected (< 0 N), found N = 0"},
		{8, "the return from ONE breaks its contract: expected (= R 2), found R = 1"},
		{18, "the return from MARK breaks its contract: expected (< (- (CELL A 1) (OLD (CELL A 1))) (IF (= N 20) 1 2)), found (CELL A 1) = 1, (OLD (CELL A 1)) = 0, N = 20"},
		{16, "the call of MARK breaks its contract: expected stores only into ROW at offsets 0 to 30, found a store into (ADDR (ROW . 31))"},
		{25, "the call of SLOW breaks its contract: expected a return by step 100, found that it runs on"},
	}
	onBothMachines(t, func(t *testing.T, onFM8502 bool) {
		for i, test := range result.Units[0].Checked.Tests {
			d, err := New(test.State, Options{Test: test, Machine: machineFor(onFM8502)})
			if err != nil {
				t.Fatal(err)
			}
			d.Limits.Interval = 16
			// The second time round, the monitor comes from a checkpoint.
			for range 2 {
				do(d.Continue())
				outcome := d.Outcome()
				if v := outcome.Verdict; v == nil || v.Passed || !strings.HasSuffix(v.Failures[0].Message, wants[i].message) {
					t.Fatalf("%s: verdict %+v", test.Name, v)
				}
				if line := d.Frames().At(0).At.Line() + 1; !onFM8502 && (line != wants[i].line || outcome.Failure != wants[i].message) {
					t.Errorf("%s: stopped on line %d with %q", test.Name, line, outcome.Failure)
				}
				d.GoTo(d.Now() / 2)
			}
		}
	})
}
