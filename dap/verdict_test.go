package dap

import (
	"strings"
	"testing"
)

func TestADebuggedTestGivesItsVerdict(t *testing.T) {
	for test, want := range map[string]string{"good": `"test":"GOOD","passed":true`, "bad": `"line":18`} {
		onBothMachines(t, doubles, func(e *editor) {
			e.launch(object{"test": test, "reportVerdict": true})
			e.call("configurationDone", nil)
			if body := string(e.event("piton/verdict").Body); !strings.Contains(body, want) {
				e.Errorf("%s lacks %s", body, want)
			}
		})
	}
}

func TestAChangedRunGivesNoVerdictUntilARestart(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.launch(object{"test": "GOOD", "reportVerdict": true, "stopOnEntry": true})
		e.call("setExceptionBreakpoints", object{"filters": []string{"halt"}})
		e.breakAt(object{"line": 15})
		e.call("configurationDone", nil)
		e.event("stopped")
		e.moves("continue", "breakpoint DOUBLE:15:3")
		e.call("setVariable", object{"variablesReference": e.scope(1, "Temporary stack"), "name": "[0] (top)", "value": "5"})
		e.call("continue", object{"threadId": 1})
		e.equal(e.event("piton/verdict", "stopped").Event, "stopped")
		e.printed("does not count")

		e.breakAt()
		e.call("restart", nil)
		e.event("stopped")
		e.call("continue", object{"threadId": 1})
		e.equal(e.event("piton/verdict", "stopped").Event, "piton/verdict")
	})
}

func TestACallWithItsStackAmongTheLocals(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		const scope = "Locals and temporary stack"
		e.launch(object{"call": "double (nat 8)", "stackWithLocals": true})
		e.breakAt(object{"line": 14})
		e.call("configurationDone", nil)
		e.equal(e.arrival(), "breakpoint DOUBLE:14:3")
		e.equal(e.shown(1, scope), "N=(NAT 8), stack=empty")
		e.moves("next", "step DOUBLE:15:3")
		e.call("setVariable", object{"variablesReference": e.scope(1, scope), "name": "stack[0] (top)", "value": "5"})
		e.equal(e.shown(1, scope), "N=(NAT 8), stack[0] (top)=(NAT 5)")
		e.equal(e.value("$temp"), "top→ (NAT 5)")
		e.equal(strings.Contains(e.output.String(), "disassembly view"), e.machine == "fm8502")
	})
}

func TestRefusedCalls(t *testing.T) {
	e := connect(t, doubles)
	e.refuses("launch", object{"program": e.program, "call": "TRIPLE (NAT 1)"}, "TRIPLE")
	e.refuses("launch", object{"program": e.program, "call": "DOUBLE (NAT 1)", "test": "GOOD"}, "not both")
}
