package dap

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
)

const squares = `(define v (make-vector 4))
(define *sum* 0)
(define (square n)
  (* n n))
(define (add! i)
  (let ((s (square i)))
    (vector-set! v i s)
    (set! *sum* (+ *sum* s))))
(define (fill! limit)
  (do ((i 0 (+ i 1)))
      ((= i limit) *sum*)
    (write-int i)
    (add! i)))
(:test right (fill! 3) 5)
(:test wrong (fill! 3) 6)
(:test outside (fill! 5) 0)
(+ 1 (fill! 4))
`

func connectPreScheme(t *testing.T, text, machine string) *editor {
	// The generated Piton goes in the user's cache.
	for _, name := range []string{"XDG_CACHE_HOME", "HOME", "LocalAppData"} {
		t.Setenv(name, t.TempDir())
	}
	e := connect(t, "")
	e.program = e.write("main.prescheme", text)
	e.machine = machine
	return e
}

func (e *editor) frameNames() string {
	var names []string
	for _, frame := range e.stack() {
		names = append(names, frame.Name)
	}
	return strings.Join(names, " < ")
}

func TestPreSchemeSteps(t *testing.T) {
	e := connectPreScheme(t, squares, "")
	e.enter()
	e.moves("next", "step (top level):1:11")
	e.moves("next", "step (top level):2:1")
	e.equal(e.shown(1, "Globals"), "v=#(0 0 0 0) at 1, *sum*=<*sum* has no value yet>")
	e.moves("next", "step (top level):17:1")
	e.moves("next", "step (top level):17:6")
	e.moves("stepIn", "step fill!:10:3")
	e.moves("next", "step fill!:11:7", object{"granularity": "line"})
	e.moves("next", "step fill!:12:5", object{"granularity": "line"})
	e.moves("next", "step fill!:13:5")
	e.moves("next", "step fill!:10:7")
	e.moves("stepBack", "step add!:8:17")
	e.moves("stepOut", "step fill!:10:7")

	e.breakAt(object{"line": 4, "condition": "(= n 2)"})
	e.moves("continue", "breakpoint square:4:3")
	e.equal(e.frameNames(), "square < add! < fill! < (top level)")
	e.equal(e.shown(2, "Locals"), "i=2")
	e.equal(e.shown(3, "Locals"), "limit=4, i=2")
	e.moves("restartFrame", "step add!:6:3", object{"frameId": 2})
	e.moves("continue", "breakpoint square:4:3")
	e.moves("stepOut", "step add!:7:5")
	e.equal(e.shown(1, "Locals"), "i=2, s=4")
	e.moves("reverseContinue", "breakpoint square:4:3")
	e.moves("reverseContinue", "entry (top level):1:1")
	e.breakAt()
	e.moves("continue", "exit 0")
	if output := e.output.String(); !strings.HasPrefix(output, "0123\nanswer 15 after ") {
		t.Errorf("the console has %q", output)
	}
}

func TestPreSchemeBreakpointsAndWatches(t *testing.T) {
	for _, machine := range []string{"abstract", "concrete"} {
		e := connectPreScheme(t, squares, machine)
		e.launch(nil)
		e.breakAt(object{"line": 8, "logMessage": "s is {s}, and twice {(* 2 s)}"})
		set := e.set("setFunctionBreakpoints", object{"breakpoints": []object{{"name": "ADD!", "hitCondition": "3"}, {"name": "sqare"}, {"name": "square", "condition": "(= m 1)"}}})
		e.equal(set[0].Line, 6)
		e.equal(strings.Contains(set[1].Message, "did you mean square?"), true)
		e.equal(strings.Contains(set[2].Message, "no variable is named m"), true)
		e.moves("configurationDone", "function breakpoint add!:6:3")
		e.printed("s is 1, and twice 2")

		for expression, want := range map[string]string{
			"i": "2", "(+ i 1 *SUM*)": "4", "(- i)": "-2", "(< 0 i 2)": "#f", "(addr+ v 1)": "#(1 0 0) at 2", "square": "#<procedure square>",
			"(let ((k 1)) (if (and (> i k) #t) (vector-ref v k) 9))": "1", "(integer->char 97)": `#\a`,
		} {
			e.equal(e.value(expression), want)
		}
		for expression, want := range map[string]string{
			"s": "not in scope here", "(vector-ref v 4)": "leaves its vector", "(vector-set! v 0 1)": "would change the run", "(set! *sum* 1)": "cannot change the run",
			"(square 2 3)": "takes 1 argument", "(+ v 1)": "needs a value of type Int", "(abs)": "cannot take 0 operands", "": "one expression", "(if i 1 2)": "a test is a Bool",
		} {
			e.refuses("evaluate", object{"expression": expression, "frameId": 1}, want)
		}

		globals := e.scope(1, "Globals")
		vector := e.children(object{"variablesReference": globals})[0].VariablesReference
		e.equal(listed(e.children(object{"variablesReference": vector})), "[0]=0, [1]=1, [2]=0, [3]=0")
		var watched []object
		for _, target := range []object{{"variablesReference": globals, "name": "*sum*"}, {"variablesReference": vector, "name": "[3]"}} {
			watched = append(watched, object{"dataId": decode[protocol.DataBreakpointInfoResponseBody](e, e.call("dataBreakpointInfo", target)).DataId})
		}
		e.set("setDataBreakpoints", object{"breakpoints": watched})
		e.moves("continue", "data breakpoint add!:8:5")
		e.printed("*sum* is set to 5")
		e.moves("continue", "data breakpoint add!:8:5")
		e.printed("word 3 of the vector at 1 is set to 9")
		e.moves("reverseContinue", "data breakpoint add!:7:5")
		e.equal(e.value("(vector-ref v 3)"), "0")
	}
}

func TestPreSchemeSetsValues(t *testing.T) {
	e := connectPreScheme(t, squares, "")
	e.runTo(object{"line": 4, "condition": "(= n 1)"}, "breakpoint square:4:3")
	for _, change := range []struct {
		frame       int
		name, value string
	}{{1, "n", "(+ n 9)"}, {2, "i", "3"}, {3, "limit", "2"}, {1, "*sum*", "1000"}} {
		e.call("setExpression", object{"expression": change.name, "value": change.value, "frameId": change.frame})
	}
	vector := e.children(object{"variablesReference": e.scope(1, "Globals")})[0].VariablesReference
	e.call("setVariable", object{"variablesReference": vector, "name": "[2]", "value": "7"})
	e.refuses("setExpression", object{"expression": "n", "value": "#t", "frameId": 1}, "has the type Int")
	e.refuses("setExpression", object{"expression": "v", "value": "v", "frameId": 1}, "that the program assigns")
	e.moves("reverseContinue", "entry (top level):1:1")
	e.breakAt(object{"line": 8, "condition": "(> s 0)"})
	e.moves("continue", "breakpoint add!:8:5")
	e.equal(e.value("v"), "#(0 0 7 100) at 1")
	e.moves("continue", "exit 0")
	e.printed("answer 1101 after")
}

func TestPreSchemeTests(t *testing.T) {
	for _, c := range []struct{ test, arrival, printed string }{
		{"right", "exit 0", "test right passed in "},
		{"wrong", "exception (top level):15:24", "expected 6, found 5"},
		{"outside", "exception add!:7:5", "vector-set! at index 4 leaves its vector of 4 words"},
	} {
		e := connectPreScheme(t, squares, "")
		e.launch(object{"test": c.test, "reportVerdict": true})
		e.call("setExceptionBreakpoints", object{"filters": []string{"test"}})
		e.moves("configurationDone", c.arrival)
		e.printed(c.printed)
		e.equal(decode[struct{ Passed bool }](e, e.event("piton/verdict").Body).Passed, c.test == "right")
	}
}

func TestPreSchemeRefusals(t *testing.T) {
	e := connectPreScheme(t, squares, "")
	e.call("initialize", object{"adapterID": "piton"})
	e.refuses("launch", object{"program": e.program, "test": "rigt"}, "did you mean right?")
	e.refuses("launch", object{"program": e.program, "machine": "finite"}, `"abstract", "concrete", "piton", "fm8502", "fm9001", "target", "r" or "i"`)
	e.refuses("launch", object{"program": e.write("bad.prescheme", "\n(+ 1 #t)")}, "bad.prescheme:2:")

	made := filepath.ToSlash(filepath.Join(e.dir, "made"))
	opens := e.write("opens.prescheme", `(if (eof-object? (read-char)) (open-output-file "`+made+`")) 0`)
	e.refuses("launch", object{"program": opens, "machine": "piton"}, "opens.prescheme:1:31")
	e.call("launch", object{"program": opens, "untrusted": true})
	e.moves("configurationDone", "exception (top level):1:31")
	e.printed("this run may not use files")
	if _, err := os.Stat(made); err == nil {
		t.Error("the program made its file")
	}
}

func TestPreSchemeOnTheConcreteMachine(t *testing.T) {
	e := connectPreScheme(t, "(define *n* 7)\n(define (less k)\n  (- k *n*))\n(less 9)", "concrete")
	e.enter()
	e.equal(e.shown(1, "Registers"), "pc=0, up=-1, sp=2, N0=1, N=2, next=constant 7")
	e.breakAt(object{"line": 3})
	e.moves("continue", "breakpoint less:3:3")
	e.moves("stepIn", "step less:3:8", object{"granularity": "instruction"})
	e.moves("stepIn", "step less:3:3", object{"granularity": "instruction"})
	var regions []string
	for _, region := range e.children(object{"variablesReference": e.scope(1, "Store")}) {
		regions = append(regions, region.Name+": "+listed(e.children(object{"variablesReference": region.VariablesReference})))
	}
	e.equal(strings.Join(regions, "; "), "globals: [0] *n*=0 (a cell that holds 7); procedures: [1] less=6; locals, to up: [2] k=9; stack, to sp: [3]=9, [4]=7")
	e.equal(e.value("(- $sp $n)"), 2)

	pc := e.stack()[0].InstructionPointerReference
	lines := decode[protocol.DisassembleResponseBody](e, e.call("disassemble", object{"memoryReference": pc, "instructionOffset": -2, "instructionCount": 3})).Instructions
	e.equal([]any{lines[0].Symbol, lines[2].Instruction, lines[2].Line}, []any{"(less k)", "prim-apply 2 -", 3})
	e.set("setInstructionBreakpoints", object{"breakpoints": []object{{"instructionReference": pc, "offset": -1}}})
	e.moves("reverseContinue", "instruction breakpoint less:3:8")
	e.equal(e.value("$sp"), 3)
}

func TestPreSchemeAsPiton(t *testing.T) {
	for _, machine := range []string{"piton", "fm8502", "r", "i"} {
		e := connectPreScheme(t, squares, machine)
		e.launch(nil)
		e.equal(e.breakAt(object{"line": 7, "hitCondition": "3"})[0].Line, 7)
		e.call("configurationDone", nil)
		stop := e.arrival()
		e.equal(strings.HasPrefix(stop, "breakpoint MAIN:"), true)
		e.equal(e.value("S"), "(INT 4)")
		generated := e.stack()[0].Source.Path
		if info, err := os.Stat(generated); err != nil || filepath.Base(generated) != "main.piton" || info.Mode().Perm()&0o222 != 0 {
			t.Errorf("the frame is in %s: %v, %v", generated, info, err)
		}
		e.call("next", object{"threadId": 1})
		e.equal(e.arrival() != stop, true)
		e.moves("reverseContinue", stop)
		e.moves("continue", "exit 0")
		e.printed("ANSWER: (INT 15)")
	}
}
