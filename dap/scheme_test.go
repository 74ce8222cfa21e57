package dap

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
)

const counters = `(define total 0)
(define (make-counter step)
  (let ((count 0))
    (lambda ()
      (set! count (+ count step))
      count)))
(define (square n)
  (* n n))
(define (add! n)
  (display n)
  (set! total (+ total (square n))))
(define (add-all! l)
  (for-each add! l)
  (finish total))
(define (finish x)
  (list x 'done))
(:test right (add-all! '(1 2)) '(5 done))
(:test wrong (add-all! '(1 2)) '(6 done))
(:test broken (add-all! '(1 a)) 0)
(define tick (make-counter 2))
(tick)
(car (add-all! (list 1 2 3)))
`

func connectScheme(t *testing.T, text string) *editor {
	e := connect(t, "")
	e.program = e.write("main.vlisp", text)
	return e
}

// runTo launches, and runs to a line breakpoint, which it then removes.
func (e *editor) runTo(breakpoint object, want string) {
	e.Helper()
	e.launch(nil)
	e.breakAt(breakpoint)
	e.moves("configurationDone", want)
	e.breakAt()
}

// opened lists the children of an expression's value.
func (e *editor) opened(expression string) []protocol.Variable {
	e.Helper()
	result := decode[protocol.EvaluateResponseBody](e, e.call("evaluate", object{"expression": expression, "frameId": 1}))
	return e.children(object{"variablesReference": result.VariablesReference})
}

func TestSchemeSteps(t *testing.T) {
	e := connectScheme(t, counters)
	e.enter()
	e.moves("next", "step (top level):20:1")
	e.moves("next", "step (top level):20:14")
	e.moves("next", "step (top level):21:1")
	e.moves("stepIn", "step (lambda):5:7")
	e.equal(e.shown(1, "Locals"), "step=2, count=0")
	e.moves("stepOut", "step (top level):22:1")
	e.equal(listed(e.opened("tick")), "step=2, count=2")
	e.moves("stepIn", "step (top level):22:6")
	e.moves("stepIn", "step (top level):22:16")
	e.moves("stepIn", "step add-all!:13:3")
	e.moves("stepIn", "step add!:10:3")
	e.equal(e.frameNames(), "add! < add-all! < (top level)")
	e.equal(e.shown(2, "Locals"), "l=(1 2 3)")
	e.moves("stepIn", "step add!:11:3")
	e.moves("stepOut", "step add-all!:14:3")
	e.equal(e.value("total"), 14)
	e.moves("stepIn", "step finish:16:3")
	e.equal(e.frameNames(), "finish < (top level)")
	e.moves("stepBack", "step add-all!:14:3")
	e.moves("stepBack", "step square:8:3")
	e.moves("restartFrame", "step add!:10:3", object{"frameId": 2})
	e.equal(e.shown(1, "Locals"), "n=3")
	e.moves("restartFrame", "step add-all!:13:3", object{"frameId": 2})
	e.moves("next", "step add-all!:14:3")
	e.moves("next", "exit 0")
	if output := e.output.String(); !strings.HasPrefix(output, "123\nanswer 14 after ") {
		t.Errorf("the console has %q", output)
	}
}

func TestSchemeLoops(t *testing.T) {
	e := connectScheme(t, `(define (copy l)
  (let walk ((l l))
    (if (null? l)
        '()
        (cons (car l) (walk (cdr l))))))
(define (count n)
  (do ((i 0 (+ i 1))) ((= i n))
    (copy '(a b)))
  n)
(count 2)`)
	e.runTo(object{"line": 4}, "breakpoint walk:4:9")
	e.equal(e.frameNames(), "walk < walk < copy < count < (top level)")
	e.equal(e.shown(2, "Locals"), "walk=#<procedure walk>, l=(b)")
	e.equal(e.shown(4, "Locals"), "n=2, i=0")
	e.moves("restartFrame", "step count:7:3", object{"frameId": 4})
	for _, place := range []string{"7:23", "7:24", "8:5", "7:7", "7:13", "7:23", "7:24", "8:5", "7:7", "7:13", "7:23", "7:24", "9:3"} {
		e.moves("next", "step count:"+place)
	}
}

const reentered = `(define again #f)
(define turns 0)
(define (mark n)
  (+ n (call/cc (lambda (k)
    (set! again k)
    1))))
(define (leave out)
  (out 5)
  (display "never"))
(define (escape)
  (call/cc (lambda (out) (leave out) 0))
  (display "out"))
(define (turn)
  (make-vector 50000 turns)
  (set! turns (+ turns 1))
  (if (< turns 40)
      (again turns))
  turns)
(escape)
(display (mark 10))
(turn)
`

func TestSchemeContinuations(t *testing.T) {
	e := connectScheme(t, reentered)
	e.runTo(object{"line": 8}, "breakpoint leave:8:3")
	e.equal(e.frameNames(), "leave < (lambda) < escape < (top level)")
	e.moves("next", "step escape:12:3")
	e.moves("stepBack", "step leave:8:3")
	e.moves("stepOut", "step escape:12:3")

	e.breakAt(object{"line": 17, "hitCondition": "39"})
	e.moves("continue", "breakpoint turn:17:7")
	if heap := e.shown(1, "Heap"); strings.Contains(heap, "collections=0") {
		t.Errorf("the heap has %s", heap)
	}
	e.moves("stepOut", "step mark:4:3")
	e.equal(e.frameNames(), "mark < (top level)")
	e.equal(e.shown(1, "Locals"), "n=10")
	e.moves("reverseContinue", "breakpoint turn:17:7")
	e.moves("next", "step (top level):21:1")
	e.moves("continue", "exit 0")
	e.printed("4849\nanswer 40 after")
}

func TestSchemeBackAndForth(t *testing.T) {
	e := connectScheme(t, reentered)
	e.enter()
	state := func() string {
		return fmt.Sprint(string(e.call("stackTrace", nil)), e.shown(1, "Locals"), e.shown(1, "Globals"), e.shown(1, "Registers"), e.shown(1, "Heap"), e.shown(1, "Run"))
	}
	step := func(command string) {
		e.call(command, object{"threadId": 1})
		e.event("stopped")
	}
	states := []string{state()}
	for range 150 {
		step("stepIn")
		states = append(states, state())
	}
	if strings.Contains(states[150], "collections=0") {
		t.Errorf("the walk passes no collection: %s", states[150])
	}
	output := e.output.String()
	random, at := rand.New(rand.NewPCG(1, 2)), 150
	for range 12 {
		goal := random.IntN(len(states))
		for ; at > goal; at-- {
			step("stepBack")
		}
		for ; at < goal; at++ {
			step("stepIn")
		}
		e.equal(state(), states[at])
	}
	e.equal(e.output.String(), output)
}

func TestSchemeBreakpointsAndWatches(t *testing.T) {
	e := connectScheme(t, counters)
	e.launch(nil)
	e.breakAt(object{"line": 8, "logMessage": "n is {n}, and twice {(* 2 n)}"}, object{"line": 13, "condition": "(equal? l '(1 2))"})
	set := e.set("setFunctionBreakpoints", object{"breakpoints": []object{{"name": "ADD!", "condition": "(memv n '(2 3))", "hitCondition": "2"}, {"name": "sqare"}}})
	e.equal(strings.Contains(set[1].Message, "did you mean square?"), true)
	e.moves("configurationDone", "function breakpoint add!:10:3")
	e.printed("n is 2, and twice 4")
	for expression, want := range map[string]string{
		"(+ n 1 TOTAL)": "9", "(- n)": "-3", "(<= 0 n 2)": "#f", "square": "#<procedure square>", "(modulo -7 n)": "2", `(string<? "a" "b")`: "#t",
		"(cadr (assq 'b '((a 1) (b #(2 x)))))": "#(2 x)", "(length '(1 2))": "2", `(string-ref "abcde" 4)`: `#\e`, "(let ((k 1)) (and k '(1 . 2)))": "(1 . 2)",
	} {
		e.equal(e.value(expression), want)
	}
	for expression, want := range map[string]string{
		"l": "not in scope here", "(car n)": "needs a pair", "(square 2 3)": "takes 1 argument", "(set! total 1)": "cannot change the run",
		"(quotient n 0)": "divisor is 0", "(* 536870911 n)": "does not fit", "(vector-ref '#(1) 1)": "the index is 1", "(+ 'a 1)": "of type symbol", "(car)": "cannot take 0",
	} {
		e.refuses("evaluate", object{"expression": expression, "frameId": 1}, want)
	}
	info := e.call("dataBreakpointInfo", object{"variablesReference": e.scope(1, "Globals"), "name": "total"})
	e.set("setDataBreakpoints", object{"breakpoints": []object{{"dataId": decode[protocol.DataBreakpointInfoResponseBody](e, info).DataId}}})
	e.moves("continue", "data breakpoint add!:11:3")
	e.printed("total is set to 14")
	e.moves("reverseContinue", "data breakpoint add!:11:3")
	e.equal(e.value("total"), 5)
}

func TestSchemeValues(t *testing.T) {
	e := connectScheme(t, `(define ring (list 1 2))
(set-cdr! (cdr ring) ring)
(define (show v p n)
  (list (vector-ref v 0) p n))
(show (vector 1 "two" '(3)) (cons 'a 'b) 0)`)
	e.runTo(object{"line": 4}, "breakpoint show:4:3")
	e.equal(listed(e.opened("v")), `[0]=1, [1]="two", [2]=(3)`)
	e.equal(listed(e.opened("p")), "car=a, cdr=b")
	ring := e.opened("ring")
	e.equal(listed(ring[:2]), "[0]=1, [1]=2")
	e.equal(listed(e.children(object{"variablesReference": ring[2].VariablesReference})), listed(ring))
	e.equal(e.value("(equal? ring (cddr ring))"), "#t")

	locals := e.scope(1, "Locals")
	vector := e.children(object{"variablesReference": locals})[0].VariablesReference
	e.call("setVariable", object{"variablesReference": vector, "name": "[0]", "value": "'b"})
	e.call("setExpression", object{"expression": "n", "value": "(vector-ref v 2)", "frameId": 1})
	e.refuses("setVariable", object{"variablesReference": locals, "name": "n", "value": `"new"`}, "no new objects")
	constant := e.opened("v")[2].VariablesReference
	e.refuses("setVariable", object{"variablesReference": constant, "name": "[0]", "value": "1"}, "no constant")
	e.moves("reverseContinue", "entry (top level):1:1")
	e.moves("continue", "exit 0")
	e.printed("answer (b (a . b) (3))")
}

func TestSchemeTestsAndFailures(t *testing.T) {
	for _, c := range []struct{ test, arrival, printed string }{
		{"right", "exit 0", "test right passed in "},
		{"wrong", "exception (top level):18:1", "expected (6 done), found (5 done)"},
		{"broken", "exception square:8:3", "main.vlisp:8:3: "},
	} {
		e := connectScheme(t, counters)
		e.launch(object{"test": c.test, "reportVerdict": true})
		e.call("setExceptionBreakpoints", object{"filters": []string{"test"}})
		e.moves("configurationDone", c.arrival)
		e.printed(c.printed)
		e.equal(decode[struct{ Passed bool }](e, e.event("piton/verdict").Body).Passed, c.test == "right")
		if c.test == "broken" {
			e.equal(e.frameNames(), "square < add! < add-all! < (top level)")
			e.equal(e.value("n"), "a")
			e.moves("stepBack", "step square:8:3")
			e.moves("stepBack", "step add!:11:24")
		}
	}
}

func TestUntrustedSchemeHasNoFilesAndBoundedOutput(t *testing.T) {
	e := connectScheme(t, "")
	e.call("initialize", object{"adapterID": "piton"})
	e.refuses("launch", object{"program": e.program, "machine": "fm8502"}, `"finite"`)
	e.refuses("launch", object{"program": e.write("bad.vlisp", "\n(if)")}, "bad.vlisp:2:")
	made := filepath.ToSlash(filepath.Join(e.dir, "made"))
	text := "(do ((i 0 (+ i 1))) ((= i 300)) (display (make-string 1000)))\n" + `(if (eof-object? (read-char)) (open-output-file "` + made + `"))`
	e.call("launch", object{"program": e.write("opens.vlisp", text), "untrusted": true})
	e.moves("configurationDone", "exception (top level):2:31")
	e.equal(strings.Count(e.output.String(), "is not shown"), 1)
	if _, err := os.Stat(made); err == nil || e.output.Len() > 270_000 {
		t.Errorf("the program made its file (%v), or wrote too much: %d bytes", err, e.output.Len())
	}
}

func TestSchemeDeepRecursion(t *testing.T) {
	e := connectScheme(t, "(define (down n)\n  (if (= n 0)\n      0\n      (+ 1 (down (- n 1)))))\n(down 1000000)")
	e.runTo(object{"line": 3}, "breakpoint down:3:7")
	page := decode[protocol.StackTraceResponseBody](e, e.call("stackTrace", object{"threadId": 1, "startFrame": 999_999, "levels": 20}))
	e.equal([]any{page.TotalFrames, len(page.StackFrames), page.StackFrames[2].Name}, []any{1_000_002, 3, "(top level)"})
	e.equal(e.shown(1_000_000, "Locals"), "n=999999")
	e.moves("stepBack", "step down:2:7")
}

func TestSchemeByteCode(t *testing.T) {
	e := connectScheme(t, "(define (twice k)\n  (cons k 7))\n(twice 9)")
	e.runTo(object{"line": 2}, "breakpoint twice:2:3")
	for range 2 {
		e.moves("stepIn", "step twice:2:3", object{"granularity": "instruction"})
	}
	e.equal(e.shown(1, "Registers"), "template=#<template twice>, offset=8, next=literal 1 ; 7, value=9, "+
		"environment=#<environment>, continuation=#<halt>, argument stack=1 value")
	pc := e.stack()[0].InstructionPointerReference
	lines := decode[protocol.DisassembleResponseBody](e, e.call("disassemble", object{"memoryReference": pc, "instructionOffset": -4, "instructionCount": 5})).Instructions
	e.equal([]any{lines[0].Symbol, lines[0].Instruction, lines[2].Instruction, lines[2].Line}, []any{"twice", "check-args= 1", "local 0 1", 2})
	e.set("setInstructionBreakpoints", object{"breakpoints": []object{{"instructionReference": pc, "offset": -2}}})
	e.moves("reverseContinue", "instruction breakpoint twice:2:3")
	heap := e.children(object{"variablesReference": e.scope(1, "Heap")})
	objects := e.children(object{"variablesReference": heap[3].VariablesReference})
	e.equal(listed(e.children(object{"variablesReference": objects[len(objects)-1].VariablesReference})), "outer=#<empty environment>, [1]=9")
}
