package dap

import (
	"os"
	"path/filepath"
	"testing"
)

const schemeWithEffects = `(define count 0)
(define items (list 3 1 2))
(define out (open-output-file "out.txt"))
(define again #f)
(define (bump!) (set! count (+ count 1)) (set-car! items count) count)
(define (noisy) (display "noise") (write 'x out) (close-output-port out) (list (read-char) (random 1000)))
(define (forever) (forever))
(define (broken x) (car x))
(define (work l n)
  (define (scaled x) (* x n))
  (display (list count items (read-char) (random 1000)))
  (write 'y out)
  (map scaled l))
(call/cc (lambda (k) (set! again k)))
(work items 10)`

func TestSchemeWatchesCallProceduresOnACopy(t *testing.T) {
	e := connectScheme(t, schemeWithEffects)
	e.launch(object{"input": "ab"})
	e.breakAt(object{"line": 11, "condition": "(= (bump!) 1)"}, object{"line": 10, "condition": "(broken '(#f))"})
	e.moves("configurationDone", "breakpoint work:11:3")
	random := e.value("(random 1000)")
	for range 2 {
		for expression, want := range map[string]string{
			"(bump!)": "1", "(begin (bump!) (bump!) items)": "(2 1 2)", "(noisy)": `(#\a ` + random + ")", "(map scaled (sort l <)) ; in order": "(10 20 30)",
			"(eq? l (apply (lambda (x) x) (list items)))": "#t", "(lambda (x) x)": "#<procedure lambda>", "(car (list reverse))": "#<procedure reverse>",
			"(do ((i 0 (+ i 1)) (sum 0 (+ sum n))) ((= i 3) sum))": "30", "(display l)": `prints "(3 1 2)"`, "string-append": "#<procedure string-append>",
			"(let loop ((i 0)) (make-vector 100) (if (< i 20000) (loop (+ i 1)) l))": "(3 1 2)",
		} {
			e.equal(e.value(expression), want)
		}
	}
	for expression, want := range map[string]string{
		"(forever)": "no value after 10,000,000 steps", "(broken 1)": "car needs a pair, but found 1 (at main.vlisp:8:20)", "(exit 1)": "calls exit",
		"(again 1)": "jumps to a continuation", `(open-output-file "other.txt")`: "may not use files", `(load "main.vlisp")`: "may not use files",
		"(set-car! l 0)": "would change the run", "(list x)": "x is not in scope here",
	} {
		e.refuses("evaluate", object{"expression": expression, "frameId": 1}, want)
	}
	e.equal(listed(e.opened("(reverse l)")), "[0]=2, [1]=1, [2]=3")
	e.breakAt()
	e.moves("continue", "exit 0")
	e.printed("(0 (3 1 2) a " + random + ")\nanswer (30 10 20)")
	written, _ := os.ReadFile(filepath.Join(filepath.Dir(e.program), "out.txt"))
	e.equal(string(written), "y")
}

func TestAWatchReadsAheadInAFile(t *testing.T) {
	e := connectScheme(t, "(define in (open-input-file \"in.txt\"))\n(define (drain) (let ((x (read in))) (close-input-port in) x))\n(read in)\n(read in)")
	e.write("in.txt", "first second")
	e.launch(nil)
	e.breakAt(object{"line": 4})
	e.moves("configurationDone", "breakpoint (top level):4:1")
	e.equal(e.value("(drain)")+" "+e.value("(drain)"), "second second")
	e.moves("continue", "exit 0")
	e.printed("answer second")
}

func TestAWatchCallsWithLocalsThatATailCallHasDropped(t *testing.T) {
	e := connectScheme(t, "(define (size l) (length l))\n(define (f l) (vector-ref l 0))\n(f (list 1 2))")
	e.launch(nil)
	e.moves("configurationDone", "exception f:2:15")
	e.equal(e.value("(size l)"), "2")
}

const preSchemeWithEffects = `(define *count* 0)
(define v (make-vector 2))
(define (bump!) (set! *count* (+ *count* 1)) (vector-set! v 0 *count*) *count*)
(define (noisy) (write "noise") (read-char))
(define (forever) (forever))
(define (twice f x) (f (f x)))
(define (unused n) (case n ((0) "zero") ((1) "one")))
(define (work n g)
  (define (scaled x) (* x n)) (write "")
  (write-char (read-char))
  (+ (scaled *count*) (vector-ref v 0) (g 7)))
(work 10 abs)`

func TestPreSchemeWatchesCallProceduresOnACopy(t *testing.T) {
	for _, machine := range []string{"abstract", "concrete"} {
		e := connectPreScheme(t, preSchemeWithEffects, machine)
		e.launch(object{"input": "ab"})
		e.breakAt(object{"line": 10, "condition": "(= (bump!) 1)"})
		e.moves("configurationDone", "breakpoint work:10:3")
		for expression, want := range map[string]string{
			"(bump!)": "1", "(begin (bump!) (bump!) v)": "#(2 0) at 1", "(noisy)": `#\a`, "(scaled 3)": "30", "(g -2)": "2", "(twice scaled 1)": "100",
			"(twice (lambda (x) (+ x n)) 1)": "21", "(unused 1)": `"one"`, "(write-int n)": `prints "10"`, "(make-vector 1)": "#(0) at 4",
			"(do ((i 0 (+ i 1)) (sum 0 (+ sum n))) ((= i 200000) sum))": "2000000",
		} {
			e.equal(e.value(expression), want)
		}
		for expression, want := range map[string]string{
			"(unused 2)": "there is no else (at main.prescheme:7:20)", "(scaled #t)": "has the type Int", "(exit 1)": "calls exit", "(n 1)": "needs a procedure",
			`(open-output-file "out.txt")`: "may not use files", "(let f ((i 0)) (+ 1 (f i)))": "nest too deep", "(forever)": "the call may be endless",
		} {
			e.refuses("evaluate", object{"expression": expression, "frameId": 1}, want)
		}
		e.breakAt()
		e.moves("continue", "exit 0")
		e.printed("a\nanswer 7 after")
	}
}
