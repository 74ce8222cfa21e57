package vlisp_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/source"
)

func TestForms(t *testing.T) {
	for text, want := range map[string]string{
		``: "#<unspecified>",
		`(list 1 (let ((a 2) (b 3)) (list b a)) (let* ((a 4) (a (+ a 1))) a))`:                                  "(1 (3 2) 5)",
		`(list (and) (or) (and 1 (or #f 2)) (or (and 1 #f) (and 3 4)) (if (or #f (and 1 #f)) 'y 'n))`:           "(#t #f 2 4 n)",
		`(define (f x) (or (and x (car x)) (and (not x) 5))) (list (f '(1)) (f '(#f)) (f #f))`:                  "(1 #f 5)",
		`(map (lambda (x) (case (* x 2) ((2 4) 'low) (() 'no) ((6) x) (else 'high))) '(1 2 3 4))`:               "(low low 3 high)",
		`((begin (display 2) list) (display 1))`:                                                                "(#<unspecified>)",
		`(define (f) (define a 1) (define b (+ a 1)) (list a b)) (f)`:                                           "(1 2)",
		"(define (cons a b) 0) (define (append . x) 0) (define (eq? a b) #f) (case 1 ((1) `(1 ,@(list 2) ,3)))": "(1 2 3)",
		`(define a (length '(1))) (define (length x) 7) (list a (length '()) (list->vector '(1 2)))`:            "(1 7 #(1 2))",
		`(define (f) (abs -1)) (define a (f)) (define (abs x) x) (list a (f))`:                                  "(1 -1)",
		`(define car (let ((old car)) (lambda (x) (- (old x))))) (list (car '(1)) (cadr '(1 2)))`:               "(-1 2)",
		`(list (/ 60 -3 4) (char>? #\c #\b #\a) (string<? "a" "c" "b"))`:                                        "(-5 #t #f)",
		`(set! + -) (list (+ 5 3) (length '(1 2)))`:                                                             "(2 2)",
		// All of a letrec's values are computed before any is assigned.
		`(let ((k #f))
		   (letrec ((x (call/cc (lambda (c) (set! k c) 0))) (y (call/cc (lambda (c) (set! k c) 0))))
		     (if k (let ((c k)) (set! k #f) (set! x 1) (set! y 1) (c 0)) (+ x y))))`: "0",
		`(define k #f) (define all '())
		 (let ((r (map (lambda (x) (call/cc (lambda (c) (if (= x 2) (set! k c)) x))) '(1 2 3))))
		   (set! all (cons r all))
		   (if (null? (cdr all)) (k 9) all))`: "((1 9 3) (1 2 3))",
	} {
		expectAnswer(t, text, want, machine.Config{})
	}
}

func TestTailCallsTakeNoSpace(t *testing.T) {
	expectAnswer(t, `
		(define (f n)
		  (cond ((= n 0) 'done)
		        ((- n 1) => (lambda (m) (and #t (or #f (when #t (case (+ m 0) ((-1) 0) (else (g m))))))))))
		(define (g n) (let* ((m n)) (letrec ((h (lambda () (do () (#t (apply f (list m))))))) (h))))
		(f 20000)`, "done", machine.Config{HeapWords: 3000})
}

// repeat joins a pattern for each number below count, which stands for every @ in it.
func repeat(count int, pattern string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.ReplaceAll(pattern, "@", fmt.Sprint(i)) + " ")
	}
	return text.String()
}

func TestOperandsAreNoLimit(t *testing.T) {
	for _, n := range []int{199, 200, 201, 255, 256, 257, 399, 400, 401, 1000, 3000} {
		names, numbers := repeat(n, "v@"), repeat(n, "@")
		all, last := "("+strings.TrimSpace(numbers)+")", fmt.Sprint(n-1)
		for _, c := range [][2]string{
			{repeat(n, "(define v@ @)") + "(list " + names + ")", all},
			{"(cdr (cons 1 (list " + repeat(n, "(+ @)") + ")))", all},
			{"((lambda (" + names + ") (list " + names + ")) " + numbers + ")", all},
			{"((lambda (" + names + " . r) (cons v" + last + " r)) " + numbers + " 'a 'b)", "(" + last + " a b)"},
			{"(car (list (let (" + repeat(n, "(v@ @)") + ") (list " + names + "))))", all},
			{"(let* (" + repeat(n, "(v@ 0)") + ") " + repeat(n, "(set! v@ @)") + "(list " + names + "))", all},
			{"(define (f) " + repeat(n, "(define (v@) @)") + "(list " + repeat(n, "(v@)") + ")) (f)", all},
			{"(letrec (" + repeat(n, "(v@ (+ @))") + ") (list " + names + "))", all},
			{"(do (" + repeat(n, "(v@ 0 @)") + "(i 0 1)) ((= i 1) (list " + names + ")))", all},
			{repeat(n, "((lambda (v@)") + "(list v0 v" + last + ")" + repeat(n, ") @)"), "(" + last + " 0)"},
			{"(define (f x) (cond " + repeat(n, "((= x @) '(@))") + ")) (append (f 0) (f " + last + "))", "(0 " + last + ")"},
			{"(define (f x) (list 1 (case x " + repeat(n, "((@) 'k@)") + "))) (f " + last + ")", "(1 k" + last + ")"},
			{"(case " + last + " ((" + numbers + ") 'in))", "in"},
			{"(list (and " + numbers + ") (or " + repeat(n, "(= @ -1)") + " 5))", "(" + last + " 5)"},
			{"(let ((x 0)) (list 7 (if x (begin " + repeat(2*n, "(set! x (+ x 1))") + " x) 0)))", fmt.Sprintf("(7 %d)", 2*n)},
			{"`(" + repeat(n, ",(+ @)") + ")", all},
		} {
			expectAnswer(t, c[0], c[1], machine.Config{})
		}
	}
}

func TestFailuresAreInTheUsersCode(t *testing.T) {
	for _, c := range []struct{ text, place, message string }{
		{`(+ 1 (length 5))`, "(length 5)", "length needs a list, but found 5"},
		{`(define (f) (cadr '(1))) (f)`, "(cadr '(1))", "cadr needs a pair that has a cadr, but found (1)"},
		{`(list missing)`, "missing", "missing is not defined"},
		{`(set! missing 1)`, "missing", "missing is not defined"},
		{`(letrec ((a (list b)) (b (list 1))) a)`, "b", "b is used before"},
		{`(set-car! '(1) 2)`, "(set-car! '(1) 2)", "constant"},
		{`(string-set! "a" 0 #\b)`, `(string-set! "a" 0 #\b)`, "constant"},
		{`(define (f ` + repeat(300, "v@") + `) 1) (f 1)`, "(f 1)", "f takes 300 arguments, but was given 1"},
		{`(define l (list 1)) (set-cdr! l l) (length l)`, "(length l)", "length needs a list"},
		{`(expt 2 29)`, "(expt 2 29)", "expt has a result that does not fit"},
		{`(abs -536870912)`, "(abs -536870912)", "abs has a result that does not fit"},
		{`(/ 1 2)`, "(/ 1 2)", "no integer"},
		{`(sqrt 8)`, "(sqrt 8)", "sqrt needs the square of an integer, but found 8"},
		{`(list-ref '(1) 1)`, "(list-ref '(1) 1)", "list-ref needs a list that reaches the index 1"},
		{`(newline 1 2)`, "(newline 1 2)", "newline takes at most 1 argument"},
	} {
		failure := run(t, c.text, machine.Config{}).failure
		if failure == nil || failure.Span.Text() != c.place || !strings.Contains(failure.Message, c.message) {
			t.Errorf("%.80s fails with %v", c.text, failure)
		}
	}
}

func TestLoadSharesGlobals(t *testing.T) {
	folder := t.TempDir()
	other := `(define theirs (list (abs -1) (reverse '(1 2)) mine (eq? mine 'same) odd?)) (define (max . x) 'replaced)`
	if err := os.WriteFile(filepath.Join(folder, "other.vlisp"), []byte(other), 0o644); err != nil {
		t.Fatal(err)
	}
	expectAnswer(t, `(define (abs x) 'mine) (define odd? #f) (define mine 'same) (load "other.vlisp") (list theirs (max 1) (reverse '(3 4)))`,
		"((mine (2 1) same #t #f) replaced (4 3))", machine.Config{Folder: folder})
}

func TestTestRunsFormsBeforeAndDefinitionsAfter(t *testing.T) {
	program := check(`(define n 1) (set! n 2) (:test t (list n (f)) '(2 3)) (set! n 0) (define (f) 3)`)
	image, err := program.Compile(vlisp.Options{Test: program.Program.Tests[0]})
	if err != nil {
		t.Fatal(err)
	}
	if got := runImage(t, image, machine.Config{}); got.answer != "(#t (2 3) (2 3))" {
		t.Errorf("got %+v", got)
	}
}

func TestATestNeedsOnlyWhatItReaches(t *testing.T) {
	const unused = ` (define (unused) 'absent) (define table '(absent))`
	for text, want := range map[string]string{
		`(define n 1) (set! n 2) (:test t (list n (f)) '(2 3)) (set! n (unused)) (define (f) (g)) (define (g) 3)`: "(#t (2 3) (2 3))",
		`(define (f) 1) (define a (f)) (define (f) 2) (:test t (f) a)`:                                            "(#f 2 1)",
		`(define a (abs -1)) (define (abs n) 7) (:test t a (abs -1))`:                                             "(#f 1 7)",
		`(define n 0) (define (count!) (set! n 5)) (:test t n 5) (define ignored (count!))`:                       "(#t 5 5)",
	} {
		program := check(text + unused)
		image, err := program.Compile(vlisp.Options{Test: program.Program.Tests[0], OnlyReached: true})
		if err != nil {
			t.Fatal(err)
		}
		if got := runImage(t, image, machine.Config{}); got.answer != want {
			t.Errorf("%s gives %+v", text, got)
		}
		if listing := fmt.Sprint(vlisp.Listing(image)); strings.Contains(listing, "; absent") || strings.Contains(listing, "; table") {
			t.Errorf("%s compiles to %s", text, listing)
		}
	}
}

func TestNoteValues(t *testing.T) {
	var notes []string
	note := func(at source.Span, value string) { notes = append(notes, at.Text()+" is "+value) }
	runImage(t, compile(t, `(define a 1) a (+ a 1)`, vlisp.Options{NoteValues: true}), machine.Config{Note: note})
	if want := []string{"a is 1", "(+ a 1) is 2"}; !slices.Equal(notes, want) {
		t.Errorf("got %q", notes)
	}
}

func TestSourceMap(t *testing.T) {
	image := compile(t, `(define (f a b) (let ((c a)) (if (< c b) c (g))))`, vlisp.Options{})
	var starts []string
	for _, site := range image.Templates[1].Sites {
		if site.Starts {
			starts = append(starts, fmt.Sprint(site.At.Text(), site.Scope.Names))
		}
	}
	want := []string{"(let ((c a)) (if (< c b) c (g)))[b a]", "(if (< c b) c (g))[c]", "(< c b)[c]", "c[c]", "(g)[c]"}
	if !slices.Equal(starts, want) {
		t.Errorf("got %q", starts)
	}
}

func TestImageHoldsWhatItReaches(t *testing.T) {
	image := compile(t, `(define (append a b) (cons a b)) (append "x" '#(1 (2)))`, vlisp.Options{})
	var names []string
	total := 0
	for _, size := range vlisp.Sizes(image) {
		names = append(names, size.Name)
		total += size.Words
	}
	if !slices.Equal(names, []string{"top level", "append", "start-up", "cons"}) || total != len(image.Store) {
		t.Errorf("%q have %d of %d words", names, total, len(image.Store))
	}
}

func BenchmarkTinyProgram(b *testing.B) {
	for b.Loop() {
		run(b, `(display (+ 1 2)) (newline)`, machine.Config{})
	}
}

func BenchmarkCompile(b *testing.B) {
	for _, count := range []int{1000, 10000} {
		text := repeat(count, "(define (f@ x) (let loop ((x x)) (if (< x @) (loop (+ x 1)) (f0 x))))\n")
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			for b.Loop() {
				compile(b, text, vlisp.Options{})
			}
		})
	}
}
