package tests

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

const routines = `(NEXT (N) () (PUSH-LOCAL N) (ADD1-NAT) (RET))
(LOOP () () (DL L () (JUMP L)))
`

func run(ctx context.Context, t *testing.T, text string) ([]Verdict, error) {
	t.Helper()
	file, err := analysis.Analyze(t.Context(), source.NewFile("a.piton", text), analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return Run(ctx, file, Options{MaxSteps: 50})
}

func TestEachTestHasAVerdict(t *testing.T) {
	verdicts, err := run(t.Context(), t, routines+`
		(:test RIGHT (:call NEXT (NAT 1)) (:expect (:temp-stk (NAT 2))))
		(:test WRONG (:call NEXT (NAT 1)) (:expect (:temp-stk (NAT 3))))
		(:test ENDLESS (:call LOOP))
		(:test BRIEF (:call LOOP) (:max-steps 7))`)
	var got []string
	for _, v := range verdicts {
		got = append(got, fmt.Sprint(v.Name, " ", v.Passed, v.Steps, len(v.Failures)))
	}
	if want := "RIGHT true 3 0, WRONG false 3 1, ENDLESS false 50 1, BRIEF false 7 1"; err != nil || strings.Join(got, ", ") != want {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestFilesWithoutVerdicts(t *testing.T) {
	const tested = routines + "(:test A (:call LOOP))"
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		ctx  context.Context
		text string
		want error
	}{
		{t.Context(), routines, nil},
		{t.Context(), "(defn f () 1)", nil},
		{t.Context(), tested + "(BAD () () (JUMP NOWHERE))", analysis.ErrImproper},
		{cancelled, tested, context.Canceled},
	} {
		verdicts, err := run(c.ctx, t, c.text)
		if len(verdicts) > 0 || !errors.Is(err, c.want) {
			t.Errorf("%s: want %v, got %v, %v", c.text, c.want, verdicts, err)
		}
	}
}
