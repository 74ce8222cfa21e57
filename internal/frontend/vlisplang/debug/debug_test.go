package debug

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/internal/testsupport/schemegen"
	"piton-lsp/scheme/vlisp/sbc"
)

func launch(t testing.TB, text string) *target {
	t.Helper()
	path := filepath.Join(t.TempDir(), "main.vlisp")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	opened, err := Open(nil, debugging.Launch{Path: path})
	if err != nil {
		t.Fatal(err)
	}
	return opened.(*target)
}

// view is all that the user sees of the frames and their locals.
func view(d *target) string {
	var frames []string
	for i, frame := range d.Frames().All() {
		text := frame.Name
		for _, v := range d.Scopes(i)[0].Children.All() {
			text += fmt.Sprintf(" %s=%s", v.Name, v.Value)
		}
		frames = append(frames, text)
	}
	return strings.Join(frames, " < ")
}

func repeated(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i)
	}
	return text.String()
}

// Each program comes to (here) with the frames that it is paired with, or fails with them.
func programs() map[string]string {
	return map[string]string{
		"(define (f a) (+ 1 (let ((b 2)) (g)))) (define (g) (here) 0) (f 1)":                         "g < f a=1 b=2 < (top level)",
		"(let ((a 1)) (map (lambda (b) (here) b) '(2)))":                                             "(lambda) a=1 b=2 < (top level) a=1",
		"(define (f . r) (here) r) (define (g) (apply f 1 '(2))) (g)":                                "f r=(1 2) < (top level)",
		"(define (f a) (do ((i 0 (+ i 1))) ((= i 1) (g))) a) (define (g) (here) 0) (f 1)":            "g < f a=1 i=1 < (top level)",
		"(define (f a) (if (= a 0) (here)) (do () (#t (if (> a 0) (f 0)))) a) (f 1)":                 "f a=0 < f a=1 < (top level)",
		"(define (f) (let go ((a 1)) (if (= a 1) go (begin (here) a)))) ((f) 2)":                     "go go=#<procedure go> a=2 < (top level)",
		"(define (f a) (case (car a) ((1) (here) `(,a ,@a)) (else 0))) (f '(1))":                     "f a=(1) < (top level)",
		"(define (f a) (cond ((assq a '((b))) => (lambda (c) (here) c)))) (f 'b)":                    "(lambda) a=b c=(b) < (top level)",
		"(define (f a) (define b (begin (here) 1)) (force (delay (+ a b)))) (f 1)":                   "f a=1 b=<no value yet> < (top level)",
		"(define k (call/cc call/cc)) (if (procedure? k) (k 1)) (let ((a k)) (here) a)":              "(top level) a=1",
		"(define (f a) (for-each (lambda (b) (a b)) '(1))) (let ((c (call/cc f))) (here) c)":         "(top level) c=1",
		"(define (f a) (map (lambda (b) b) a)) (f '(1 . 2))":                                         "f a=(1 . 2) < (top level)",
		"(define (f a) a) (define (g b) (apply f b)) (g '(1 2))":                                     "g b=(1 2) < (top level)",
		"(define (f a) (do ((i 0)) (#t (car i))) a) (f 1)":                                           "f a=1 i=0 < (top level)",
		"(define (f a) (cons-stream a (begin (here) a))) (force (cdr (f 1))) 0":                      "(lambda) a=1 < (top level)",
		"(define (f a) (+ a 0.5)) (f 1)":                                                             "f a=1 < (top level)",
		"(define (f a) (a)) (f 1)":                                                                   "f a=1 < (top level)",
		repeated("(define v%[1]d %[1]d)", 300) + "(define (f a) (here) a) (f 1)":                     "f a=1 < (top level)",
		"(define (f a)" + repeated("(set! a %d)", 300) + "(g) a) (define (g) (here) 0) (f 1)":        "g < f a=299 < (top level)",
		"(define (f a) (if (> a 0) (f 0) (begin" + repeated("(set! a %d)", 300) + "(here) a)))(f 1)": "f a=299 < (top level)",
	}
}

func TestEveryStepLooksTheSameInBothDirections(t *testing.T) {
	for text, want := range programs() {
		d := launch(t, "(define (here) 0)"+text)
		var views, atHere []string
		for stop := (travel.Stop{}); stop.Reason == travel.Stepped; stop = d.Travel().StepIn(travel.ByStatement)(t.Context()) {
			at := d.Frames().At(0).At
			views = append(views, fmt.Sprint(at, view(d)))
			if at.Text() == "(here)" {
				atHere = append(atHere, view(d))
			}
		}
		if d.Outcome().Failure != "" {
			atHere = append(atHere, view(d))
		}
		if !slices.Equal(atHere, []string{want}) {
			t.Errorf("%.100s\nhas %q, want %q", text, atHere, want)
		}
		for _, want := range slices.Backward(views[max(0, len(views)-40):]) {
			d.Travel().StepBack(travel.ByStatement)(t.Context())
			if got := fmt.Sprint(d.Frames().At(0).At, view(d)); got != want {
				t.Fatalf("%.100s\ngoing back has %s, want %s", text, got, want)
			}
		}
	}
}

func TestCallsFollowTheMachineAtEveryInstruction(t *testing.T) {
	for text := range programs() {
		d := launch(t, "(define (here) 0)"+text)
		for d.Travel().StepIn(travel.ByInstruction)(t.Context()).Reason == travel.Stepped {
			r, count := d.run(), int32(0)
			registers := r.machine.Registers()
			for k := r.value(registers.Cont); k.word != sbc.Halt; k = k.cell(continuationNext) {
				count++
			}
			if count != r.top.base+r.top.pending || registers.Offset != r.instructions[r.address].offset {
				t.Fatalf("%.100s\nat time %d the run has %+v, and the machine %d continuations", text, r.time, r.top, count)
			}
			if seen := view(d); !strings.Contains(seen, "(top level)") || d.Frames().At(0).At.File == nil {
				t.Fatalf("%.100s\nat time %d the user sees %s", text, r.time, seen)
			}
		}
	}
}

func TestProgramsWithoutAStatement(t *testing.T) {
	for _, text := range []string{"", "(define (f) 1)"} {
		d := launch(t, text)
		if seen := view(d); seen != "(top level)" || d.Travel().Ended() {
			t.Errorf("%q starts with %s", text, seen)
		}
		if d.Travel().StepOut()(t.Context()).Reason != travel.Ended || d.Outcome().Failure != "" {
			t.Errorf("%q ends with %+v", text, d.Outcome())
		}
	}
}

func TestCollectedContinuationsAreForgotten(t *testing.T) {
	d := launch(t, `(define first (call/cc call/cc))
(if (procedure? first) (do ((i 0 (+ i 1))) ((= i 50000) (first 7)) (call/cc (lambda (k) (k i)))))
first`)
	d.Travel().Continue()(t.Context())
	if answer, _ := d.run().machine.Answer(); answer != "7" || len(d.run().captured) > 10_000 {
		t.Errorf("the answer is %s, and %d continuations are remembered", answer, len(d.run().captured))
	}
}

func BenchmarkContinue(b *testing.B) {
	d := launch(b, "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2)))))\n(define n (fib 25))\n(display n)")
	last := &travel.Breakpoint{Name: d.Frames().At(0).At.File.Name, Line: 2, Column: -1}
	for name, breakpoints := range map[string][]*travel.Breakpoint{"to the end": nil, "to a breakpoint": {last}} {
		b.Run(name, func(b *testing.B) {
			d.Travel().SetBreakpoints(breakpoints)
			for b.Loop() {
				d.Travel().GoTo(0)
				d.Travel().Continue()(b.Context())
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(d.run().machine.Steps()), "ns/step")
		})
	}
}

func BenchmarkDeepRecursion(b *testing.B) {
	d := launch(b, "(define (down n)\n(if (= n 0)\n0\n(+ 1 (down (- n 1)))))\n(down 1000000)")
	d.Travel().SetBreakpoints([]*travel.Breakpoint{{Name: d.Frames().At(0).At.File.Name, Line: 2, Column: -1}})
	b.Run("run", func(b *testing.B) {
		for b.Loop() {
			d.Travel().GoTo(0)
			d.Travel().Continue()(b.Context())
		}
	})
	b.Run("step back and forth", func(b *testing.B) {
		for b.Loop() {
			d.Travel().StepBack(travel.ByStatement)(b.Context())
			d.Travel().StepIn(travel.ByStatement)(b.Context())
		}
	})
	b.Run("locals of the deepest frame", func(b *testing.B) {
		for b.Loop() {
			d.Scopes(d.Frames().Len - 2)
		}
	})
}

func TestRandomMotionsInRandomPrograms(t *testing.T) {
	for seed := range uint64(25) {
		d, random := launch(t, schemegen.Slipped(seed)), rand.New(rand.NewPCG(seed, 0))
		travelling, plain := d.Travel(), d.run().machine.Clone()
		views := map[uint64]string{}
		for range 120 {
			depth := d.run().Depth()
			motions := []travel.Motion{
				travelling.StepIn(travel.ByStatement), travelling.StepIn(travel.ByLine), travelling.StepOver(travel.ByStatement),
				travelling.StepBack(travel.ByStatement), travelling.RestartFrame(0), travelling.StepOut(),
			}
			// Only the first four apply at the top level, where the others would leave little to see.
			motion := motions[random.IntN(min(len(motions), 4+depth))]
			if motion(t.Context()).Reason == travel.Ended {
				travelling.GoTo(random.Uint64N(travelling.Now() + 1))
			} else if d.run().InLibrary() {
				t.Fatalf("seed %d: a motion stops in the library, at time %d", seed, travelling.Now())
			}
			views[travelling.Now()] = view(d)
		}
		for _, time := range slices.Backward(slices.Sorted(maps.Keys(views))) {
			travelling.GoTo(time)
			if seen := view(d); seen != views[time] {
				t.Fatalf("seed %d: time %d has %s, and had %s", seed, time, seen, views[time])
			}
		}
		travelling.Continue()(t.Context())
		plain.Run(math.MaxUint64)
		got, _ := d.run().machine.Answer()
		if want, _ := plain.Answer(); got != want || d.run().machine.Steps() != plain.Steps() {
			t.Errorf("seed %d: the answer is %s after %d steps, want %s after %d", seed, got, d.run().machine.Steps(), want, plain.Steps())
		}
	}
}
