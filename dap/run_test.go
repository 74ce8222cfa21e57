package dap

import (
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
)

// doubles stores 2I in TABLE[I], for I from 3 down to 1.
const doubles = `(:data (TABLE (:repeat 4 (NAT 0))) (LAST (NAT 0)))
(MAIN () ((I (NAT 3)))
  (DL AGAIN () (PUSH-LOCAL I))
  (CALL DOUBLE)

  ; store it
  (SET-GLOBAL LAST)
  (PUSH-CONSTANT (ADDR (TABLE . 0))) (PUSH-LOCAL I) (ADD-ADDR)
  (DEPOSIT)
  (PUSH-LOCAL I) (SUB1-NAT) (SET-LOCAL I)
  (TEST-NAT-AND-JUMP NOT-ZERO AGAIN)
  (RET))
(DOUBLE (N) ()
  (PUSH-LOCAL N)
  (MULT2-NAT)
  (RET))
(:test GOOD (:call DOUBLE (NAT 4)) (:expect (:temp-stk (NAT 8))))
(:test BAD (:call DOUBLE (NAT 4)) (:expect (:temp-stk (NAT 9))))
(:test REFUSES (:call DOUBLE (INT 4)) (:expect (:psw ILLEGAL-MULT2-NAT-INSTRUCTION)))
`

const endless = `(MAIN () ((N (NAT 0)))
  (DL TOP () (PUSH-LOCAL N))
  (POP)
  (JUMP TOP))`

func TestStepping(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.enter()
		e.moves("stepBack", "entry MAIN:3:16")
		e.moves("next", "step MAIN:4:3")
		e.moves("next", "step MAIN:7:3")
		e.moves("stepBack", "step DOUBLE:16:3")
		e.equal(e.shown(1, "Temporary stack"), "[0] (top)=(NAT 6)")
		e.moves("restartFrame", "step DOUBLE:14:3", object{"frameId": 1})
		e.moves("stepBack", "step MAIN:4:3")
		e.moves("stepIn", "step DOUBLE:14:3")
		e.equal(e.stack()[1].Line, 4)
		e.equal(e.shown(1, "Locals")+"; "+e.shown(2, "Locals"), "N=(NAT 3); I=(NAT 3)")
		e.moves("stepOut", "step MAIN:7:3")
		e.moves("next", "step MAIN:8:3")
		e.moves("next", "step MAIN:8:38")
		e.moves("next", "step MAIN:9:3", object{"granularity": "line"})
		e.moves("reverseContinue", "entry MAIN:3:16")
		e.moves("stepOut", "exit 0")
		e.printed("HALT after 43 steps")
		e.printed("TABLE: (NAT 0) (NAT 2) (NAT 4) (NAT 6)")
	})
}

func TestLineBreakpoints(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.launch(nil)
		set := e.breakAt(object{"line": 3}, object{"line": 5}, object{"line": 8, "column": 53}, object{"line": 18}, object{"line": 1}, object{"line": -4})
		e.equal([]any{set[1].Verified, set[1].Line, set[2].Column, set[3].Verified, set[4].Verified, set[5].Verified}, []any{true, 7, 53, false, false, false})
		e.moves("configurationDone", "breakpoint MAIN:3:16")
		e.moves("continue", "breakpoint MAIN:7:3")
		e.moves("continue", "breakpoint MAIN:8:53")
		e.moves("reverseContinue", "breakpoint MAIN:7:3")
		e.moves("reverseContinue", "breakpoint MAIN:3:16")
		places := decode[protocol.BreakpointLocationsResponseBody](e, e.call("breakpointLocations", object{"source": object{"path": e.program}, "line": 8}))
		e.equal(places.Breakpoints, "[{8 3 8 37} {8 38 8 52} {8 53 8 63}]")

		e.breakAt(object{"line": 15})
		e.moves("next", "step MAIN:4:3")
		e.moves("next", "breakpoint DOUBLE:15:3")
		e.breakAt()
		e.moves("continue", "exit 0")
	})
}

func TestConditionsHitCountsAndLogpoints(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.launch(nil)
		set := e.breakAt(object{"line": 14, "condition": "n==2"}, object{"line": 7, "hitCondition": "3"}, object{"line": 9, "logMessage": "I is {I}, under {$top}"},
			object{"line": 4, "condition": "LASST > 1"}, object{"line": 4, "hitCondition": "often"})
		e.equal(set[3].Message, "in the condition: no local or data area is named LASST; did you mean LAST?")
		e.equal(set[4].Message, `a hit count is written as 5, >= 5 or % 5, not "often"`)
		e.moves("configurationDone", "breakpoint DOUBLE:14:3")
		e.equal(e.value("N"), "(NAT 2)")
		e.printed("I is (NAT 3), under (ADDR (TABLE . 3))\n")
		e.moves("continue", "breakpoint MAIN:7:3")
		e.equal(e.value("I"), "(NAT 1)")
		e.moves("reverseContinue", "breakpoint DOUBLE:14:3")
		e.moves("continue", "breakpoint MAIN:7:3")

		e.breakAt(object{"line": 9, "condition": "N > 0"})
		e.moves("continue", "breakpoint MAIN:9:3")
		e.printed("the condition N > 0 has no value: N is not a local of MAIN")
	})
}

func TestFunctionAndDataBreakpoints(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.launch(nil)
		set := e.set("setFunctionBreakpoints", object{"breakpoints": []object{{"name": "main"}, {"name": "DOUBLE", "hitCondition": "1"}, {"name": "DUBLE"}}})
		e.equal(set[2].Message, "no subroutine is named DUBLE; did you mean DOUBLE?")
		e.moves("configurationDone", "function breakpoint MAIN:3:16")
		e.moves("continue", "function breakpoint DOUBLE:14:3")

		info := func(parent int, name string) any {
			return decode[protocol.DataBreakpointInfoResponseBody](e, e.call("dataBreakpointInfo", object{"variablesReference": parent, "name": name})).DataId
		}
		table := e.children(object{"variablesReference": e.scope(1, "Data")})[0].VariablesReference
		e.equal([]any{info(table, "[2]"), info(0, "last"), info(e.scope(1, "Locals"), "N")}, []any{"TABLE[2]", "LAST[0]", nil})
		e.set("setDataBreakpoints", object{"breakpoints": []object{{"dataId": "TABLE[2]"}, {"dataId": "LAST[0]", "condition": "LAST == 2"}}})
		e.call("continue", nil)
		e.equal(strings.Split(e.arrival(), ":")[0], "data breakpoint MAIN")
		e.printed("TABLE[2] is set to (NAT 4)")
		e.moves("continue", "data breakpoint MAIN:8:3")
		e.moves("reverseContinue", "data breakpoint MAIN:7:3")
		e.moves("reverseContinue", "data breakpoint MAIN:9:3")
		e.equal(e.value("TABLE[2]"), "(NAT 0)")
	})
}

func TestFailedPrecondition(t *testing.T) {
	onBothMachines(t, "(MAIN () ((N (NAT 0)))\n  (PUSH-LOCAL N)\n  (SUB1-NAT)\n  (RET))", func(e *editor) {
		e.launch(nil)
		e.moves("configurationDone", "exception MAIN:3:3")
		info := decode[protocol.ExceptionInfoResponseBody](e, e.call("exceptionInfo", nil))
		e.equal(info.ExceptionId+": "+info.Description, "ILLEGAL-SUB1-NAT-INSTRUCTION: SUB1-NAT of (NAT 0) has no legal result: a NAT is from 0 to 4294967295")
		e.moves("stepBack", "step MAIN:2:3")
		e.refuses("exceptionInfo", nil, "nothing has failed")
		e.moves("continue", "exception MAIN:3:3")
		e.call("setExpression", object{"expression": "$top", "value": "5"})
		e.moves("next", "step MAIN:4:3")
		e.equal(e.value("$top"), "(NAT 4)")

		e.moves("restart", "exception MAIN:3:3")
		e.moves("continue", "exit 1")
	})
}

func TestTests(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		again := func(test string) object {
			return object{"arguments": object{"program": e.program, "machine": e.machine, "test": test}}
		}
		e.launch(object{"test": "good"})
		e.moves("configurationDone", "exit 0")
		e.printed("test GOOD passed")
		e.moves("restart", "exit 0", again("REFUSES"))
		e.printed("test REFUSES passed")
		e.moves("restart", "exit 1", again("BAD"))
		e.printed("main.piton:18:44: test BAD, the temporary stack: expected (NAT 9), found (NAT 8)")

		e.call("setExceptionBreakpoints", object{"filters": []string{"test", "halt"}})
		e.moves("restart", "exception DOUBLE:16:3")
		e.moves("stepBack", "step DOUBLE:15:3")
		e.moves("restart", "halt DOUBLE:16:3", again("GOOD"))
		e.refuses("restart", again("GOD"), "did you mean GOOD?")
		e.moves("continue", "exit 0")
	})
}

func TestAnEndlessRunAnswers(t *testing.T) {
	onBothMachines(t, endless, func(e *editor) {
		e.launch(nil)
		e.call("configurationDone", nil)
		e.call("threads", nil)
		e.refuses("stackTrace", nil, "running")
		e.call("pause", nil)
		e.equal(strings.Split(e.arrival(), ":")[0], "pause MAIN")
		e.call("continue", nil)
		e.breakAt(object{"line": 3, "condition": "N == 1"})
		e.breakAt(object{"line": 3})
		e.equal(e.arrival(), "breakpoint MAIN:3:3")
		e.breakAt()
		e.call("continue", nil)
		e.call("restart", nil)
		e.call("terminate", nil)
		e.event("terminated")
		e.call("restart", nil)
		e.call("disconnect", nil)
		e.equal(e.exitStatus(), 0)
	})
}

func TestClosingTheInputEndsARun(t *testing.T) {
	onBothMachines(t, endless, func(e *editor) {
		e.launch(nil)
		e.call("configurationDone", nil)
		e.stdin.Close()
		e.equal(e.exitStatus(), 0)
	})
}

func TestNoDebug(t *testing.T) {
	onBothMachines(t, "(MAIN () ()\n  (POP)\n  (RET))", func(e *editor) {
		e.launch(object{"noDebug": true, "stopOnEntry": true})
		e.breakAt(object{"line": 2})
		e.moves("configurationDone", "exit 1")
		e.printed("main.piton:2:3: POP needs 1 value")
	})
}

func TestRestartReadsTheFileAgain(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.launch(nil)
		e.breakAt(object{"line": 5})
		e.moves("configurationDone", "breakpoint MAIN:7:3")
		e.write("main.piton", "(MAIN () () (PUSH-LOCAL X) (RET))")
		e.refuses("restart", nil, "main.piton:1:25")
		e.equal(e.value("I"), "(NAT 3)")
		e.write("main.piton", "\n"+doubles)
		e.moves("restart", "breakpoint MAIN:5:3")
		e.event("continued")
	})
}
