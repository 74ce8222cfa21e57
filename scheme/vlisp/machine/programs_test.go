package machine_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/schemegen"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

const enough = 1 << 30

func compileWith(t testing.TB, text string, options vlisp.Options) *sbc.Image {
	t.Helper()
	image, err := vlisp.Check(source.NewFile("test.vlisp", text)).Compile(options)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return image
}

func compile(t testing.TB, text string) *sbc.Image {
	t.Helper()
	return compileWith(t, text, vlisp.Options{})
}

func TestConformanceSources(t *testing.T) {
	for _, c := range conformance.VLISP(t) {
		got, _ := runFinite(t, compile(t, c.Source), machine.Config{HeapWords: 8000}, enough)
		if got.answer != c.Answer || (got.failure != "") != c.Fails {
			t.Errorf("%s: got %+v, want %q", c.Name, got, c.Answer)
		}
	}
}

func TestRandomProgramsAgree(t *testing.T) {
	const seeds, steps = 12, 30_000
	failed := 0
	for seed := range uint64(seeds) {
		text := schemegen.Program(seed)
		if got := runAll(t, compile(t, text), machine.Config{}, steps); got.failure != "" {
			t.Fatalf("seed %d: %s in\n%s", seed, got.failure, text)
		}
		got := runAll(t, compile(t, schemegen.Slipped(seed)), machine.Config{}, steps)
		if got.failure != "" {
			failed++
		}
		if got.failure != "" && !strings.Contains(got.failure, " @") {
			t.Errorf("seed %d: %s has no place", seed, got.failure)
		}
	}
	if failed < seeds/4 {
		t.Errorf("only %d programs with slips failed", failed)
	}
}

// Collecting at every allocation is slow, so a small heap stands in for it on more and longer runs.
func TestRandomProgramsAgreeInASmallHeap(t *testing.T) {
	collections := 0
	for seed := uint64(100); seed < 250; seed++ {
		image := compile(t, schemegen.Program(seed))
		want := runMicrocoded(t, image, machine.Config{}, enough)
		got, m := runFinite(t, image, machine.Config{HeapWords: len(image.Store) + 2000}, enough)
		if got != want || got.answer == "" {
			t.Fatalf("seed %d: the finite machine gives\n%+v\nand the microcoded one\n%+v", seed, got, want)
		}
		collections += m.Collections()
	}
	if collections < 100 {
		t.Errorf("only %d collections", collections)
	}
}

func TestAnswers(t *testing.T) {
	for text, want := range map[string]string{
		`(list (+ 536870911 1 -1) (* 65536 65536 65536 0) (- -536870911 1) (- 5))`:                                                   "(536870911 0 -536870912 -5)",
		`(list (modulo -7 2) (modulo 7 -2) (remainder -7 2) (quotient -7 2))`:                                                        "(1 -1 -1 -3)",
		`(list (< -1 0 1) (< 1 2 2) (>= 2 2 1) (char<? #\a (integer->char 200)))`:                                                    "(#t #f #t #t)",
		`(list (make-string 2) (make-vector 1) car (current-input-port))`:                                                            `("  " #(#<unspecified>) #<procedure car> #<input-port>)`,
		`(list (string=? "abcde" "abcde" "abcde") (string=? "abcde" "abcdf"))`:                                                       "(#t #f)",
		`(define s (make-string 1 #\a)) (define a (string->symbol s)) (string-set! s 0 #\b) (eq? a 'a)`:                              "#t",
		`(list (peek-char) (read-char) (read) (read) (read))`:                                                                        `(#\o #\o ne (2 3) #<eof>)`,
		`(eq? (current-output-port) (current-output-port))`:                                                                          "#t",
		`(call/cc (lambda (k) (+ 1 (k 2))))`:                                                                                         "2",
		`(apply call/cc (list (lambda (k) (apply apply k '((3))))))`:                                                                 "3",
		`(define k #f) (define n 0) (define r (list 1 (call/cc (lambda (c) (set! k c) 0)) 3)) (set! n (+ n 1)) (if (< n 4) (k n) r)`: "(1 3 3)",
		`(exit) 1`:          "0",
		`(exit '(a "b")) 1`: `(a "b")`,
	} {
		if got := runAll(t, compile(t, text), machine.Config{}, enough); got.answer != want {
			t.Errorf("%s: got %+v, want %s", text, got, want)
		}
	}
}

func TestTailCallsTakeNoSpace(t *testing.T) {
	image := compile(t, `
(define (a n) (cond ((= n 0) 'done) (else (b (- n 1)))))
(define (b n) (let ((m n)) (apply c (list m))))
(define (c n) (call/cc (lambda (k) (a n))))
(a 20000)`)
	got, m := runFinite(t, image, machine.Config{HeapWords: len(image.Store) + 300}, enough)
	if got.answer != "done" || m.Collections() <= 2048 {
		t.Fatalf("got %+v after %d collections", got, m.Collections())
	}
	history := m.History()
	stride := history[1].Number - history[0].Number
	if last := history[len(history)-1]; len(history) > 2048 || last.Number != 1+stride*(len(history)-1) || last.Number+stride <= m.Collections() {
		t.Errorf("the history has %d of %d collections, and ends in %+v", len(history), m.Collections(), last)
	}
}

func TestDeepRecursionAndLongApply(t *testing.T) {
	image := compile(t, `(define (ones n) (if (= n 0) '() (cons 1 (ones (- n 1))))) (apply + (apply list (ones 1000000)))`)
	got, m := runFinite(t, image, machine.Config{}, enough)
	if _, size := m.Heap(); got.answer != "1000000" || size <= m.History()[0].Size {
		t.Errorf("got %+v in %d words", got, size)
	}
}

func TestFullStores(t *testing.T) {
	image := compile(t, `(define (f n) (+ 1 (f n))) (f 0)`)
	config := machine.Config{HeapWords: 5000}
	if got, _ := runFinite(t, image, config, enough); !strings.HasPrefix(got.failure, "the heap is full: a half-space is fixed at 5000 words") {
		t.Errorf("got %+v", got)
	}
	if got := runMicrocoded(t, image, config, enough); !strings.HasPrefix(got.failure, "the store is full") {
		t.Errorf("got %+v", got)
	}
	for _, words := range []int{-1, 10, machine.MaxHeapWords + 1} {
		if _, err := machine.NewFinite(image, machine.Config{HeapWords: words}); err == nil {
			t.Errorf("a heap of %d words is accepted", words)
		}
	}
}

func TestFilesAndLoad(t *testing.T) {
	config := machine.Config{Folder: t.TempDir(), Load: vlisp.Load}
	for name, text := range map[string]string{
		"a.scm":   `(define from-a (list 'made (reverse '(1 2)) (length '(1)))) (set! n (+ n 1)) (load "b.scm")`,
		"b.scm":   `(define (from-b) (car n)) 'b`,
		"bad.scm": `(define`,
	} {
		if err := os.WriteFile(filepath.Join(config.Folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	const start = `(define n 1) (define (length x) 'mine) (define made (list (string->symbol "made"))) `
	for text, want := range map[string]string{
		start + `(list (load "a.scm") from-a n (eq? (car made) (car from-a)) (eq? (car made) (string->symbol "made")))`: "(b (made (2 1) mine) 2 #t #t)",
		start + `(load "a.scm") (list (from-b))`: "(car n) failed: car needs a pair, but found 2 @(car n) | called from top level @(from-b)",
		`(load "bad.scm")`:                       `cannot load "bad.scm": `,
		`(open-input-file "none")`:               `open-input-file cannot open "none": no such file`,
		`(with-output-to-file "out" (lambda () (write '(1 "a")))) (call-with-input-file "out" read)`:   `(1 "a")`,
		`(define p (open-input-file "b.scm")) (close-input-port p) (close-input-port p) (read-char p)`: "read-char needs an open port",
	} {
		if got := runAll(t, compile(t, text), config, enough); !strings.Contains(got.answer+got.failure, want) {
			t.Errorf("%s: got %+v, want %s", text, got, want)
		}
	}
	config.NoFiles = true
	for _, text := range []string{`(load "b.scm")`, `(open-output-file "out")`} {
		if got := runAll(t, compile(t, text), config, enough); !strings.Contains(got.failure, "may not use files") {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestMaxOutput(t *testing.T) {
	got, m := runFinite(t, compile(t, `(display "abc") (display "defg") 1`), machine.Config{MaxOutput: 4}, enough)
	if got.output != "abcd" || got.answer != "1" || m.OmittedOutput() != 3 {
		t.Errorf("got %+v, with %d bytes omitted", got, m.OmittedOutput())
	}
}

func TestContinue(t *testing.T) {
	m, err := machine.NewFinite(compile(t, `(define k #f) (define (f) (reverse '(1 2)))`), machine.Config{HeapWords: 20_000})
	if err != nil {
		t.Fatal(err)
	}
	m.CheckEachCollection(func(err error) { t.Fatal(err) })
	m.Run(enough)
	for _, line := range [][2]string{
		{`(+ 1 (call/cc (lambda (c) (set! k c) 1)))`, "2"},
		{`(car (f) 1)`, "car takes 1 argument"},
		{`(k 5)`, "6"},
		{`(let loop () (loop))`, ""},
		{`(let loop () (+ 1 (loop)))`, "the heap is full"},
		{`(define (reverse x) 'mine)`, "#<unspecified>"},
		{`(list (f) (reverse 1))`, "(mine mine)"},
	} {
		if err := m.Continue(compileWith(t, line[0], vlisp.Options{FirstTemplate: m.NextTemplate()})); err != nil {
			t.Fatal(err)
		}
		m.Run(100_000)
		answer, _ := m.Answer()
		if got := answer + describe(m.Failure()); !strings.Contains(got, line[1]) || m.Running() != (line[1] == "") {
			t.Errorf("%s: got %s, want %s", line[0], got, line[1])
		}
	}
}

func TestNotesTakeNoStep(t *testing.T) {
	const text = `(define x 1) (+ x 1) "a"`
	var notes []string
	config := machine.Config{Note: func(at source.Span, value string) { notes = append(notes, at.Text()+" is "+value) }}
	noted := runAll(t, compileWith(t, text, vlisp.Options{NoteValues: true}), config, enough)
	want := slices.Repeat([]string{"(+ x 1) is 2", `"a" is "a"`}, 3)
	if plain := runAll(t, compile(t, text), config, enough); noted != plain || !slices.Equal(notes, want) {
		t.Errorf("got %+v with the notes %q, and %+v without", noted, notes, plain)
	}
}

func TestTestValues(t *testing.T) {
	program := vlisp.Check(source.NewFile("test.vlisp", `(:test differs (list 1) '(2))`))
	image, err := program.Compile(vlisp.Options{Test: program.Program.Tests[0]})
	if err != nil {
		t.Fatal(err)
	}
	_, m := runFinite(t, image, machine.Config{}, enough)
	if equal, actual, expected, ok := m.TestValues(); equal || actual != "(1)" || expected != "(2)" || !ok {
		t.Errorf("got %v, %s, %s, %v", equal, actual, expected, ok)
	}
}

func TestAClonesRunIsTheSame(t *testing.T) {
	for seed := range uint64(10) {
		image := compile(t, schemegen.Program(seed))
		config := machine.Config{HeapWords: len(image.Store) + 3000}
		want, _ := runFinite(t, image, config, enough)
		var output bytes.Buffer
		config.Output = &output
		m, _ := machine.NewFinite(image, config)
		for m.Running() {
			m.Run(want.steps/7 + 1)
			copied := m.Clone()
			m.Redirect(nil, nil)
			m.Run(500)
			m = copied
		}
		if got := finish(t, m, &output, 0); got != want {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

func TestAClonesCollectionsAreTheSame(t *testing.T) {
	whole, _ := machine.NewFinite(compile(t, fib), machine.Config{HeapWords: 2000})
	m := whole.Clone()
	for step := range 10_000 {
		whole.Step()
		m.Step()
		if step%700 == 0 {
			m = m.Clone()
		}
	}
	if len(m.History()) == 0 || !slices.Equal(m.History(), whole.History()) {
		t.Errorf("got %v, want %v", m.History(), whole.History())
	}
}

func TestManyFormsTakeFewCollections(t *testing.T) {
	m, _ := machine.NewFinite(compile(t, `(define all (list (string->symbol "s900")))`), machine.Config{})
	m.CheckEachCollection(func(err error) { t.Fatal(err) })
	evaluate := func(text string) string {
		m.Run(enough)
		if err := m.Continue(compileWith(t, text, vlisp.Options{FirstTemplate: m.NextTemplate()})); err != nil {
			t.Fatal(err)
		}
		m.Run(enough)
		answer, _ := m.Answer()
		return answer
	}
	const failing = `(+ 1 (car 0))`
	evaluate(failing)
	evaluate(failing)
	early := m.Failure().Message
	for i := range 1000 {
		evaluate(fmt.Sprintf("(set! all (cons 's%d all))", i))
	}
	if got := evaluate(`(list (length all) (eq? (list-ref all 99) (list-ref all 1000)))`); got != "(1001 #t)" || m.Collections() > 30 {
		t.Errorf("got %s after %d collections", got, m.Collections())
	}
	evaluate(failing)
	if late := m.Failure().Message; late != early {
		t.Errorf("the same form fails with %q, and later with %q", early, late)
	}
}

func BenchmarkRun(b *testing.B) {
	image := compile(b, fib)
	var steps uint64
	for b.Loop() {
		m, _ := machine.NewFinite(image, machine.Config{})
		m.Run(enough)
		steps += m.Steps()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
}

const fib = `(define (fib n) (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) (fib 25)`

func TestStepDoesNotAllocate(t *testing.T) {
	m, _ := machine.NewFinite(compile(t, fib), machine.Config{})
	steps := func() {
		for range 5000 {
			m.Step()
		}
	}
	if allocations := testing.AllocsPerRun(50, steps); allocations != 0 || m.Collections() == 0 {
		t.Errorf("%v allocations for 5,000 steps, with %d collections", allocations, m.Collections())
	}
}

func BenchmarkStep(b *testing.B) {
	image := compile(b, fib)
	var steps uint64
	for b.Loop() {
		m, _ := machine.NewFinite(image, machine.Config{})
		for m.Running() {
			m.Step()
		}
		steps += m.Steps()
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
}
