package backend_test

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/link"
	"piton-lsp/internal/testsupport/checked"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
)

func unitOf(t testing.TB, text string) *analysis.Unit {
	t.Helper()
	return checked.Unit(t, "test.piton", text)
}

// outcome describes all that a test can see of an emulation.
func outcome(e *backend.Emulation) string {
	var text strings.Builder
	final := e.Run.Final
	fmt.Fprintln(&text, final.PSW, final.PC, e.Run.Steps, e.Run.Failure, e.Run.Calls, e.Mismatch)
	for _, object := range final.Temp.All() {
		text.WriteString(final.Format(object))
	}
	for _, areas := range [][]*piton.Area{final.Areas, e.Data} {
		for _, area := range areas {
			text.WriteString("\n" + area.Name)
			for _, object := range area.Values.All() {
				text.WriteString(final.Format(object))
			}
		}
	}
	if e.Execution != nil {
		image := e.Execution.Final
		fmt.Fprintln(&text, e.Execution.Instructions, image.Registers[link.RegisterPC])
		// A series leaves more room for the data, so the stack lies elsewhere.
		stack := image.Memory[image.Registers[link.RegisterTSP]:]
		fmt.Fprintln(&text, len(stack))
		for i, object := range final.Temp.Reversed().All() {
			text.WriteString(final.Format(e.Tables.Unlink(object.Type, stack[i])))
		}
	}
	return text.String()
}

func requireAsAlone(t *testing.T, series *backend.Series, state *piton.State, options backend.Options) {
	t.Helper()
	alone, _ := backend.Emulate(t.Context(), state, options)
	if alone == nil {
		alone = new(backend.Emulation)
		alone.Run, _ = backend.Interpret(t.Context(), state, options)
	}
	got, err := series.Run(t.Context(), state, options)
	if err != nil {
		t.Fatal(err)
	}
	if got, want := outcome(got), outcome(alone); got != want {
		t.Fatalf("in a series:\n%s\nalone:\n%s", got, want)
	}
}

func TestASeriesForgetsEarlierRunsOfRandomPrograms(t *testing.T) {
	for seed := range 150 {
		r := gen.Rand(seed)
		state := unitOf(t, gen.Program(r, []int{32, 32, 32, 64}[seed%4])).State
		series := backend.NewSeries(state, []*piton.State{state})
		for range 4 {
			requireAsAlone(t, series, state, backend.Options{MaxSteps: 1 + r.Uint64N(5000>>r.IntN(8))})
		}
	}
}

func TestASeriesGivesEachTestItsOwnData(t *testing.T) {
	r := gen.Rand(1)
	var text strings.Builder
	text.WriteString(`(:data (A (:repeat 100 (NAT 1))) (G (NAT 0)) (B (:repeat 70 (NAT 2))))
		(BUMP (AT N) ()
		  (DL LOOP () (PUSH-LOCAL AT)) (FETCH) (ADD1-NAT) (SET-GLOBAL G) (PUSH-LOCAL AT) (DEPOSIT)
		  (PUSH-LOCAL AT) (PUSH-CONSTANT (NAT 1)) (ADD-ADDR) (POP-LOCAL AT)
		  (PUSH-LOCAL N) (SUB1-NAT) (SET-LOCAL N) (TEST-NAT-AND-JUMP NOT-ZERO LOOP)
		  (PUSH-GLOBAL G) (RET))
		(INDEXED (AT N) ()
		  (DL LOOP () (PUSH-CONSTANT (ADDR (A . 0)))) (PUSH-LOCAL N) (ADD-ADDR) (FETCH) (POP-GLOBAL G)
		  (PUSH-LOCAL N) (ADD1-NAT) (POP-LOCAL N) (JUMP LOOP))
		(INDIRECT (AT N) () (PUSH-LOCAL AT) (PUSH-LOCAL N) (PUSH-CONSTANT (SUBR BUMP)) (POP-CALL) (RET))`)
	for i := range 300 {
		data := []string{
			"", "",
			fmt.Sprintf("(:data (B (:repeat 70 (NAT %d))))", i),
			fmt.Sprintf("(:data (A (:repeat %d (NAT 7))))", 60+r.IntN(60)),
			fmt.Sprintf("(:data (NEW%d (ADDR (NEW%[1]d . 1)) (INT -%[1]d)))", i),
		}[r.IntN(5)]
		fmt.Fprintf(&text, "(:test T%d %s (:call %s (ADDR (%c . %d)) (NAT %d)))\n",
			i, data, []string{"BUMP", "INDIRECT", "INDEXED"}[r.IntN(3)], "AB"[r.IntN(2)], r.IntN(50), 1+r.IntN(70))
	}
	for _, directive := range []string{"", "(:word-size 64)"} {
		unit := unitOf(t, directive+text.String())
		series := seriesOf(unit)
		for i, test := range unit.Checked.Tests {
			if i%3 == 0 {
				// A run that only the interpreter takes must leave no trace either.
				_ = series.Machine(unit.Checked.Tests[i/2].State).Run(1000)
			}
			requireAsAlone(t, series, test.State, backend.Options{})
		}
	}
}

func TestASeriesLoadsAStateThatIsSmallerThanAnother(t *testing.T) {
	unit := unitOf(t, `(:max-temp-stk-size 1000000) (:data (A (NAT 0))) (MAIN () () (RET))
		(:test SMALL) (:test HUGE (:data (A (:repeat 67000000 (NAT 0)))))`)
	e, err := seriesOf(unit).Run(t.Context(), unit.Checked.Tests[0].State, backend.Options{})
	if err != nil || !e.Agrees() {
		t.Errorf("got %+v and %v", e, err)
	}
}

func seriesOf(unit *analysis.Unit) *backend.Series {
	var states []*piton.State
	for _, test := range unit.Checked.Tests {
		states = append(states, test.State)
	}
	return backend.NewSeries(unit.State, states)
}

func BenchmarkSeries(b *testing.B) {
	for _, size := range []int{200, 2000} {
		var text strings.Builder
		fmt.Fprintf(&text, "(:data (UNTOUCHED (:repeat %d (NAT 0))))", 500*size)
		for i := range size {
			fmt.Fprintf(&text, "(P%d (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET)) (:test T%[1]d (:call P%[1]d (NAT 1)))\n", i)
		}
		unit := unitOf(b, text.String())
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				series := seriesOf(unit)
				for _, test := range unit.Checked.Tests {
					if _, err := series.Run(b.Context(), test.State, backend.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
