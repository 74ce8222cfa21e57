package topiton_test

import (
	"flag"
	"fmt"
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/pregen"
	"piton-lsp/piton"
	"piton-lsp/piton/format"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/internal/topiton"
	"piton-lsp/syntax/source"
)

var seeds = flag.Uint64("seeds", 30, "the number of random programs")

func lower(t *testing.T, text string, options prescheme.Options) *prescheme.Pure {
	t.Helper()
	program, err := prescheme.Check(source.NewFile("test.prescheme", text)).Lower(options)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return program
}

func translate(t *testing.T, text string, options prescheme.PitonOptions) *prescheme.PitonProgram {
	t.Helper()
	program, err := lower(t, text, prescheme.Options{}).Piton(options)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return program
}

// run returns what FM8502 leaves in its memory.
func run(t *testing.T, program *prescheme.PitonProgram) topiton.Outcome {
	t.Helper()
	result, err := backend.Emulate(t.Context(), program.State, backend.Options{MaxSteps: 1e9})
	if err != nil {
		t.Fatal(err)
	}
	if failure := result.Run.Failure; failure != nil {
		t.Fatalf("%s, at %s for %s", failure.Reason, program.State.Instruction(failure.At).Span(), program.Source(failure.At).Text())
	}
	if !result.Agrees() || result.Run.Final.PSW != piton.Halt {
		t.Fatalf("the run ended with %s, and agreement is %v", result.Run.Final.PSW, result.Agrees())
	}
	return topiton.ReadOutcome(result.Data)
}

// checkText holds a translation to all that is promised of its text.
func checkText(t *testing.T, program *prescheme.PitonProgram) {
	t.Helper()
	result, err := analysis.Analyze(t.Context(), program.File, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range result.Diagnostics {
		t.Errorf("%s: %s, for %s", d.Span, d.Message, program.LineSource(d.Span.Line()).Text())
	}
	if edits, problem := format.Edits(result.Syntax); len(edits) > 0 || problem != nil {
		t.Errorf("the formatter has %d edits, and the problem %v", len(edits), problem)
	}
	temp, ctrl := result.Units[0].Flow.Bounds()
	if state := program.State; !temp.Bounded || int64(temp.Cells) != state.MaxTemp.Int64() || int64(ctrl.Cells) != state.MaxCtrl.Int64() {
		t.Errorf("the limits are %v and %v, but the bounds are %v and %v", state.MaxTemp, state.MaxCtrl, temp, ctrl)
	}
	for _, p := range program.State.Programs {
		for i := range p.Body {
			if at := p.Body[i].Span(); program.LineSource(at.Line()).File == nil {
				t.Fatalf("%s has no source", at)
			}
		}
	}
}

func expect(t *testing.T, text, input string, answer int32, output string) {
	t.Helper()
	for _, noInline := range []bool{false, true} {
		program, err := lower(t, text, prescheme.Options{NoInline: noInline}).Piton(prescheme.PitonOptions{Input: []byte(input), OutputBytes: len(output) + 1})
		if err != nil {
			t.Fatal(err)
		}
		checkText(t, program)
		if got := run(t, program); got.Status != topiton.Answered || got.Answer != answer || string(got.Output) != output {
			t.Errorf("%v: got %d and %q, want %d and %q", got.Status, got.Answer, got.Output, answer, output)
		}
	}
}

func TestConformance(t *testing.T) {
	for _, c := range conformance.PreScheme(t) {
		if c.FailsAt != 0 {
			// Nothing is promised of its run, but it still has a translation.
			translate(t, c.Source, prescheme.PitonOptions{})
		} else if c.ErrorAt == 0 {
			t.Run(c.Name, func(t *testing.T) { expect(t, c.Source, c.Input, c.Answer, c.Output) })
		}
	}
}

func TestRandomPrograms(t *testing.T) {
	for seed := range *seeds {
		if p := pregen.Generate(seed); !p.Failed {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { expect(t, p.Source, p.Input, p.Answer, p.Output) })
		}
	}
}

func TestStopsAreVisible(t *testing.T) {
	small := prescheme.PitonOptions{HeapWords: 12, OutputBytes: 3}
	for text, want := range map[string]topiton.Status{
		`(+ 1 (err 7 "no"))`: topiton.Erred,
		`(define *k* 0) (set! *k* 2) (+ 1 (case *k* ((0) 1) ((1) 2)))`: topiton.NoClause,
		`(define *k* 0) (set! *k* -1) (case *k* ((0) 1) ((1) 2)) 0`:    topiton.NoClause,
		`(define *k* 0) (set! *k* 2) (case *k* ((10) 1) ((1000) 2))`:   topiton.Erred,
		`(define *k* 1) (set! *k* 0) (+ 1 (quotient 1 *k*))`:           topiton.Failed,
		`(vector-ref (make-vector 10) 9)`:                              topiton.Answered,
		`(vector-ref (make-vector 11) 9)`:                              topiton.HeapFull,
		`(let loop () (make-vector 1) (loop))`:                         topiton.HeapFull,
		`(write-int 123) 0`:                                            topiton.Answered,
		`(let loop () (write "ab") (loop))`:                            topiton.OutputFull,
	} {
		t.Run(text, func(t *testing.T) {
			program := translate(t, text, small)
			checkText(t, program)
			if got := run(t, program).Status; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}

func TestHeapSize(t *testing.T) {
	for text, want := range map[string]int{
		`(define n 5) (define a (make-vector (* n 2))) (define b (make-vector 3)) (+ (vector-ref a 0) (vector-ref b 0))`: 16,
		`(do ((i 0 (+ i 1))) ((= i 3)) (newline)) (vector-ref (make-vector 4) 0)`:                                        6,
		`(do ((i 0 (+ i 1))) ((= i 3) 0) (vector-set! (make-vector 4) 0 i))`:                                             6 + topiton.DefaultHeapWords,
		`(vector-ref (make-vector (char->integer (read-char))) 0)`:                                                       1 + topiton.DefaultHeapWords,
	} {
		got := 0
		for _, area := range translate(t, text, prescheme.PitonOptions{}).State.Areas {
			if area.Name == "HEAP" {
				got = area.Values.Len
			}
		}
		if got != want {
			t.Errorf("%s has a heap of %d words, want %d", text, got, want)
		}
	}
}

func TestNamesBecomeLegalAndUnique(t *testing.T) {
	expect(t, `(define *heap* 1) (define *a.b* 2) (define *a/b* 3)
		(define (nil answer pc) (if (< answer 3) (nil (+ answer 1) (+ pc *a.b*)) (main! pc)))
		(define (main! ->x) (set! *heap* ->x) (set! *a.b* 0) (set! *a/b* (+ *a/b* 1)) (if (< *a/b* 9) (main! ->x) (+ *heap* *a/b*)))
		(nil 0 0)`, "", 15, "")
}

func TestImagesAndStrings(t *testing.T) {
	expect(t, `(define v (make-vector 4))
		(let ((n (read-image v 4 (current-input-port))))
		  (write (addr->string v)) (write "") (write "|") (write-image v n (current-output-port)) (vector-ref v 1))`,
		"ab\x00c\xff\xff\xff\xfexy", -2, "ab|ab\x00c\xff\xff\xff\xfe")
}

func TestOpeningAFileIsRefused(t *testing.T) {
	program := lower(t, "(newline)\n(port->integer (open-input-file \"x\"))", prescheme.Options{})
	_, translating := program.Piton(prescheme.PitonOptions{})
	_, emulating := program.Emulate(t.Context(), prescheme.EmulateOptions{})
	for _, err := range []error{translating, emulating} {
		refusal, ok := err.(*prescheme.Error)
		if !ok || refusal.Span.Text() != `(open-input-file "x")` || !strings.Contains(refusal.Message, "no files") {
			t.Errorf("got %v", err)
		}
	}
}

func TestEmulate(t *testing.T) {
	emulate := func(text string) *prescheme.Emulation {
		options := prescheme.EmulateOptions{Input: strings.NewReader("hello"), MaxSteps: 10_000, MaxOutput: 3}
		e, err := lower(t, text, prescheme.Options{}).Emulate(t.Context(), options)
		if err != nil {
			t.Fatal(err)
		}
		return e
	}
	e := emulate(`(do ((c (read-char) (read-char)) (n 0 (+ n 1))) ((eof-object? c) n) (make-vector n) (write-char c))`)
	if !e.Agrees || len(e.Levels) != 4 || e.Answer != 5 || e.Output != "hel" || e.OmittedOutput != 2 || e.Instructions <= e.Levels[2].Steps {
		t.Errorf("got %+v", e)
	}
	if e := emulate(`(let loop () (loop))`); !e.StepLimit || e.Agrees || len(e.Levels) != 1 {
		t.Errorf("an endless run gave %+v", e)
	}
	if e := emulate(`(err 1 "no")`); e.Failure == nil || e.Agrees || len(e.Levels) != 1 {
		t.Errorf("a failing run gave %+v", e)
	}
}
