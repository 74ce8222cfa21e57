package dap

import (
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
)

func TestASourceThatChangesDuringTheRun(t *testing.T) {
	const text = "(MAIN () ()\n (NO-OP)\n (NO-OP)\n (NO-OP)\n (NO-OP)\n (RET))\n"
	onBothMachines(t, text, func(e *editor) {
		e.enter()
		e.write("main.piton", "; two\n; more\n"+text)
		waiting := e.breakAt(object{"line": 5})[0]
		e.equal([]any{waiting.Verified, strings.Contains(waiting.Message, "the source has changed")}, []any{false, true})
		e.printed("restart it")

		old := e.stack()[0].Source
		e.equal(decode[protocol.SourceResponseBody](e, e.call("source", object{"sourceReference": old.SourceReference})).Content, text)
		e.equal(e.set("setBreakpoints", object{"source": old, "breakpoints": []object{{"line": 4}}})[0].Verified, true)
		e.moves("continue", "breakpoint MAIN:4:2")

		e.moves("restart", "entry MAIN:4:2")
		e.equal(e.stack()[0].Source.SourceReference, 0)
		e.moves("continue", "breakpoint MAIN:5:2")
	})
}

func TestArgumentsNarrowTheAnswer(t *testing.T) {
	e := connect(t, "(:data (X (NAT 0)))\n(MAIN () () (NO-OP) (NO-OP) (NO-OP)\n (NO-OP) (RET))")
	e.enter()
	for want, within := range map[int]object{
		3: {"line": 2},
		2: {"line": 2, "column": 21},
		1: {"line": 2, "column": 14, "endColumn": 25},
		4: {"line": 2, "endLine": 3, "endColumn": 5},
	} {
		within["source"] = object{"path": e.program}
		e.equal(len(decode[protocol.BreakpointLocationsResponseBody](e, e.call("breakpointLocations", within)).Breakpoints), want)
	}
	read := e.set("setDataBreakpoints", object{"breakpoints": []object{{"dataId": "X", "accessType": "read"}, {"dataId": "X", "accessType": "write"}}})
	e.equal([]any{read[0].Verified, read[1].Verified}, []any{false, true})
	e.refuses("stackTrace", object{"threadId": 7}, "no thread 7")
}
