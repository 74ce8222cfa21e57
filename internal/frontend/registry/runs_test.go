package registry_test

import (
	"context"
	"fmt"
	"math/big"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

func analyzed(t *testing.T, name, text string) language.Document {
	t.Helper()
	document, err := registry.Choose("", name).Analyze(t.Context(), source.NewFile(name, text), language.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return document
}

func commanded(t *testing.T, name, text string, command language.CommandName, request language.Request) *language.Result {
	t.Helper()
	result, err := analyzed(t, name, text).Command(command)(t.Context(), request)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return result
}

// An impatientContext ends once it has been asked so many times. That stands in for a clock.
type impatientContext struct {
	context.Context
	left int
}

func (c *impatientContext) Err() error {
	if c.left == 0 {
		return context.Canceled
	}
	c.left--
	return nil
}

// Each run reaches its step limit within one slice, so it is interrupted only if it asks at its dear steps.
func TestARunAsksItsContextAtEachDearStep(t *testing.T) {
	const (
		vectors = "(define (f) (make-vector 10000 0) (f)) (:test t (f) 0) (f)"
		writer  = `(define s (make-string 10000 #\a)) (let loop () (display s) (loop))`
		compare = `(define s (make-string 10000 #\a)) (apply string=? (vector->list (make-vector 500 s)))`
		image   = "(define v (make-vector 1000)) (define (f) (write-image v 1000 (current-output-port)) (f)) (:test t (f) 0) (f)"
	)
	half := new(big.Int).Lsh(big.NewInt(1), 2000)
	wide := fmt.Sprintf(`(:word-size 4096) (MAIN () ((X (NAT %v)))
		(DL L () (PUSH-LOCAL X)) (PUSH-LOCAL X) (ADD-NAT) (POP) (JUMP L))`, half)
	for _, c := range []struct {
		name, text string
		command    language.CommandName
		request    language.Request
	}{
		{"a.vlisp", vectors, language.Run, language.Request{}},
		{"a.vlisp", vectors, language.Run, language.Request{Machine: "microcoded"}},
		{"a.vlisp", vectors, language.Run, language.Request{Profile: true}},
		{"a.vlisp", vectors, language.RunTest, language.Request{}},
		{"a.vlisp", vectors, language.Emulate, language.Request{}},
		{"a.vlisp", writer, language.Run, language.Request{}},
		{"a.prescheme", image, language.Run, language.Request{}},
		{"a.prescheme", image, language.Run, language.Request{Machine: "concrete"}},
		{"a.prescheme", image, language.RunTest, language.Request{}},
		{"a.prescheme", image, language.Emulate, language.Request{}},
		{"a.piton", wide, language.Run, language.Request{}},
		{"a.piton", wide, language.Run, language.Request{Profile: true}},
		{"a.vlisp", compare, language.Run, language.Request{MaxSteps: 1_000_000}},
	} {
		c.request.MaxSteps = max(c.request.MaxSteps, 4000)
		result, err := analyzed(t, c.name, c.text).Command(c.command)(&impatientContext{t.Context(), 100}, c.request)
		if err != context.Canceled && (result == nil || result.Ending != language.Interrupted) {
			t.Errorf("%s of %.40s with %+v was not interrupted: %v", c.command, c.text, c.request, err)
		}
	}
}

func TestOutputPastItsBoundIsCounted(t *testing.T) {
	for name, text := range map[string]string{
		"a.vlisp":     `(define s (make-string 4000 #\a)) (display s) (display s) (display s)`,
		"a.prescheme": "(define v (make-vector 1000)) (define (f) (write-image v 1000 (current-output-port))) (f) (f) (f) 0",
	} {
		run := commanded(t, name, text, language.Run, language.Request{MaxOutput: 100}).JSON.(schemerun.RunJSON)
		if len(run.Output) != 100 || run.Omitted != 11_900 {
			t.Errorf("%s keeps %d bytes and omits %d", name, len(run.Output), run.Omitted)
		}
	}
}

func TestTheStepLimitNamesThePlaceAndTheCalls(t *testing.T) {
	const text = "(define (spin n) (if (< n 0) n (spin n)))\n(define (outer) (+ 1 (spin 1)))\n(:test t (+ 1 (outer)) 0)\n(+ 1 (outer))"
	for _, name := range []string{"a.vlisp", "a.prescheme"} {
		request := language.Request{MaxSteps: 1000}
		result := commanded(t, name, text, language.Run, request)
		run := result.JSON.(schemerun.RunJSON)
		if run.Failure != nil || run.StoppedAt == nil || !strings.Contains(fmt.Sprint(*run.StoppedAt), "called from outer") {
			t.Errorf("%s: the run gives %+v", name, run)
		}
		if hint := result.Outcome().Results[0]; hint.At.Line() != 0 || !strings.Contains(hint.Tooltip, "line 2: called from outer") {
			t.Errorf("%s: the editor shows %+v", name, hint)
		}
		notes := commanded(t, name, text, language.RunTest, request).Tests[0].Failures[0].Related
		if len(notes) < 3 || notes[0].Span.Line() != 0 || notes[len(notes)-1].Span.Line() != 2 {
			t.Errorf("%s: the test has the notes %v", name, notes)
		}
	}
}

func TestATestCostsTheSameBesideAnyNumberOfDefinitions(t *testing.T) {
	for _, c := range []struct{ name, line string }{
		{"a.vlisp", "(define vN (list N)) (:test tN (car vN) N)"},
		{"a.vlisp", "(define (fN) (make-vector 2 N)) (define vN (fN)) (define wN (vector-ref vN 0)) (:test tN wN N)"},
		{"a.vlisp", "(define vN (let ((n N)) (lambda () (set! n (+ n 1)) n))) (:test tN (- (vN) 1) N)"},
		{"a.prescheme", "(define vN (make-vector N)) (:test tN (vector-ref vN 0) 0)"},
	} {
		var steps []uint64
		for _, count := range []int{2, 20} {
			var text strings.Builder
			for n := 1; n <= count; n++ {
				fmt.Fprintln(&text, strings.ReplaceAll(c.line, "N", fmt.Sprint(n)))
			}
			first := commanded(t, c.name, text.String()+"0", language.RunTest, language.Request{}).Tests[0]
			if !first.Passed {
				t.Errorf("%s: %s", c.line, first.Summary)
			}
			steps = append(steps, first.Steps)
		}
		if steps[0] != steps[1] {
			t.Errorf("%s: the steps grow with the file: %v", c.line, steps)
		}
	}
}

func TestLeavingOutDefinitionsChangesNoVerdict(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"a.vlisp", "(define v (list 1)) (:test a (begin (set-car! v 2) (car v)) 2) (:test b (car v) 1)", "++"},
		{"a.vlisp", "(define v (list 1)) (define w (set-car! v 2)) (:test a (car v) 2)", "+"},
		{"a.vlisp", "(define n 0) (define (up) (set! n (+ n 1))) (define w (up)) (:test a n 1)", "+"},
		{"a.vlisp", "(define c (let ((n 0)) (lambda () (set! n (+ n 1)) n))) (define w (c)) (:test a (c) 2)", "+"},
		{"a.vlisp", "(define v (list 1)) (define p (delay (car v))) (define w (force p)) (set-car! v 2) (:test a (force p) 1)", "+"},
		{"a.vlisp", "(define v (list 1)) (:test a 1 1) (set-car! v 0) (define w (quotient 1 (car v))) (:test b 1 1)", "+-"},
		{"a.vlisp", "(:test a 1 1) (define w (car 1))", "-"},
		{"a.vlisp", "(:test a 1 1) (define w (list later)) (define later 1)", "-"},
		{"a.vlisp", "(:test a 1 1) (define w (let loop () (loop)))", "-"},
		{"a.vlisp", "(:test a 1 1) (define w (exit))", "-"},
		{"a.vlisp", "(define w (close-output-port (current-output-port))) (:test a (begin (display 1) 1) 1)", "-"},
		{"a.prescheme", "(define v (make-vector 1)) (define w (begin (vector-set! v 0 2) 0)) (:test a (vector-ref v 0) 2) 0", "+"},
		{"a.prescheme", "(define v (make-vector 1)) (define w (vector-ref v 5)) (:test a 1 1) 0", "-"},
		{"a.prescheme", "(define v (make-vector 9)) (define w (make-vector 1)) (:test a (> (addr->integer w) 9) #t) 0", "+"},
	} {
		got := ""
		for _, test := range commanded(t, c.name, c.text, language.RunTest, language.Request{MaxSteps: 10_000}).Tests {
			got += map[bool]string{true: "+", false: "-"}[test.Passed]
		}
		if got != c.want {
			t.Errorf("%s gives %s, want %s", c.text, got, c.want)
		}
	}
}

func TestCheckReportsLimitsWithTheirPlace(t *testing.T) {
	for _, c := range []struct {
		name, text string
		code       diag.Code
	}{
		{"a.vlisp", "0\n(make-vector 4194304 0)", diag.CertainFailure},
		{"a.vlisp", "(define n 16777216)\n(make-string n)", diag.CertainFailure},
		{"a.vlisp", "0\n\"" + strings.Repeat("a", 1<<24) + "\"", diag.LimitExceeded},
		{"a.prescheme", "0\n(vector-ref (make-vector 67108865) 0)", diag.CertainFailure},
		{"a.prescheme", "0\n(+" + strings.Repeat(" 1", 1_000_000) + ")", diag.LimitExceeded},
	} {
		found := analyzed(t, c.name, c.text).Findings()
		if len(found.Diagnostics) != 1 || found.Diagnostics[0].Code != c.code || found.Diagnostics[0].Span.Line() != 1 {
			t.Errorf("%.40q gives %d diagnostics, and not one %s on line 2", c.text, len(found.Diagnostics), c.code)
		}
		if found.Proper != (c.code == diag.CertainFailure) {
			t.Errorf("%.40q: proper is %v", c.text, found.Proper)
		}
	}
	if found := analyzed(t, "a.vlisp", "(make-vector 4194303 0)").Findings(); len(found.Diagnostics) > 0 {
		t.Errorf("the longest vector gives %v", found.Diagnostics)
	}
}
