package tower

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"piton-lsp/analysis"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func compile(t testing.TB, text string) *sbc.Image {
	t.Helper()
	image, err := vlisp.Check(source.NewFile("test.vlisp", text)).Compile(vlisp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return image
}

func emulate(t testing.TB, text string, options Options) *Emulation {
	t.Helper()
	e, err := Emulate(context.Background(), compile(t, text), options)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// reentrant has closures, a continuation that is entered three times, input, output and garbage.
const reentrant = `
(define (counter) (let ((n 0)) (lambda () (set! n (+ n 1)) n)))
(define next! (counter))
(define (numbers n) (if (= n 0) '() (cons n (numbers (- n 1)))))
(define again #f)
(define seen '())
(define (main)
  (let ((round (call/cc (lambda (k) (set! again k) (next!)))))
    (set! seen (cons (apply + (numbers (* round 20))) seen))
    (write-char (read-char))
    (display round)
    (if (< round 4) (again (next!)) (list seen (string->symbol "done") "a\"b" #\space))))
(main)`

func TestTheWholeTowerAgrees(t *testing.T) {
	var told []string
	e := emulate(t, reentrant, Options{Input: strings.NewReader("abcdef"), Progress: func(text string) { told = append(told, text) }})
	const answer = `((3240 1830 820 210) done "a\"b" #\space)`
	if !e.Agrees || e.Answer != answer || e.Output != "a1b2c3d4" || e.Collections < 3 || e.ByteCodeSteps != e.Levels[0].Steps {
		t.Fatalf("got %+v", e)
	}
	var names []string
	for _, level := range e.Levels {
		names = append(names, level.Name)
		if !level.Agrees || level.Answer != answer || level.Steps == 0 {
			t.Errorf("got %+v", level)
		}
	}
	if got := strings.Join(names, ", "); got != "finite machine, abstract machine, concrete machine, Piton, FM8502" {
		t.Errorf("the levels are %s", got)
	}
	if len(told) < 3 || !strings.HasPrefix(told[0], "finite machine: ") {
		t.Errorf("the progress was %q", told)
	}

	result, err := analysis.Analyze(context.Background(), e.Piton.File, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, d := range result.Diagnostics {
		t.Errorf("the machine's Piton has at %s: %s", d.Span, d.Message)
	}
}

func TestTheAdditionsAgreeOnEveryLevel(t *testing.T) {
	e := emulate(t, `
		(define (table n rest) (if (= n 0) rest (table (- n 1) (cons (cons (make-string (remainder n 40)) n) rest))))
		(define long (make-string 33))
		(string-set! long 32 #\a)
		(display table)
		(list (assoc long (table 300 nil)) (random 10) (random 400000000) (random 400000000) (runtime) (cons-stream car 0.5))`, Options{})
	if !e.Agrees || e.Output != "#<procedure table>" || !strings.HasSuffix(e.Answer, "(#<procedure car> . #<procedure>))") {
		t.Errorf("got %+v", e.Levels)
	}
}

func TestTheSourceHasNoFindings(t *testing.T) {
	for _, d := range prescheme.Check(source.NewFile("machine.prescheme", Source())).Diagnostics {
		t.Errorf("%s: %s", d.Span, d.Message)
	}
	if withSetting(Source(), "largest-half-space", largestHalfSpace) != Source() {
		t.Error("the source has another largest half-space")
	}
}

func TestOutputIsCutAndStillCompared(t *testing.T) {
	e := emulate(t, `(define l (list 1 "é")) (set-cdr! (cdr l) l) (display "1 steps,\nanswer: 5") l`, Options{MaxOutput: 4})
	if !e.Agrees || e.Output != "1 st" || e.OmittedOutput != 14 || !strings.HasSuffix(e.Answer, "…") {
		t.Errorf("got %+v", e)
	}
}

func TestAFixedHeapThatIsFullOnlyBelow(t *testing.T) {
	e := emulate(t, `(string-length (make-string 3000))`, Options{HeapWords: 2000})
	if last := e.Levels[len(e.Levels)-1]; e.Agrees || !e.Levels[0].Agrees || last.Stopped != "the heap is full" {
		t.Errorf("got %+v", e)
	}
}

func TestNothingRunsBelowAFailureOrTheStepLimit(t *testing.T) {
	e := emulate(t, `(display "x") (open-input-file 5)`, Options{})
	if e.Agrees || e.Failure == nil || len(e.Levels) != 1 || e.Levels[0].Output != "x" {
		t.Errorf("after a failure got %+v", e)
	}
	e = emulate(t, `(let loop () (loop))`, Options{MaxSteps: 500})
	if e.Agrees || !e.StepLimit || len(e.Levels) != 1 || e.Levels[0].Steps != 500 {
		t.Errorf("at the limit got %+v", e)
	}
}

func TestFilesAreRefused(t *testing.T) {
	for call, want := range map[string]string{
		`(open-input-file "a")`:                    "this opens a file",
		`(with-output-to-file "a" (lambda () #t))`: "this opens a file",
		`(load "a")`: "this loads a file",
	} {
		_, err := Emulate(context.Background(), compile(t, "(newline) "+call), Options{})
		refused, ok := errors.AsType[*Error](err)
		if !ok || refused.Code != diag.Unsupported || !strings.HasPrefix(refused.Message, want) || refused.Span.Text() != call {
			t.Errorf("%s gives %v", call, err)
		}
	}
}

func TestCancelling(t *testing.T) {
	for _, level := range []string{"finite", "abstract"} {
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		_, err := Emulate(ctx, compile(t, `(do ((i 0 (+ i 1))) ((= i 100000) i))`), Options{Progress: func(text string) {
			if strings.HasPrefix(text, level) {
				cancel()
			}
		}})
		cancel()
		if !errors.Is(err, context.Canceled) {
			t.Errorf("on the %s machine got %v", level, err)
		}
	}
}

// instructionsPerStep is the cost on FM8502 of one step of the byte code, with collection but not loading.
func instructionsPerStep(t testing.TB, n int) float64 {
	const fib = "(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (display (fib %d)) (newline)"
	short, long := emulate(t, fmt.Sprintf(fib, 1), Options{}), emulate(t, fmt.Sprintf(fib, n), Options{})
	if !short.Agrees || !long.Agrees {
		t.Fatalf("got %+v and %+v", short, long)
	}
	return float64(long.Instructions-short.Instructions) / float64(long.ByteCodeSteps-short.ByteCodeSteps)
}

func TestAStepIsCheapOnFM8502(t *testing.T) {
	if cost := instructionsPerStep(t, 9); cost > 500 {
		t.Errorf("a step takes %.0f instructions", cost)
	}
}

func BenchmarkStepOnFM8502(b *testing.B) {
	var cost float64
	for b.Loop() {
		cost = instructionsPerStep(b, 15)
	}
	b.ReportMetric(cost, "instructions/step")
}

func BenchmarkEmulateTinyProgram(b *testing.B) {
	for b.Loop() {
		emulate(b, `(display "hello") (+ 1 2)`, Options{})
	}
}
