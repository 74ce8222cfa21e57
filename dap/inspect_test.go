package dap

import (
	"encoding/base64"
	"encoding/binary"
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
)

const values = `(:data (BIG (:repeat 2500 (NAT 1)) (INT -7)) (ONE (BOOL T)))
(:entry MAIN (NAT 8) (NAT 9) (NAT 2))
(MAIN (N) ((P (ADDR (BIG . 2499))) (N-1 (INT -3)) (V (BITV (0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 1 1 1 0 0 0 0))))
  (PUSH-LOCAL N)
  (POP-GLOBAL ONE)
  (RET))`

func TestExpressions(t *testing.T) {
	onBothMachines(t, values, func(e *editor) {
		e.enter()
		for expression, want := range map[string]string{
			"n": "(NAT 2)", "N-1": "(INT -3)", "N - 1": "1", "N-2": "0", "-N*(3+4)": "-14", "BIG[2500]": "(INT -7)", "P[1]": "(INT -7)", "BIG[N]": "(NAT 1)",
			"ONE": "(BOOL T)", "BIG": "(NAT 1) (NAT 1) (NAT 1) (NAT 1) … 2497 more", "V": "(BITV #x000000F0)", "V == 0xF0": "(BOOL T)",
			"$top": "(NAT 9)", "$temp[1]": "(NAT 8)", "$depth": "2", "$step": "0", "N = (INT 2)": "(BOOL F)", "N >= 2 && !(ONE == F)": "(BOOL T)",
			"P < (ADDR (BIG . 2500))": "(BOOL T)", "T || BIG[9999]": "(BOOL T)",
		} {
			if got := e.value(expression); got != want {
				e.Errorf("%s is %s, want %s", expression, got, want)
			}
		}
		for expression, want := range map[string]string{
			"": "expected a name", "N N": "expected an operator", "BIG[2501]": "0 to 2500", "BIG[-1]": "0 to 2500", "$temp[2]": "holds 2 values", "N[0]": "takes an index",
			"N/0": "division by zero", "P + 1": "does not apply", "BIG[": "expected", "(NAT": "closing parenthesis", "ONEE": "did you mean ONE", "(NAT -1)": "negative",
			strings.Repeat("(", 5000): "too long", "BIG[P]": "not an index",
		} {
			e.refuses("evaluate", object{"expression": expression}, want)
		}
		e.refuses("evaluate", object{"expression": "N", "frameId": 2}, "no frame 2")
	})
}

func TestLargeAreasArePaged(t *testing.T) {
	onBothMachines(t, values, func(e *editor) {
		e.enter()
		big := e.children(object{"variablesReference": e.scope(1, "Data")})[0]
		e.equal(big.IndexedVariables, 2501)
		e.equal(listed(e.children(object{"variablesReference": big.VariablesReference, "filter": "indexed", "start": 2499, "count": 100})), "[2499]=(NAT 1), [2500]=(INT -7)")
		e.equal(len(e.children(object{"variablesReference": big.VariablesReference, "filter": "named"})), 0)

		pages := e.children(object{"variablesReference": big.VariablesReference})
		e.equal(listed(pages), "[0..999]=, [1000..1999]=, [2000..2500]=")
		e.call("setVariable", object{"variablesReference": pages[2].VariablesReference, "name": "[2001]", "value": "6"})
		e.equal(listed(e.children(object{"variablesReference": pages[2].VariablesReference})[:2]), "[2000]=(NAT 1), [2001]=(NAT 6)")

		pointer := e.children(object{"variablesReference": e.scope(1, "Locals")})[1]
		e.equal(listed(e.children(object{"variablesReference": pointer.VariablesReference})), "BIG[2499]=(NAT 1)")
	})
}

func TestSettingKeepsTheStateProper(t *testing.T) {
	onBothMachines(t, values, func(e *editor) {
		e.enter()
		assign := func(name, value string) object {
			return object{"variablesReference": e.scope(1, "Locals"), "name": name, "value": value}
		}
		for _, c := range [][3]string{
			{"N", "4294967296", "4294967295"}, {"N", "-1", "negative"}, {"N", "(ADDR (BIG . 2501))", "BIG"}, {"N", "(PC (MAIN . 3))", "MAIN"}, {"N", "(SUBR NOBODY)", "NOBODY"},
			{"N", "(BITV (1 0))", "32"}, {"V", "(BITV #x100000000)", "32 bits"}, {"P", "3", "give the number a type"}, {"N", "(NAT 1) (NAT 2)", "expected"}, {"Q", "1", "has no Q"},
		} {
			e.refuses("setVariable", assign(c[0], c[1]), c[2])
		}
		e.refuses("setExpression", object{"expression": "BIG", "value": "1"}, "not a local")
		for _, c := range [][3]string{{"V", "(BITV #xFF)", "(BITV #x000000FF)"}, {"P", "(pc (main . 2))", "(PC (MAIN . 2))"}, {"N-1", "-9", "(INT -9)"}, {"N", "N + 5", "(NAT 7)"}} {
			e.equal(decode[protocol.SetVariableResponseBody](e, e.call("setVariable", assign(c[0], c[1]))).Value, c[2])
		}
		e.event("invalidated")
		e.moves("next", "step MAIN:5:3")
		e.call("setExpression", object{"expression": "$top", "value": "(SUBR MAIN)"})
		e.moves("next", "step MAIN:6:3")
		e.moves("reverseContinue", "entry MAIN:4:3")
		e.equal(e.value("N")+e.value("ONE")+e.value("$top"), "(NAT 7)(BOOL T)(NAT 9)")
		e.moves("continue", "exit 0")
		e.printed("ONE: (SUBR MAIN)")
	})
}

func TestDeepRecursion(t *testing.T) {
	onBothMachines(t, "(:max-ctrl-stk-size 200000)\n(MAIN () ()\n  (CALL MAIN)\n  (RET))", func(e *editor) {
		e.launch(nil)
		e.moves("configurationDone", "exception MAIN:3:3")
		trace := decode[protocol.StackTraceResponseBody](e, e.call("stackTrace", object{"startFrame": 99_998, "levels": 20}))
		e.equal([]int{trace.TotalFrames, len(trace.StackFrames)}, []int{100_000, 2})
		e.moves("restartFrame", "step MAIN:3:3", object{"frameId": 99_998})
		e.equal(len(e.stack()), 3)
	})
}

func TestMachineLevel(t *testing.T) {
	e, instruction := connect(t, doubles), object{"granularity": "instruction"}
	e.machine = "fm8502"
	e.enter()
	e.equal(e.value("PC")+"; "+e.shown(1, "Flags"), "4 (#x00000004) MAIN+4; C=F, V=F, N=F, Z=F")
	e.moves("stepIn", "step MAIN:3:16", instruction)
	e.equal(e.stack()[0].InstructionPointerReference+" "+e.value("$step"), "0x00000006 1")
	e.refuses("setExpression", object{"expression": "I", "value": "1"}, "middle of a Piton instruction")
	e.moves("stepBack", "step MAIN:3:16", instruction)

	lines := decode[protocol.DisassembleResponseBody](e, e.call("disassemble", object{"memoryReference": "0x00000004", "instructionOffset": -5, "instructionCount": 12})).Instructions
	e.equal([]any{len(lines), lines[0].Address, lines[1].Symbol, lines[5].Line, lines[5].Location.Path, lines[6].Instruction}, []any{12, "-1", "MAIN", 3, e.program, "  (NAT 0)"})
	e.equal(strings.Fields(lines[5].Instruction), "[(MOVE_X_*) ; (MOVE NIL X (PC 1))]")

	set := e.set("setInstructionBreakpoints", object{"breakpoints": []object{{"instructionReference": "0x00000004", "offset": 6}, {"instructionReference": "5"}}})
	e.equal([]bool{set[0].Verified, set[1].Verified}, []bool{true, false})
	e.moves("continue", "instruction breakpoint MAIN:4:3")
	e.moves("stepIn", "step DOUBLE (prelude):13:2", instruction)
	e.equal(e.stack()[1].Line, 4)
	e.moves("next", "step DOUBLE:14:3")
	e.moves("stepOut", "step MAIN:7:3")
	e.moves("next", "step MAIN:8:3")

	last := decode[protocol.EvaluateResponseBody](e, e.call("evaluate", object{"expression": "LAST"})).MemoryReference
	read := decode[protocol.ReadMemoryResponseBody](e, e.call("readMemory", object{"memoryReference": last, "offset": -4, "count": 8}))
	data, _ := base64.StdEncoding.DecodeString(read.Data)
	e.equal(binary.LittleEndian.Uint32(data[4:]), 6)
	e.equal(decode[protocol.ReadMemoryResponseBody](e, e.call("readMemory", object{"memoryReference": "0xFFFFFF", "count": 8})).UnreadableBytes, 8)

	e.call("setExpression", object{"expression": "$X", "value": "77"})
	e.equal(e.value("X")+e.value("LAST"), "77 (#x0000004D)(NAT 6)")
	e.call("writeMemory", object{"memoryReference": last, "offset": 1, "data": "AQ=="})
	e.equal(e.value("LAST"), "262 (#x00000106)")
	e.printed("FM8502 now runs alone")
	e.refuses("writeMemory", object{"memoryReference": "0", "offset": -1, "data": "AQE="}, "inside the image")
	e.set("setInstructionBreakpoints", object{})
	e.call("setExceptionBreakpoints", object{"filters": []string{"halt"}})
	e.moves("continue", "halt MAIN:12:3")
	e.call("setExpression", object{"expression": "$PC", "value": "0xFFFFFF"})
	e.moves("continue", "exception (outside the code):0:0")
	e.equal(e.shown(1, "Locals"), "")
	e.printed("cannot fetch the instruction at address 16777215")
	e.moves("reverseContinue", "entry MAIN:3:16")
	e.equal(e.value("LAST"), "(NAT 0)")
}

func TestTheInterpreterHasNoMemory(t *testing.T) {
	e := connect(t, doubles)
	e.enter()
	e.refuses("disassemble", object{"memoryReference": "0", "instructionCount": 1}, `"machine": "fm8502"`)
	e.refuses("readMemory", object{"memoryReference": "0", "count": 1}, `"machine": "fm8502"`)
}
