package machine_test

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
)

func TestFailuresArePlacedInTheUsersCode(t *testing.T) {
	for _, c := range [][2]string{
		{`(car 5)`, "(car 5) failed: car needs a pair, but found 5 @(car 5)"},
		{`(define (f x) (car x)) (list (f 5))`, "(car x) failed: car needs a pair, but found 5 @(car x) | called from top level @(f 5)"},
		{`(define (f x) (+ 1 (- (length x)))) (f 5) 0`, "(length x) failed: length needs a list, but found 5 @(length x) | called from top level @(f 5)"},
		{`(map car 5)`, "(map car 5) failed: map needs a list, but found 5 @(map car 5)"},
		{`(map car '((1) 5)) 0`, "(map car '((1) 5)) failed: car needs a pair, but found 5 @(map car '((1) 5))"},
		{
			`(define (f l) (map (lambda (x) (abs x)) l)) (f '(1 2 . 3)) 0`,
			"(map (lambda (x) (abs x)) l) failed: map needs a list, but found (1 2 . 3) @(map (lambda (x) (abs x)) l) | called from top level @(f '(1 2 . 3))",
		},
		{
			`(define (g x) (call/cc (lambda (k) (k x)))) (for-each g '(1 . 2))`,
			"(for-each g '(1 . 2)) failed: for-each needs a list, but found (1 . 2) @(for-each g '(1 . 2))",
		},
		{
			`(define (g x) (- (cdr x))) (define (f l) (map g l)) (f '((1 . 2) 3)) 0`,
			"(cdr x) failed: cdr needs a pair, but found 3 @(cdr x) | called from f, by a tail call @(map g l) | called from top level @(f '((1 . 2) 3))",
		},
		{
			`(define (f n) (if (= n 0) oops (+ 1 (f (- n 1))))) (f 100) 0`,
			"oops is not defined @oops | called from f, 100 times @(f (- n 1)) | called from top level @(f 100)",
		},
		{
			`(define (f n) (if (= n 0) oops (- (let ((m (- n 1))) (f m))))) (f 3) 0`,
			"oops is not defined @oops | called from f, 3 times @(f m) | called from top level @(f 3)",
		},
		{
			`(define (a n) (if (= n 0) oops (- (b n)))) (define (b n) (- (a (- n 1)))) (a 9) 0`,
			"oops is not defined @oops | called from b, 9 times @(a (- n 1)) | called from a, 9 times @(b n) | called from top level @(a 9)",
		},
		{`(define (f a b) a) (f 1)`, "(f 1) failed: f takes 2 arguments, but was given 1 @(f 1) | f is defined here @(define (f a b) a)"},
		{`(define (f a . b) a) (apply f '())`, "(apply f '()) failed: f takes at least 1 argument, but was given 0 @(apply f '()) | f is defined here @(define (f a . b) a)"},
		{`(make-vector)`, "(make-vector) failed: make-vector takes 1 or 2 arguments, but was given 0 @(make-vector)"},
		{`((call/cc (lambda (k) k)))`, "((call/cc (lambda (k) k))) failed: a continuation takes 1 argument, but was given 0 @((call/cc (lambda (k) k)))"},
		{`(define x 5) (x 1)`, "(x 1) failed: 5 is not a procedure, so it cannot be called @(x 1)"},
		{`(letrec ((a (list b)) (b 1)) a)`, "b is used before its definition has run @b"},
		{`(error "no good:" "a" '(b))`, `no good: "a" (b) @(error "no good:" "a" '(b))`},
	} {
		if got := runAll(t, compile(t, c[0]), machine.Config{}, enough); got.failure != c[1] {
			t.Errorf("%s\n got %s\nwant %s", c[0], got.failure, c[1])
		}
	}
}

func TestFailuresOfPrimitives(t *testing.T) {
	const circle = `(define c (list 1)) (set-cdr! c c) `
	for text, want := range map[string]string{
		`(+ 536870911 1)`:                         "+ of 536870911 and 1 does not fit in 30 bits",
		`(- -536870912)`:                          "does not fit",
		`(quotient -536870912 -1)`:                "does not fit",
		`(* 65536 65536 65536 65536)`:             "does not fit",
		`(modulo 1 0)`:                            "modulo of 1 and 0 is a division by zero",
		`(< 2 1 'a)`:                              "< needs a number, but found a",
		`(vector-ref (vector 1 2) 2)`:             "vector-ref needs an index from 0 to 1 for #(1 2), but found 2",
		`(string-ref "" 0)`:                       "which is empty",
		`(set-car! '(1) 2)`:                       "set-car! cannot change (1), which is a constant",
		`(string-set! (symbol->string 'a) 0 #\b)`: "which is a constant",
		`(make-vector 5000000)`:                   "a length from 0 to 4194303, but found 5000000",
		`(integer->char 256)`:                     "a code from 0 to 255",
		`(write-char #\a (current-input-port))`:   "needs an output port, but found #<input-port>",
		`(apply + 1 2)`:                           "a list as its last argument, but found 2",
		circle + `(apply + c)`:                    "a list of at most",
		circle + `(+ c)`:                          "1 1…",
		`(car (make-vector 100000 "abc"))`:        "…",
	} {
		got := runAll(t, compile(t, text), machine.Config{}, enough)
		if !strings.Contains(got.failure, want) || len(got.failure) > 250 {
			t.Errorf("%s: got %s, want %s", text, got.failure, want)
		}
	}
}

func TestALongChainOfCallsKeepsBothEnds(t *testing.T) {
	text := "(define (f0) oops)"
	for i := range 80 {
		text += fmt.Sprintf("(define (f%d) (- (f%d)))", i+1, i)
	}
	got, m := runFinite(t, compile(t, text+"(f80) 0"), machine.Config{}, enough)
	if len(m.Failure().Related) != 50 || !strings.HasSuffix(got.failure, "called from top level, through 31 more places @(f80)") {
		t.Errorf("got %s", got.failure)
	}
}

func TestAStoredImageNamesItsProcedures(t *testing.T) {
	image := compile(t, `(define (f a) a) (f)`)
	image.Templates = nil
	if got := runAll(t, image, machine.Config{}, enough); got.failure != "f takes 1 argument, but was given 0" {
		t.Errorf("got %s", got.failure)
	}
}
