package backend_test

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/link"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

func unitOf(t testing.TB, text string) *analysis.Unit {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), source.NewFile("test.piton", text), analysis.Options{ErrorsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	unit, err := result.Only()
	if err != nil {
		t.Fatalf("%s\n%s", result.Diagnostics[0].Message, text)
	}
	return unit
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
		fmt.Fprintln(&text, e.Execution.Instructions, image.Registers[:link.RegisterTSP+1], image.Memory[image.Registers[link.RegisterTSP]:])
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
	var series backend.Series
	for seed := range 150 {
		r := gen.Rand(seed)
		state := unitOf(t, gen.Program(r, []int{32, 32, 32, 64}[seed%4])).State
		for range 4 {
			requireAsAlone(t, &series, state, backend.Options{MaxSteps: 1 + r.Uint64N(5000>>r.IntN(8))})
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
		(INDIRECT (AT N) () (PUSH-LOCAL AT) (PUSH-LOCAL N) (PUSH-CONSTANT (SUBR BUMP)) (POP-CALL) (RET))`)
	for i := range 300 {
		data := []string{
			"", "",
			fmt.Sprintf("(:data (B (:repeat 70 (NAT %d))))", i),
			fmt.Sprintf("(:data (A (:repeat %d (NAT 7))))", 60+r.IntN(30)),
			fmt.Sprintf("(:data (NEW%d (ADDR (NEW%[1]d . 1)) (INT -%[1]d)))", i),
		}[r.IntN(5)]
		fmt.Fprintf(&text, "(:test T%d %s (:call %s (ADDR (%c . %d)) (NAT %d)))\n",
			i, data, []string{"BUMP", "INDIRECT"}[r.IntN(2)], "AB"[r.IntN(2)], r.IntN(50), 1+r.IntN(70))
	}
	var series backend.Series
	for _, test := range unitOf(t, text.String()).Checked.Tests {
		requireAsAlone(t, &series, test.State, backend.Options{})
	}
}

func BenchmarkSeries(b *testing.B) {
	for _, size := range []int{200, 2000} {
		var text strings.Builder
		fmt.Fprintf(&text, "(:data (UNTOUCHED (:repeat %d (NAT 0))))", 500*size)
		for i := range size {
			fmt.Fprintf(&text, "(P%d (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET)) (:test T%[1]d (:call P%[1]d (NAT 1)))\n", i)
		}
		tests := unitOf(b, text.String()).Checked.Tests
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				var series backend.Series
				for _, test := range tests {
					if _, err := series.Run(b.Context(), test.State, backend.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
