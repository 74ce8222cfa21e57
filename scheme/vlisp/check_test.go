package vlisp_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/diag"
)

func TestCheck(t *testing.T) {
	severities := map[diag.Severity]string{diag.Error: "error", diag.Warning: "warning", diag.Hint: "hint"}
	for text, want := range map[string]string{
		`'(1 #(536870912))`:                  "warning out-of-range 536870912",
		`(case 1 ((-536870913) 1))`:          "warning out-of-range -536870913",
		`(list 1.5)`:                         "warning unsupported 1.5",
		`(+ 1/2 1)`:                          "warning unsupported 1/2",
		`(sort 1 <)`:                         "warning certain-failure 1",
		`(map cons-stream '(1) '(2))`:        "warning certain-failure cons-stream",
		`(cons-stream 1)`:                    "warning certain-failure cons-stream",
		`(if)`:                               "error bad-syntax (if)",
		`(lenght '())`:                       "warning unbound-name lenght",
		`(car 1 2)`:                          "warning certain-failure (car 1 2)",
		`(car '())`:                          "warning certain-failure '()",
		`(+ 1 2 "3")`:                        `warning certain-failure "3"`,
		`(apply + 1 2)`:                      "warning certain-failure 2",
		`(vector-set! '#(1) 0 0)`:            "warning certain-failure '#(1)",
		`(1 2)`:                              "warning certain-failure 1",
		`(define n 1) (n)`:                   "warning certain-failure n",
		`(define (f a . r) (cons a r)) (f)`:  "warning certain-failure (f)",
		`(let loop ((i 0)) (if i (loop) 1))`: "warning certain-failure (loop)",
		`(define (f a) 1) (f 1)`:             "hint unused-variable a",
		`(define f 1)`:                       "hint unused-definition f",

		`(list -536870912 536870911 (apply + 1 '(2)) (append '(1) 2) (map (lambda (x) 1) '()))`: "",
		`(define (f) 1) (define g 1) (load "other") (f 1) (car) (theirs)`:                       "",
		`(define (f) 1) (set! f car) (set! cdr list) (f (cdr 1 2))`:                             "",
		`(abs 1) (define (abs) 1) (abs)`:                                                        "",
		`(let ((car list)) (car 1 2))`:                                                          "",
	} {
		program := check(text)
		var got []string
		for _, d := range program.Diagnostics {
			got = append(got, fmt.Sprintf("%s %s %s", severities[d.Severity], d.Code, d.Span.Text()))
		}
		_, err := program.Compile(vlisp.Options{})
		if strings.Join(got, "; ") != want || program.Proper == strings.HasPrefix(want, "error") || program.Proper != (err == nil) {
			t.Errorf("%s: got %q and %v, want %q", text, got, err, want)
		}
	}
}

// Any text is checked. A proper one gives a sound image, whose code breaks no rule of the machine.
func FuzzCompile(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.vlisp")
	for _, path := range paths {
		f.Add(readFile(f, path))
	}
	f.Add("(define (f . x) (letrec ((a (g)) (b 1)) `#(,a ,@x))) (:test t (f) 1) (case (delay 1) ((1 #\\a) => car))")
	f.Add("(list (do ((i 0 (+ i 1))) ((> i 2) (cond (i => list))) (when (or) (set! i 3))) (let* () (define a 1) a))")
	f.Fuzz(func(t *testing.T, text string) { compilesSoundly(t, text) })
}

// compilesSoundly reports whether a text is proper.
func compilesSoundly(t *testing.T, text string) bool {
	program := check(text)
	if !program.Proper {
		return false
	}
	image, err := program.Compile(vlisp.Options{NoteValues: len(text)%2 == 0})
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	vlisp.Listing(image)
	m, err := machine.NewFinite(image, machine.Config{NoFiles: true, HeapWords: len(image.Store) + 5000})
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	m.Run(3000)
	if failure := m.Failure(); failure != nil && strings.Contains(failure.Message, "the image is damaged") {
		t.Fatalf("%s in\n%s", failure.Message, text)
	}
	return true
}

// Words are swapped within a program, which keeps its parentheses balanced and so reaches the compiler.
func TestMutatedPrograms(t *testing.T) {
	word := regexp.MustCompile(`[^\s()'";]+`)
	forEachProgram(t, func(t *testing.T, path, _ string) {
		random := rand.New(rand.NewPCG(1, 2))
		text := readFile(t, path)
		places := word.FindAllStringIndex(text, -1)
		proper := 0
		for range *mutations {
			to, from := places[random.IntN(len(places))], places[random.IntN(len(places))]
			if compilesSoundly(t, text[:to[0]]+text[from[0]:from[1]]+text[to[1]:]) {
				proper++
			}
		}
		if proper == 0 {
			t.Error("no mutation is proper")
		}
	})
}

var mutations = flag.Int("mutations", 25, "how many mutations of each program to compile")
