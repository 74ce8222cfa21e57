package profile

import (
	"bytes"
	"context"
	"fmt"
	"strings"
	"testing"

	pprof "github.com/google/pprof/profile"

	"piton-lsp/backend"
	"piton-lsp/internal/output/coverage"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

func collect(t *testing.T, text string) (*backend.Run, *Profile) {
	t.Helper()
	unit := checked.Unit(t, "<stdin>", text)
	run, p, err := Collect(t.Context(), unit.State, backend.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return run, p
}

func parsed(t *testing.T, p *Profile) *pprof.Profile {
	t.Helper()
	var data bytes.Buffer
	if err := p.WritePprof(&data); err != nil {
		t.Fatal(err)
	}
	out, err := pprof.Parse(&data)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestEveryViewSumsToTheClock(t *testing.T) {
	for seed := range 200 {
		run, p := collect(t, gen.Program(gen.Rand(seed), []int{8, 32, 100}[seed%3]))
		m := interp.New(p.State)
		tally := m.StartTally()
		m.Run(run.Steps)
		want := Cost{run.Steps, backend.Clock(p.State, tally)}

		var byPlace, byLine, bySample Cost
		for i, program := range p.State.Programs {
			for offset := range program.Body {
				byPlace.add(p.At(piton.Place{Program: i, Offset: offset}))
			}
		}
		for _, line := range p.Lines() {
			byLine.add(line.Cost)
		}
		for _, sample := range parsed(t, p).Sample {
			bySample.add(Cost{uint64(sample.Value[0]), uint64(sample.Value[1])})
		}
		if p.Total.Cost != want || byPlace != want || byLine != want || bySample != want {
			t.Fatalf("seed %d: the total is %v, places %v, lines %v and samples %v; want %v", seed, p.Total.Cost, byPlace, byLine, bySample, want)
		}
	}
}

const pingPong = `(:max-ctrl-stk-size 1000000)
(MAIN () ()
  (PUSH-CONSTANT (NAT 100000))
  (CALL PING)
  (RET))
(PING (N) ()
  (PUSH-LOCAL N) (TEST-NAT-AND-JUMP ZERO DONE)
  (PUSH-LOCAL N) (SUB1-NAT) (CALL PONG)
  (DL DONE () (RET)))
(PONG (N) ()
  (PUSH-LOCAL N) (CALL PING)
  (RET))
(IDLE () ()
  (RET))`

func TestRecursionFolds(t *testing.T) {
	_, p := collect(t, pingPong)
	if ping := p.Programs[1]; len(p.paths) != 4 || ping.Calls != 100_001 || ping.MaxTemp != 1 || ping.MaxCtrl != 2+3*200_001 {
		t.Errorf("%d paths, and PING has %+v", len(p.paths), ping)
	}
	for _, sample := range parsed(t, p).Sample {
		if root := sample.Location[len(sample.Location)-1].Line[0]; root.Function.Name != "MAIN" || len(sample.Location) > 1 && root.Line != 4 {
			t.Fatalf("a sample starts in %s, on line %d", root.Function.Name, root.Line)
		}
	}
}

func TestPathsAreBounded(t *testing.T) {
	// Each level calls the next from two places, which makes 2^19 paths.
	text := "(MAIN () () (CALL L0) (RET)) (L19 () () (RET))"
	for i := range 19 {
		text += fmt.Sprintf("(L%d () () (CALL L%d) (CALL L%[2]d) (RET))", i, i+1)
	}
	run, p := collect(t, text)
	if len(p.paths) > maxCounters/2 || p.Total.Steps != run.Steps || p.Programs[1].Calls != 1<<19 {
		t.Errorf("%d paths have %d of %d steps, and %d innermost calls", len(p.paths), p.Total.Steps, run.Steps, p.Programs[1].Calls)
	}
}

func TestLCOVAddsUpRuns(t *testing.T) {
	total, text := coverage.Total{}, new(strings.Builder)
	for range 2 {
		_, p := collect(t, "(MAIN () ()\n (NO-OP) (POP)\n (RET))\n(IDLE () () (RET))")
		total.Add(p.Coverage())
	}
	total.WriteLCOV(text)
	want := "TN: SF:<stdin> FN:1,MAIN FN:4,IDLE FNDA:2,MAIN FNDA:0,IDLE FNF:2 FNH:1 DA:2,2 DA:3,0 DA:4,0 LF:3 LH:1 end_of_record "
	if got := strings.ReplaceAll(text.String(), "\n", " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestCancelling(t *testing.T) {
	_, p := collect(t, pingPong)
	ctx, cancel := context.WithCancel(t.Context())
	run, part, err := Collect(ctx, p.State, backend.Options{Progress: func(backend.Progress) { cancel() }})
	if err != context.Canceled || run.Final.PSW != piton.Run || part.Total.Steps != run.Steps {
		t.Errorf("%v, with the psw %s and %d of %d steps", err, run.Final.PSW, part.Total.Steps, run.Steps)
	}
}
