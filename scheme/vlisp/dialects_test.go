package vlisp_test

import (
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/diag"
)

// expectOnly checks that a text has just one warning or error.
func expectOnly(t *testing.T, text string, severity diag.Severity, code diag.Code) {
	t.Helper()
	var found []diag.Diagnostic
	for _, d := range check(text).Diagnostics {
		if d.Severity <= diag.Warning {
			found = append(found, d)
		}
	}
	if len(found) != 1 || found[0].Severity != severity || found[0].Code != code {
		t.Errorf("%s gets %v, want one %s %s", text, found, severity, code)
	}
}

func TestDefinitionsBetweenTheExpressionsOfABody(t *testing.T) {
	for text, want := range map[string]string{
		"(let ((n 1)) (set! n 2) (define a n) (set! n 3) (define b n) (list a b))":            "(2 3)",
		"(define (f) (define (g) (h)) 'ignored (begin (define (h) 'late)) (g)) (f)":           "late",
		"(define x 'outer) (define (f) (lambda () 1) (define x 'inner) x) (list (f) x)":       "(inner outer)",
		"(let loop ((i 0)) (+ i 1) (define next (+ i 1)) (if (< i 100000) (loop next) next))": "100001",
	} {
		expectAnswer(t, text, want, machine.Config{})
		expectOnly(t, text, diag.Warning, diag.BadSyntax)
	}
	expectFailure(t, "(define x 1) (let () (display x) (define x 2) x)", "x is used before", machine.Config{})
	expectOnly(t, "(lambda () 1 (define x 2))", diag.Error, diag.BadSyntax)
	expectOnly(t, "(lambda () (if 1 (define x 2)) 3)", diag.Error, diag.BadSyntax)
}

func TestOnlyTheUsualMacroForConsStreamIsPassedOver(t *testing.T) {
	const use = " (define (from n) (cons-stream n (from (+ n 1)))) (car (force (cdr (from 1))))"
	rule := func(text string) string { return "(define-syntax cons-stream (syntax-rules () " + text + "))" }
	usual := rule("((_ a b) (cons a (delay b)))")
	for _, macro := range []string{usual, rule("[(CONS-STREAM x y) (cons x (delay y))]"), "(define-macro (cons-stream a b) `(cons ,a (delay ,b)))"} {
		expectAnswer(t, macro+use, "2", machine.Config{})
		expectOnly(t, macro+use, diag.Warning, diag.Unsupported)
		expectAnswer(t, `(load "lib")`+use, "2", folderWith(t, map[string]string{"lib": macro}))
	}
	for _, macro := range []string{
		rule("((_ a b) (cons a (lambda () b)))"), rule("((_ a b) (cons b (delay a)))"), rule("((_ a ...) (cons a (delay ...)))"),
		rule("((_ a b) (cons a (delay b))) ((_ a) a)"), "(define-macro (cons-stream a b) `(cons a (delay b)))",
		usual + "(define (delay x) x)", usual + "(define cons list)", "(define-syntax delay 1)" + usual,
	} {
		if check(macro + use).Proper {
			t.Errorf("%s is accepted", macro)
		}
		expectFailure(t, `(load "lib")`+use, "cannot load", folderWith(t, map[string]string{"lib": macro}))
	}
}

func TestALoadedFileFailsOnlyWhereItIsUsed(t *testing.T) {
	config := folderWith(t, map[string]string{
		"lib": `(define-syntax swap! (syntax-rules () ((_ a b) 1)))
			(define dx 0.001) (define sizes '(1 10000000000))
			(define (swaps a b) (swap! a b))
			(define (splits) (let-values (((a b) (values 1 2))) a))
			(define (greek) #\λ)
			(define (twice x) (* 2 x))`,
		"later":   "(swap! 1 2)",
		"keyword": "(define-syntax when 1)",
		"imports": "(import (scheme base))",
		"broken":  "(define-syntax m 1) (define (f) (if))",
		"racket":  "#lang racket\n1",
	})
	expectAnswer(t, `(load "lib") (load "lib") (twice 2)`, "4", config)
	expectAnswer(t, `(load "lib") (define dx 1) dx`, "1", config)
	for text, want := range map[string]string{
		`(load "lib") (+ dx 1)`:                  "lib:2:15: 0.001 is not an integer",
		`(define dx 1) (load "lib") dx`:          "dx has no value",
		`(define (dx) 1) (dx) (load "lib") (dx)`: "dx has no value",
		`(load "lib") sizes`:                     "does not fit in 30 bits",
		`(load "lib") (swaps 1 2)`:               "this uses a macro",
		`(load "lib") (splits)`:                  "no multiple values",
		`(load "lib") (greek)`:                   "characters are bytes",
		`(load "lib") (load "later")`:            "swap! has no value",
		`(load "lib") (swap! (exit) 2)`:          "cannot load",
		`(load "keyword")`:                       "cannot load",
		`(load "imports")`:                       "no modules",
		`(load "broken")`:                        "cannot load",
		`(load "racket")`:                        "cannot load",
	} {
		expectFailure(t, text, want, config)
	}
}

func TestLoadAddsTheEndingLast(t *testing.T) {
	config := folderWith(t, map[string]string{"a.scm": `(load "sub/b")`, "sub/b.scm": `(list (load "1.7") (load "c"))`, "sub/1.7.scm": "7", "sub/c": "'bare", "c.scm": "'ended"})
	expectAnswer(t, `(load "a")`, "(7 bare)", config)
}

func TestRequireInAProcedureIsACall(t *testing.T) {
	config := folderWith(t, map[string]string{"lib": "(define (require holds) (list holds))"})
	expectAnswer(t, `(load "lib") (define (f) (require (< 1 2))) (f)`, "(#t)", config)
	expectOnly(t, "(require racket/list)", diag.Error, diag.Unsupported)
}

func TestMessagesNameWhatOtherSchemesDoDifferently(t *testing.T) {
	expectFailure(t, "(letrec* ((a 1)) a)", "letrec* is not defined: this Scheme does not have it", machine.Config{})
	expectFailure(t, "(define (from n) (stream-cons n (from (+ n 1)))) (from 0)", "use cons-stream", machine.Config{})
	for text, want := range map[string]string{"(lambda (N n) n)": "upper and lower case are the same", "#false": "spells it #f"} {
		if found := check(text).Diagnostics; !strings.Contains(found[len(found)-1].Message, want) {
			t.Errorf("%s gets %v", text, found)
		}
	}
}
