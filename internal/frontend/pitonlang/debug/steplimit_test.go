package debug

import (
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/shared/usertests"
	"piton-lsp/syntax/source"
)

func TestEveryMachineJudgesAStepLimitAsTheTestCommandDoes(t *testing.T) {
	const text = `(THREE () () (NO-OP) (NO-OP) (RET))
(SPIN () () (DL AGAIN () (CALL THREE)) (JUMP AGAIN))
(:contract THREE)
(:test JUST-ENOUGH (:call THREE) (:max-steps 3))
(:test ONE-SHORT (:call THREE) (:max-steps 2))
(:test ENDLESS (:call SPIN) (:max-steps 5001))
(:test STILL-RUNNING (:call SPIN) (:max-steps 7) (:expect (:psw RUN)))`
	result, err := analysis.Analyze(t.Context(), source.NewFile(fileName, text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	suite, err := usertests.Run(t.Context(), result.Units[0], usertests.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, machine := range machines.For(machines.Piton, machines.Debug) {
		for _, want := range suite.Results {
			d, err := New(want.Test.State, Options{Test: want.Test, Machine: machine})
			if err != nil {
				t.Fatal(err)
			}
			// The second time round, the run starts from a checkpoint.
			for range 2 {
				do(d.Continue())
				got := d.Outcome().Verdict
				if got == nil || got.Passed != want.Passed || !got.Passed && got.Failures[0].Message != want.Failures[0].Message {
					t.Fatalf("%s on %s: got %+v, want %+v", want.Test.Name, machine.Name, got, want)
				}
				d.GoTo(d.Now() / 2)
			}
		}
	}
}
