package debug

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/source"
)

// answerOf runs an expression as a program. It reports false if that fails.
func answerOf(t *testing.T, expression string) (string, bool) {
	t.Helper()
	program := vlisp.Check(source.NewFile("main.vlisp", expression))
	if !program.Proper {
		return "", false
	}
	image, err := program.Compile(vlisp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	m, err := machine.NewFinite(image, machine.Config{})
	if err != nil {
		t.Fatal(err)
	}
	m.Run(math.MaxUint64)
	return m.Answer()
}

func TestWatchesAgreeWithTheProgramAndChangeNothing(t *testing.T) {
	const definitions = `(define tree '((a . 1) (2 (3)) ("b" c) (#\a 4) 5)) (define v (vector 1 "b")) (define s (make-string 1 #\b))`
	samples := map[byte][]string{
		'i': {"0", "1", "-1", "2", "-7", "536870911", "-536870912"},
		'c': {`#\a`, `#\b`, `#\A`},
		's': {`""`, `"b"`, `"abcde"`, "s"},
		'v': {"'#()", "'#(1 (2))", "v"},
		'*': {"2", "'a", `#\a`, "#f", "'()", "'(2 a)", "'((a 1) (2 3))", "tree", "v", "s"},
	}
	d := launch(t, definitions+"(display 0)")
	d.Travel().Continue()(t.Context())
	store := slices.Clone(d.run().machine.Store())
	random := rand.New(rand.NewPCG(1, 2))
	agreed := 0
	for _, name := range slices.Sorted(maps.Keys(builtIns)) {
		b := builtIns[name]
		for range 12 {
			takes := b.takes
			if b.repeats {
				takes += strings.Repeat(takes[:1], random.IntN(3))
			}
			call := name
			for _, letter := range []byte(takes) {
				call += " " + samples[letter][random.IntN(len(samples[letter]))]
			}
			call = "(" + call + ")"
			got, err := d.Evaluate(call, 0)
			want, ok := answerOf(t, definitions+call)
			switch {
			case ok != (err == nil) || got.Value != want:
				t.Errorf("%s is %q with the error %v in a watch, and %q in a program", call, got.Value, err, want)
			case ok:
				agreed++
			}
		}
	}
	if agreed < 500 || !slices.Equal(store, d.run().machine.Store()) {
		t.Errorf("%d calls have an answer; the store must also stay as it was", agreed)
	}
}

func TestOnlyTheWholeResultOfAWatchMustFit(t *testing.T) {
	for _, call := range []string{"(+ 536870911 1 -2)", "(- 536870911 -1 2)"} {
		got, err := launch(t, "0").Evaluate(call, 0)
		if got.Value != "536870910" || err != nil {
			t.Errorf("%s is %q, with the error %v", call, got.Value, err)
		}
	}
}

func BenchmarkCondition(b *testing.B) {
	d := launch(b, "(define n 7) (define l (list 1 2)) (display n)")
	d.Travel().Continue()(b.Context())
	holds, err := d.CompileCondition("(and (pair? l) (< (+ n (car l)) 100) (= (remainder n 2) 1))")
	if err != nil {
		b.Fatal(err)
	}
	b.ReportAllocs()
	for b.Loop() {
		if ok, err := holds(); !ok || err != nil {
			b.Fatal(ok, err)
		}
	}
}

func BenchmarkConditionOnACopy(b *testing.B) {
	d := launch(b, "(define (small? l) (< (length l) 3)) (define l (list 1 2)) (display l)")
	d.Travel().Continue()(b.Context())
	holds, err := d.CompileCondition("(small? l)")
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if ok, err := holds(); !ok || err != nil {
			b.Fatal(ok, err)
		}
	}
}
