package lower

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"piton-lsp/scheme/prescheme/internal/pure"
	"piton-lsp/scheme/prescheme/origin"
	"piton-lsp/scheme/prescheme/primitive"
)

var awkward = map[string]string{
	"a family that is entered twice": `
		(define (shared n) (if (> n 100) (shared (- n 100)) n))
		(define (inner n) (if (> n 1000) (inner (- n 1)) (shared (+ n 1))))
		(define (outer n) (if (> n 1000) (outer (- n 1)) (shared (+ (inner n) (inner (* n 2))))))
		(write-int (outer 5)) (write-int (outer 70)) (outer 9)`,
	"calls through values": `
		(define (twice n) (* n 2)) (define *f* twice) (define (pick b) (if b twice abs))
		(define (both f n) (< (f n) (*f* n))) (define (fold f a n) (if (= n 0) (zero? a) (fold f (f a n 1) (- n 1))))
		(define add +) (define *put* write-int)
		(*put* (if (both (pick #f) 4) 1 0)) (set! *f* (lambda (n) (- n))) (*put* (if (both (pick #t) 4) 1 0))
		(*put* (if (fold + -9 3) 1 0)) (*put* (if (fold * 1 3) 1 0)) (add ((pick #t) 4) 1)`,
	"the operator comes last": `
		(define (one n) 1) (define (two n) 2) (define *f* one)
		(define (swap n) (if (> n 0) (swap (- n 1)) (begin (set! *f* two) 0)))
		(*f* (swap 2))`,
	"operands that assign": `
		(define *n* 1) (define (bump k) (if (> k 0) (begin (set! *n* (+ *n* 1)) (bump (- k 1))) *n*))
		(define (less a b) (- b a)) (define (late a) (set! *n* 50) a) (define (after a) (+ *n* a))
		(write-int (+ *n* (bump 2) *n* (bump 1))) (write-int (less *n* (begin (set! *n* 9) *n*)))
		(write-int (late *n*)) (write-int (after (bump 1))) (if (< 2 1 (bump 1)) 0 *n*)`,
	"output before an overflow":  `(define *n* 2147483647) (set! *n* *n*) (+ *n* 1 (begin (write "x") 0))`,
	"an unused value that fails": `(define (first a b) a) (first 1 (quotient 1 0))`,
	"nested loops that share variables": `
		(define (table n) (do ((i 0 (+ i 1)) (sum 0 (+ sum (let row ((j 0) (s 0)) (if (> j i) s (row (+ j 1) (+ s (* i j n)))))))) ((= i n) sum)))
		(+ (table 4) (table 5))`,
	"tests that call": `
		(define (even n) (if (< n 2) (= n 0) (even (- n 2))))
		(do ((i 0 (+ i 1))) ((> i 9) 0) (write-int (if (or (and (> i 2) (even i)) (not (even (* i 3))) (= i 0)) i -1)))`,
	"a procedure that never returns": `
		(define (die n) (if (> n 3) (die (- n 1)) (exit n)))
		(define (safe n) (when (> n 5) (die n)) (if (< n 0) (safe (- n)) (* n 2)))
		(write-int (safe 1)) (write-int (safe -2)) (write-int (safe 8)) 0`,
	"values that have no constants": `
		(define (id n) (if (> n 0) (id (- n 1)) n)) (write-int (id 1))
		(define v (make-vector 2)) (define p (current-output-port)) (define *g* id) (define c (peek-char))
		(define (f q w h) (write-int (id 2) q) (vector-set! w 0 (h 3)) (if #f w))
		(let ((unused (f p v *g*))) (f p v id) (set! *g* id) (if (eof-object? c) (vector-ref v 0) 1))`,
	"text and names": `
		(define (abs* if) (if 1)) (define (+1+ else) (if (> else 0) (+1+ (- else 1)) 7)) (define x 1) (define *x* 2)
		(define (newline n) (if (> n 0) (newline (- n 1)) (let ((+ (*  n *x*)) (*y* (+1+ 2)) (- (+1+ 1)) (1e (+1+ x))) (* *y* *y* - - 1e 1e))))
		(define (import define) (if (> define 0) (import (- define 1)) 0))
		(set! *x* 3) (write "a\"b\\c\n\t\ré;") (write-char #\() (write-char #\A) (write-char #\;) (write-char #\space)
		(write-char (integer->char 200)) (write-char (integer->char 0)) (write-int -2147483648) (+ (abs* +1+) (newline 2) (import 1))`,
	"an unreachable procedure of another type": `
		(define (g n) (if (> n 0) (g (- n 1)) n)) (define (idle) (zero? (g 1))) (+ (g 1) (g 2))`,
}

func TestAwkwardPrograms(t *testing.T) {
	for name, text := range awkward {
		t.Run(name, func(t *testing.T) { expectAsScheme(t, text) })
	}
}

func TestCases(t *testing.T) {
	keySets := [][]string{
		{"0"}, {"5"}, {"0", "1", "2"}, {"2", "0", "1"}, {"0 2", "1 3 5"}, {"10", "11", "13", "14"}, {"-2 -1", "0", "1", ""},
		{"1", "100", "10000", "-7 3", "12 13 14 15"}, {"-2147483648", "2147483647", "0", "1", "2"}, {"2147483645", "2147483646", "2147483647"},
	}
	arms := []string{"%d", "(begin (write-int k) (write-int k) (+ %d 1))", "(+ (down 2) (down 1) %d)"}
	for _, keys := range keySets {
		for _, arm := range arms {
			for _, last := range []string{"", "(else " + fmt.Sprintf(arm, 99) + ")"} {
				clauses := ""
				for i, key := range keys {
					clauses += "((" + key + ") " + fmt.Sprintf(arm, i) + ")"
				}
				text := "(define (down n) (if (> n 0) (down (- n 1)) n))\n(define (f k) (if (= k 77) (f 0) (write-int (case k " + clauses + last + "))))\n"
				for key := range strings.FieldsSeq(strings.Join(keys, " ")) {
					text += "(f " + key + ")"
				}
				for _, miss := range []string{"", "(f 4)", "(f 12)", "(f -2147483648) (f 2147483647)"} {
					expectAsScheme(t, text+miss+" 0")
				}
			}
		}
	}
}

func TestFoldingAgreesWithRunning(t *testing.T) {
	numbers := []int{-1 << 31, -33, -7, -1, 0, 1, 31, 32, 255, 256, 1<<31 - 1}
	for op := range primitive.All() {
		if primitive.Complement < op && op < primitive.WrappingAdd || op == primitive.Not {
			continue
		}
		for _, a := range numbers {
			for _, b := range numbers {
				call := fmt.Sprintf("(%s %d %d)", op, a, b)
				if info := op.Info(); len(info.Parameters) == 1 && !info.Variadic {
					call = fmt.Sprintf("(%s %d)", op, a)
				}
				if op.Info().Result == boolType.Kind {
					call = "(if " + call + " 1 0)"
				}
				info := checked(t, call)
				if folded, plain := run(t, lowered(t, info, nil, false), ""), run(t, lowered(t, info, nil, true), ""); folded != plain {
					t.Errorf("%s folds to %+v, but runs to %+v", call, folded, plain)
				}
			}
		}
	}
}

func TestUseBeforeDefinitionFails(t *testing.T) {
	for _, use := range []string{"late", "(begin (if (= 0 (peek)) late 2) 1)", "(let ((unused late)) 1)"} {
		expect(t, "(define (f b) (if b\n"+use+" 0))\n(f #t)\n(define late 5) (define (peek) (vector-ref (make-vector 1) 0))\nlate", "", outcome{failsAt: 2})
	}
}

func TestTestTakesThePlaceOfTheLastExpression(t *testing.T) {
	info := checked(t, `(define (f n) (write-int n) (if (> n 0) (f (- n 1)) n)) (:test down (f 1) (f 2)) (write "a") (begin (write "b") (exit 3))`)
	for _, noInline := range []bool{false, true} {
		program := lowered(t, info, info.Program.Tests[0], noInline)
		if got := run(t, program, ""); got != (outcome{output: "ab10210"}) || program.Actual == nil || program.Expected == nil {
			t.Errorf("got %+v\n%s", got, program)
		}
	}
}

func TestSavedHasTheVariablesInScope(t *testing.T) {
	program := lowered(t, checked(t, `(define (g) 1) (define (f a dead) (let ((b 2)) (let ((c (g))) (+ a c)))) (f 1 2)`), nil, true)
	var names []string
	for _, procedure := range program.Procedures {
		pure.Inspect(procedure.Body, func(e pure.Expr) {
			if call, ok := e.(*pure.Call); ok && call.Transfer == origin.Call {
				for saved := call.Saved; saved != nil; saved = saved.Next {
					names = append(names, saved.Global.Source.Name)
				}
			}
		})
	}
	if want := []string{"b", "dead", "a"}; !slices.Equal(names, want) {
		t.Errorf("got %v, want %v", names, want)
	}
}

func TestALoopSavesOnlyWhereItCalls(t *testing.T) {
	text := prelude + "(define (f i) (cond ((< i 9) (f (+ i 1))) ((= i 9) (g 1) (f (+ i 1))) (else i))) (f 0)"
	expectAsScheme(t, text)
	if got := lowered(t, checked(t, text), nil, false).String(); !strings.Contains(got, "(begin (set! *i* i) (g 1))") {
		t.Errorf("got\n%s", got)
	}
}

func TestPrintsGoodCode(t *testing.T) {
	program := lowered(t, checked(t, `
		(define stack (make-vector (* 2 128))) (define *sp* 0) (define (unused) 1)
		(define-integrable (push! n) (vector-set! stack *sp* n) (set! *sp* (+ *sp* 1)))
		(define (fill n) (if (= n 0) *sp* (begin (push! n) (fill (- n 1)))))
		(write-int (fill 3))
		0`), nil, false)
	want := `(let* ((*stack* (make-vector 256))
       (*sp* 0))
  (letrec ((fill
             (lambda (n)
               (if (= n 0)
                   (after-fill *sp*)
                   (begin (vector-set! *stack* *sp* n) (set! *sp* (+ *sp* 1)) (fill (- n 1))))))
           (after-fill
             (lambda (value) (begin (write-int value (current-output-port)) 0))))
    (fill 3)))
`
	if got := program.String(); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
