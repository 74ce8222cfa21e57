package debug

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
)

func openOn(t *testing.T, machine, text string) *Target {
	t.Helper()
	d, err := New(stateOf(t, text), Options{Machine: machines.Machine{Name: machine}})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// shown prints the frames with their locals, and the first scopes after those.
func shown(d *Target, scopes int) string {
	var text strings.Builder
	var add func(v debugging.Variable, depth int)
	add = func(v debugging.Variable, depth int) {
		fmt.Fprintf(&text, "%s = %s\n", v.Name, v.Value)
		for i := 0; depth > 0 && i < v.Children.Len; i++ {
			add(v.Children.At(i), depth-1)
		}
	}
	for i, frame := range d.Frames().All() {
		fmt.Fprintln(&text, frame.Name, frame.At)
		add(d.Scopes(i)[0].Variable, 1)
	}
	for _, scope := range d.Scopes(0)[1:scopes] {
		add(scope.Variable, 2)
	}
	return text.String()
}

func TestRAndIStepAsTheInterpreterDoes(t *testing.T) {
	for _, machine := range []string{machines.R, machines.I} {
		p, d := open(t, tour, false), openOn(t, machine, tour)
		for n := range 150 {
			for _, target := range []*Target{p, d} {
				switch {
				case n%11 == 10:
					do(target.StepBack(travel.ByStatement))
				case n%7 == 6:
					do(target.StepOver(travel.ByStatement))
				default:
					do(target.StepIn(travel.ByStatement))
				}
			}
			if got, want := shown(d, 3), shown(p, 3); got != want {
				t.Fatalf("%s after %d motions:\n%s\nwant\n%s", machine, n+1, got, want)
			}
		}
	}
}

func TestRAndIGoBackToTheSameState(t *testing.T) {
	for _, machine := range []string{machines.R, machines.I} {
		d := openOn(t, machine, tour)
		d.Limits.Interval = 16
		var states []string
		for range 120 {
			states = append(states, shown(d, 6))
			do(d.StepIn(travel.ByInstruction))
		}
		for n := len(states) - 1; n >= 0; n-- {
			do(d.StepBack(travel.ByInstruction))
			if shown(d, 6) != states[n] {
				t.Fatalf("%s differs at time %d", machine, n)
			}
		}
		for _, want := range []string{"TSP = (SYS-ADDR (TSTK . 16))", "TSTK[15] (dead) = (NAT 5)", "TSTK[16] (spare) ← TSP"} {
			if !strings.Contains(strings.Join(states, ""), want) {
				t.Errorf("%s never shows %s", machine, want)
			}
		}
	}
}

func TestFailureOnRAndICanBeMended(t *testing.T) {
	for machine, psw := range map[string]string{machines.R: "ILLEGAL-SUB1-NAT-INSTRUCTION", machines.I: "ILLEGAL-DECR_<TSP>_<TSP>{N}-INSTRUCTION"} {
		d := openOn(t, machine, "(MAIN () () (PUSH-CONSTANT (NAT 0)) (SUB1-NAT) (RET))")
		do(d.Start())
		if o := d.Outcome(); o.Name != psw || !strings.Contains(o.Failure, "a NAT is from 0") {
			t.Fatalf("%s: %+v", machine, o)
		}
		top, _ := d.Evaluate("$top", 0)
		if _, err := d.Set(top, "$TSP", 0); err == nil {
			t.Errorf("%s took a SYS-ADDR", machine)
		}
		if _, err := d.Set(top, "5", 0); err != nil {
			t.Fatal(err)
		}
		do(d.Start())
		if top, _ = d.Evaluate("$top", 0); d.Outcome().Name != "HALT" || top.Value != "(NAT 4)" {
			t.Errorf("%s ends with %s and %s", machine, d.Outcome().Name, top.Value)
		}
	}
}
