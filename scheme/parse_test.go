package scheme

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// show prints a tree in prefix form, with a ^ after each tail call and a $ before each standard procedure.
func show(e Expr) string {
	var head string
	switch e := e.(type) {
	case *Const:
		return e.Datum.String()
	case *Ref:
		return e.Binding.Name
	case *Standard:
		return "$" + e.Name
	case *Call:
		head = map[bool]string{true: "call^", false: "call"}[e.Tail]
	default:
		head = strings.ToLower(strings.TrimPrefix(fmt.Sprintf("%T", e), "*scheme."))
	}
	for child := range Children(e) {
		head += " " + show(child)
	}
	return "(" + head + ")"
}

func parse(text string) *Program { return Parse(source.NewFile("a.vlisp", text), VLISP) }

func TestDerivedForms(t *testing.T) {
	for text, want := range map[string]string{
		"(cond (a (f)) (b) (else 1 (g)))":  "(if a (call^ f) (logical b (begin 1 (call^ g))))",
		"(cond ((f) => g))":                "(let (call f) (if value (call^ value g) (unspecified)))",
		"(let* ((a 1) (a a)) a)":           "(let 1 (let a a))",
		"(let f ((n (f))) (f n))":          "(let (lambda (call^ n f)) (call^ (call f) f))",
		"(do ((i 0 (+ i 1)) (j 1)) (i) j)": "(let (lambda (if i (unspecified) (begin j (call^ (call i 1 +) j do-loop)))) (call^ 0 1 do-loop))",
		"(lambda () (define a 1) a)":       "(lambda (let 1 a))",
		"(let ((if list)) (if 1))":         "(let list (call^ 1 if))",
		"(and)":                            "#t",
		"`(a (b c))":                       "(a (b c))",
		"`(a ,b ,@c . ,d)":                 "(call^ a (call b (call c d $append) $cons) $cons)",
		"`#(,a)":                           "(call^ (call a () $cons) $list->vector)",
		"`(a `(,b))":                       "(a (quasiquote ((unquote b))))",
		"``,,a":                            "(call^ quasiquote (call (call unquote (call a () $cons) $cons) () $cons) $cons)",
		"'(#d10 #e#xF #\\tab ... 1+)":      "(10 15 #\\\t ... 1+)",
	} {
		program := parse(text)
		if got := show(program.Body[0]); got != want || program.Problems.Errors > 0 {
			t.Errorf("%s: got %s with %v", text, got, program.Problems.Items)
		}
	}
}

func TestOneSlipGivesOneError(t *testing.T) {
	for text, want := range map[string]diag.Code{
		"(if)": diag.BadSyntax, "(let ((a)) a)": diag.BadSyntax, "(lambda (a a) a)": diag.DuplicateName, "(define (f))": diag.BadSyntax,
		"(lambda () 1 (define a 1) a)": diag.BadSyntax, "(cond (else 1) (a 2))": diag.BadSyntax, "(f . 1)": diag.BadSyntax, "(f if)": diag.BadSyntax,
		"#lang racket\n1": diag.Unsupported, "(import (scheme base))": diag.Unsupported, `#\é`: diag.Unsupported,
		"(define-syntax m (syntax-rules () ((_ a) a))) (m (let))": diag.Unsupported, `"a\q"`: diag.BadToken, "(define (f x)\n  (g x)\n(f 1)": diag.UnclosedParen,
	} {
		if problems := parse(text).Problems.Items; len(problems) != 1 || problems[0].Code != want {
			t.Errorf("%s: got %v, want one %s", text, problems, want)
		}
	}
}

func TestDerivedDepthIsBounded(t *testing.T) {
	for _, form := range [][3]string{{"(cond ", "(1 2)", ")"}, {"(let* (", "(a 1)", ") a)"}, {"`(", ",a ", ")"}} {
		problems := parse(form[0] + strings.Repeat(form[1], maxDepth+1) + form[2]).Problems.Items
		if len(problems) != 1 || problems[0].Code != diag.LimitExceeded {
			t.Errorf("%s: got %d problems", form[0], len(problems))
		}
	}
}

func TestFormat(t *testing.T) {
	const want = `(define (f n)
  (let loop ((i 0)
             (j 1))
    (cond ((< i n)
           (g i
              j))
          (else
           '(a b
             c)))))
`
	file := source.NewFile("", regexp.MustCompile(`\n +`).ReplaceAllString(want, "\n"))
	edits, _ := Format(file)
	if got := source.Apply(file, edits); got != want {
		t.Errorf("got\n%s", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add("(define (f a . b) (do ((i 0 (+ i 1))) ((> i 2) `(,a ,@b)) (case i ((1) #\\a) (else \"s\"))))\n(:test t (let* ([x #(1)]) x) 2)")
	f.Fuzz(func(t *testing.T, text string) {
		for _, language := range []Language{PreScheme, VLISP} {
			for _, form := range Parse(source.NewFile("", text), language).Body {
				Inspect(form, func(e Expr) bool {
					if at := e.Place(); at.File == nil || at.Start > at.End {
						t.Fatalf("%T has no place", e)
					}
					return true
				})
			}
		}
	})
}
