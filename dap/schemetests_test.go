package dap

import (
	"strings"
	"testing"
)

func TestDebuggingTestsWithClauses(t *testing.T) {
	const program = `(define (echo) (write-char (read-char)))
(write-char #\>)
(:test right (begin (echo) (echo)) (:input "ab") (:output "ab"))
(:test wrong (echo) (:input "x") (:output "y"))
(:test fails (quotient 1 0) (:fails "quotient"))
(:test survives 1 (:fails))
0`
	for _, machine := range []string{"finite", "abstract", "concrete"} {
		for _, c := range []struct {
			test, printed string
			passes        bool
		}{
			{"right", ">ab", true},
			{"wrong", `expected the output "y", found "x"`, false},
			{"fails", "as expected, ", true},
			{"survives", "expected a failure, found the value 1", false},
		} {
			e := connectScheme(t, program)
			if machine != "finite" {
				e = connectPreScheme(t, program, machine)
			}
			e.launch(object{"test": c.test, "reportVerdict": true})
			e.call("setExceptionBreakpoints", object{"filters": []string{}})
			if c.test == "right" {
				// A replay reads the input again, and must not count its output twice.
				e.breakAt(object{"line": 1, "hitCondition": "2"})
				e.moves("configurationDone", "breakpoint echo:1:16")
				e.moves("stepBack", "step (top level):3:28")
				e.breakAt()
				e.moves("continue", "exit 0")
			} else {
				e.moves("configurationDone", map[bool]string{true: "exit 0", false: "exit 1"}[c.passes])
			}
			e.printed(c.printed)
			e.equal(decode[struct{ Passed bool }](e, e.event("piton/verdict").Body).Passed, c.passes)
		}
	}
}

func TestTheDebuggerKeepsATestsStepLimitOnlyWhereTheCommandDoes(t *testing.T) {
	// The command skips slow, which neither test reaches. The debugger runs it.
	const program = `(define (count n) (if (= n 0) 0 (count (- n 1))))
(define slow (count 500))
(:test quick (+ 1 1) 2 (:max-steps 1000))
(:test long (count 100000) 0 (:max-steps 50000))
0`
	for _, machine := range []string{"finite", "abstract"} {
		for _, test := range []string{"quick", "long"} {
			e := connectScheme(t, program)
			if machine != "finite" {
				e = connectPreScheme(t, program, machine)
			}
			e.launch(object{"test": test})
			if test == "quick" {
				e.moves("configurationDone", "exit 0")
				e.printed("test quick passed")
				continue
			}
			e.call("configurationDone", nil)
			e.equal(strings.HasPrefix(e.arrival(), "exception count:1:"), true)
			e.printed("test long failed after 50,000 steps")
			e.equal(e.value("(count 3)"), "0")
			e.call("stepBack", object{"threadId": 1})
			e.equal(strings.HasPrefix(e.arrival(), "step count:1:"), true)
			e.call("continue", object{"threadId": 1})
			e.equal(strings.HasPrefix(e.arrival(), "exception count:1:"), true)
			e.moves("continue", "exit 1")
		}
	}
}
