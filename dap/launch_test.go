package dap

import (
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"
	"testing"

	protocol "github.com/google/go-dap"

	"piton-lsp/syntax/limits"
)

func TestBreakpointsBeforeTheLaunch(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.call("initialize", nil)
		pending := e.breakAt(object{"line": 5})[0]
		e.call("configurationDone", []any{})
		e.moves("launch", "breakpoint MAIN:7:3", object{"program": "main.piton", "cwd": e.dir, "machine": e.machine})
		changed := decode[protocol.BreakpointEventBody](e, e.event("breakpoint").Body).Breakpoint
		e.equal([]any{pending.Verified, changed.Verified, changed.Id, changed.Line}, []any{false, true, pending.Id, 7})
	})
}

func TestURIsAndCountingFromZero(t *testing.T) {
	onBothMachines(t, "(:include \"a b+c.piton\")\n(MAIN () () (CALL HELP) (RET))", func(e *editor) {
		uri := func(path string) string {
			return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
		}
		included := strings.ReplaceAll(uri(e.write("a b+c.piton", "(HELP () () #|😀|# (NO-OP)\n(RET))")), "+", "%2B")
		e.call("initialize", object{"linesStartAt1": false, "columnsStartAt1": false, "pathFormat": "uri"})
		e.call("launch", object{"program": uri(e.program), "machine": e.machine})
		answer := e.call("setBreakpoints", object{"source": object{"path": included}, "breakpoints": []object{{"line": 0}, {"line": 1, "column": 0}}})
		first, _, _ := strings.Cut(string(answer), `"id":2`)
		e.equal(strings.Contains(first, `"line":0`) && strings.Contains(first, `"column":19`), true)
		e.moves("configurationDone", "breakpoint HELP:0:19")
		e.equal(e.stack()[0].Source.Path+" "+e.stack()[1].Source.Path, included+" "+uri(e.program))
		e.moves("continue", "breakpoint HELP:1:0")
	})
}

const events = `(DEFN PUSHER (NAME N)
  (LIST NAME NIL NIL
        (LIST 'PUSH-CONSTANT (LIST 'NAT N))
        '(RET)))
(DEFN START (N)
  (P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL
           (LIST '(MAIN NIL NIL (CALL A) (CALL B) (RET)) (PUSHER 'A N) (PUSHER 'B 2))
           NIL 10 10 32 'RUN))
(DEFN FIRST NIL (START 1))
(DEFN SECOND NIL (START 5))`

func TestEventFiles(t *testing.T) {
	onBothMachines(t, "", func(e *editor) {
		e.program = e.write("states.events", events)
		e.refuses("launch", object{"program": e.program}, `pick one, as in "state": "FIRST"`)
		e.launch(object{"state": "SECOND"})
		e.breakAt(object{"line": 4})
		e.moves("configurationDone", "breakpoint A:4:10")
		e.moves("continue", "breakpoint B:4:10")
		e.equal(e.value("$temp"), "top→ (NAT 2) (NAT 5)")
	})
}

func TestRefusedLaunches(t *testing.T) {
	e := connect(t, "(MAIN () ()\n  (PUSH-LOCAL X)\n  (JUMP NOWHERE))")
	e.call("initialize", nil)
	e.refuses("launch", object{"program": e.program}, "main.piton:2:15: ")
	e.refuses("launch", object{"program": e.program}, "main.piton:3:9: ")
	e.refuses("launch", nil, `needs "program"`)
	e.refuses("launch", object{"program": 3}, `the argument "program" cannot be this number`)
	e.refuses("launch", object{"program": filepath.Join(e.dir, "missing.piton")}, "missing.piton")
	e.refuses("launch", object{"program": e.dir}, e.dir)
	e.refuses("launch", object{"program": e.program, "machine": "z80"}, `"piton", "fm8502", "fm9001", "target", "r" or "i"`)
	e.refuses("launch", object{"program": e.write("lib.piton", "(F () () (RET)) (:test ONE (:call F))")}, `"test": "ONE"`)
	e.refuses("launch", object{"program": e.write("narrow.piton", "(:word-size 8) (MAIN () () (RET))"), "machine": "fm8502"}, "word size is 8")
	e.refuses("attach", nil, "launch")
}

func TestOddMessagesAreAnswered(t *testing.T) {
	onBothMachines(t, doubles, func(e *editor) {
		e.refuses("stackTrace", nil, "no program")
		e.enter()
		for _, body := range []string{"", "{", "null", "[]", `{"seq":"x"}`, `{"type":"response"}`} {
			protocol.WriteBaseMessage(e.stdin, []byte(body))
		}
		e.refuses("goto", nil, "not supported")
		e.refuses("variables", "text", "must be an object")
		for _, n := range []int{-1 << 63, -1, 0, 1, 1<<63 - 1} {
			arguments := object{"memoryReference": "4", "source": object{"path": e.program}, "name": "I", "expression": "I", "data": "AA==", "breakpoints": []object{{"line": n, "column": n, "offset": n}}}
			for _, key := range strings.Fields("frameId startFrame levels start count offset instructionOffset instructionCount line endLine") {
				arguments[key] = n
			}
			for _, command := range strings.Fields("stackTrace scopes variables evaluate setVariable setExpression disassemble readMemory writeMemory " +
				"dataBreakpointInfo breakpointLocations setBreakpoints setDataBreakpoints setFunctionBreakpoints setInstructionBreakpoints") {
				for _, arguments["variablesReference"] = range []int{n, e.scope(1, "Data")} {
					if m := e.request(command, arguments); strings.Contains(m.Message, "a fault in") {
						e.Errorf("%s with %d: %s", command, n, m.Message)
					}
				}
			}
		}
		e.equal(e.stack()[0].Line, 3)
	})
}

func TestBrokenFramingIsPassedOver(t *testing.T) {
	e := connect(t, "")
	for _, junk := range []string{
		fmt.Sprintf("Content-Length: %d\r\n\r\n{}", limits.MessageBytes+1),
		"Content-Length: 99999999999999999999999\r\n\r\n",
		"Content-Length: -1\r\n\r\n",
		"{\"seq\": 1}\n",
		strings.Repeat("x", 200_000),
	} {
		io.WriteString(e.stdin, junk)
		e.call("threads", nil)
	}
	e.equal(strings.Count(e.output.String(), "limit of 128 MiB"), 2)
	io.WriteString(e.stdin, "Content-Length: 100\r\n\r\n{")
	e.stdin.Close()
	e.equal(e.exitStatus(), 0)
}
