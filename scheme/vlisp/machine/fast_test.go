package machine_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/schemegen"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
)

// A trial is a machine with its output.
type trial struct {
	*machine.Finite
	output *bytes.Buffer
}

func start(t testing.TB, image *sbc.Image, config machine.Config) trial {
	t.Helper()
	output := new(bytes.Buffer)
	config.Input = strings.NewReader(input)
	config.Output = output
	m, err := machine.NewFinite(image, config)
	if err != nil {
		t.Fatal(err)
	}
	return trial{m, output}
}

// catchUp steps the plain machine as far as the fast one has been asked to run, and compares them.
// Only a full heap may come at another step.
func catchUp(t testing.TB, plain, fast trial, limit uint64) {
	t.Helper()
	for plain.Running() && plain.Steps() < limit {
		plain.Step()
	}
	got, want := describe(fast.Failure()), describe(plain.Failure())
	if strings.Contains(got+want, "the heap is full") {
		return
	}
	if err := fast.Differs(plain.Finite); err != nil {
		t.Fatal(err)
	}
	if fast.Flush() != nil || plain.Flush() != nil || got != want || fast.output.String() != plain.output.String() {
		t.Fatalf("Run gives %q and %q, but Step %q and %q", fast.output, got, plain.output, want)
	}
}

// compareWithStep compares one whole run, and one in slices of random lengths.
func compareWithStep(t testing.TB, image *sbc.Image, config machine.Config, steps uint64) {
	t.Helper()
	random := rand.New(rand.NewPCG(steps, 5))
	plain, sliced, whole := start(t, image, config), start(t, image, config), start(t, image, config)
	for limit := uint64(0); limit < steps && sliced.Running(); {
		slice := min(steps-limit, 1+random.Uint64N(200+limit/4))
		limit += slice
		sliced.Run(slice)
		catchUp(t, plain, sliced, limit)
	}
	whole.Run(steps)
	catchUp(t, plain, whole, steps)
}

// compareAtEveryLimit starts a run for each step limit.
func compareAtEveryLimit(t *testing.T, image *sbc.Image, steps uint64) {
	t.Helper()
	config := machine.Config{HeapWords: len(image.Store) + 3000}
	plain := start(t, image, config)
	for limit := uint64(1); limit <= steps && plain.Running(); limit++ {
		fast := start(t, image, config)
		fast.Run(limit)
		catchUp(t, plain, fast, limit)
	}
}

func TestRunIsStepOnRandomPrograms(t *testing.T) {
	for seed := range uint64(30) {
		for _, text := range []string{schemegen.Program(seed), schemegen.Slipped(seed)} {
			image := compile(t, text)
			compareWithStep(t, image, machine.Config{HeapWords: int(seed%2) * (len(image.Store) + 3000)}, 100_000)
			if seed < 2 {
				compareAtEveryLimit(t, image, 1000)
			}
		}
	}
}

func TestRunIsStepOnConformanceImages(t *testing.T) {
	for i, c := range conformance.VLISP(t) {
		image := readImage(t, c)
		compareWithStep(t, image, machine.Config{HeapWords: 8000}, c.Steps+1)
		if i%16 == 0 {
			compareAtEveryLimit(t, image, 600)
		}
	}
}

func TestRunIsStepOnLongerPrograms(t *testing.T) {
	paths, _ := filepath.Glob("../testdata/*.vlisp")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		compareWithStep(t, compile(t, string(text)), machine.Config{}, 500_000)
	}
}

// A procedure that the decoder refuses still runs right, but ten times as slowly.
func TestCompiledCodeIsDecoded(t *testing.T) {
	for seed := range uint64(200) {
		text := schemegen.Program(seed)
		m := start(t, compile(t, text), machine.Config{})
		m.Run(100_000)
		if names := m.Undecoded(); names != nil {
			t.Fatalf("%q are left to Step, in:\n%s", names, text)
		}
	}
}

func TestRunIsStepAtEveryLimit(t *testing.T) {
	for name, text := range map[string]string{
		"a primitive is redefined while its callers wait": `(define (f n) (if (= n 0) (begin (set! + *) 1) (+ (f (- n 1)) (+ n 2)))) (list (f 3) (f 3))`,
		"not is redefined":             `(define (f x) (if (not (not (pair? x))) 1 (not (null? x)))) (define a (f 1)) (set! not list) (list a (f 1))`,
		"a global goes back and forth": `(define op +) (do ((i 0 (+ i 1)) (n 1 (op n 2))) ((= i 6) n) (set! op (if (odd? i) + *)))`,
		"a continuation is entered again": `(define k #f) (define n 0)
			(define (f a) (let ((b (+ a 1)) (c 0)) (list a (let ((d (call/cc (lambda (here) (set! k here) 0)))) (set! c (+ c d)) c) b)))
			(define r (f 1)) (set! n (+ n 1)) (if (< n 4) (k n) r)`,
		"arguments change places":  `(define (f a b c n) (if (= n 0) (list a b c) (f c a b (- n 1)))) (define (g a b) (f b b a 4)) (g 1 2)`,
		"rest arguments and apply": `(define (f a . r) (if (null? r) a (+ a (apply f r)))) (list (f 1) (f 1 2 3) (apply apply f 1 '((2))) (apply f 1 2))`,
		"values meet":              `(define (f x) (list (and x (< x 2)) (or (not x) x) (if x 1 x) (let ((y x)) (if y (f #f) y)) (<= 0 1 2))) (f 1)`,
		"a primitive fails deep":   `(define (f x) (if (pair? x) (cons (f (cdr x)) 1) (string->symbol x))) (map f '((1 2)))`,
		"a variable is read early": `(define (f) (define a (g)) (define (g) b) (define b 1) a) (+ 1 (f))`,
		"loops within a call":      `(define (f n) (+ 1 (do ((i 0 (+ i 1))) ((= i n) i) (let next ((j i)) (if (> j 0) (next (- j 1))))))) (f 3)`,
		"a constant is called":     `(define (f x) (let ((g 1)) (list x (g x 2)))) (f 3)`,
		"a wrong count":            `(define (f g) (+ 1 (g 1 2))) (f +) (f cons)`,
	} {
		t.Run(name, func(t *testing.T) { compareAtEveryLimit(t, compile(t, text), 2000) })
	}
}

func TestFusedPrimitivesTakeAnyValue(t *testing.T) {
	values := strings.Fields(`0 1 -1 7 -7 536870911 -536870912 #\a #\b "ab" (string#\a) '(1) (list#t) '#(1) (vector#t) #f car`)
	for _, call := range []string{
		"+ a b", "- a b", "* a b", "quotient a b", "remainder a b", "modulo a b", "< a b", "> a b", "<= a b", ">= a b", "= a b", "<= 0 a b",
		"char<? a b", "char=? a b", "set-car! a b", "vector-ref a b", "vector-set! a b 1", "string-ref a b", `string-set! a b #\c`, "string-set! a 0 b",
		"cdr a", "vector-length a", "string-length a", "char->integer a", "zero? a", "char? a", "integer? a", "procedure? a",
	} {
		for _, a := range values {
			for _, b := range values {
				text := strings.ReplaceAll("(define (f a b) ("+call+")) (f "+a+" "+b+")", "#", " #")
				image := compile(t, text)
				config := machine.Config{HeapWords: len(image.Store) + 1000}
				fast := start(t, image, config)
				fast.Run(enough)
				catchUp(t, start(t, image, config), fast, enough)
				if !strings.Contains(call, " b") {
					break
				}
			}
		}
	}
}
