package dap

import (
	"os"
	"path/filepath"
	"testing"
)

const library = `(define factor 2)
(define (scale x)
  (* x factor))
`

func (e *editor) read(name string) string {
	e.Helper()
	text, err := os.ReadFile(filepath.Join(e.dir, name))
	if err != nil {
		e.Fatal(err)
	}
	return string(text)
}

func TestBreakpointInALoadedFile(t *testing.T) {
	for name, isForeseen := range map[string]bool{`"lib.vlisp"`: true, `(string-append "lib" ".vlisp")`: false} {
		e := connectScheme(t, "(load "+name+")\n(display (scale 5))\n")
		path := e.write("lib.vlisp", library)
		e.launch(nil)
		bound := e.set("setBreakpoints", object{"source": object{"path": path}, "breakpoints": []object{{"line": 3, "condition": "(= x 5)"}}})
		e.equal(bound[0].Verified, isForeseen)
		e.moves("configurationDone", "breakpoint scale:3:3")
		e.equal(e.stack()[0].Source.Path, path)
		e.equal(e.frameNames(), "scale < (top level)")
		e.equal(e.shown(1, "Globals"), "factor=2, scale=#<procedure scale>")
		os.Remove(path)
		e.moves("reverseContinue", "entry (top level):1:1")
		e.equal(e.shown(1, "Globals"), "factor=<no value yet>, scale=<no value yet>")
		e.moves("continue", "breakpoint scale:3:3")
		e.moves("continue", "exit 0")
		e.printed("10\n")
	}
}

func TestSteppingThroughALoad(t *testing.T) {
	e := connectScheme(t, "(define name \"lib.vlisp\")\n(define other \"other.vlisp\")\n(load name)\n(display (scale 5))\n")
	e.write("lib.vlisp", library)
	e.write("other.vlisp", "(define (scale y) (car (map - (list y))))")
	e.enter()
	e.moves("next", "step (top level):2:1")
	e.moves("next", "step (top level):3:1")
	e.moves("stepIn", "step (top level of lib.vlisp):1:1")
	e.equal(e.frameNames(), "(top level of lib.vlisp) < (top level)")
	e.moves("stepOut", "step (top level):4:1")
	e.moves("stepBack", "step (top level of lib.vlisp):1:1")
	e.moves("stepBack", "step (top level):3:1")
	e.call("setExpression", object{"expression": "name", "value": "other", "frameId": 1})
	e.moves("next", "step (top level):4:1")
	e.moves("continue", "exit 0")
	e.printed("-5\n")
}

func TestVerdictOfATestThatLoads(t *testing.T) {
	e := connectScheme(t, "(load \"lib.vlisp\")\n(:test doubles (scale 5) 10)\n")
	e.write("lib.vlisp", library)
	e.launch(object{"test": "doubles"})
	e.moves("configurationDone", "exit 0")
	e.printed("test doubles passed")
}

func TestSteppingThroughALoadedFileOfAnotherScheme(t *testing.T) {
	e := connectScheme(t, "(load \"lib\")\n(f)\ndx\n")
	e.write("lib.scm", "(define-syntax m 1)\n(define dx 0.5)\n(define (f)\n  (display 1)\n  (define y 2)\n  (display y))\n")
	e.enter()
	e.moves("next", "step (top level):2:1")
	e.moves("stepIn", "step f:4:3")
	e.moves("next", "step f:6:3")
	e.equal(e.shown(1, "Locals"), "y=2")
	e.moves("continue", "exception (top level):3:1")
	e.printed("dx has no value")
}

func TestAFileThatLoadsItselfStopsAtOnce(t *testing.T) {
	e := connectScheme(t, `(load "lib.vlisp")`)
	e.write("lib.vlisp", `(load "lib.vlisp")`)
	e.launch(object{})
	e.moves("configurationDone", "exception (top level of lib.vlisp):1:1")
	e.printed("lib.vlisp loads itself")
}

func TestUntrustedProgramLoadsNothing(t *testing.T) {
	e := connectScheme(t, `(load "lib.vlisp")`)
	e.write("lib.vlisp", library)
	e.launch(object{"untrusted": true})
	e.moves("configurationDone", "exception (top level):1:1")
	e.printed("may not use files")
}

func TestReplayReadsAndWritesNothingTwice(t *testing.T) {
	const copies = `(let ((in (open-input-file "in.txt")) (out (open-output-file "out.txt")))
  (write-char (read-char in) out)
  (write-char (read-char) out)
  (close-output-port out)
  (write-char (read-char in))
  (write-char (read-char))
  0)`
	for _, machine := range []string{"", "abstract", "concrete"} {
		e := connectScheme(t, copies)
		if machine != "" {
			e = connectPreScheme(t, copies, machine)
		}
		in := e.write("in.txt", "ab")
		e.launch(object{"input": "xy"})
		e.breakAt(object{"line": 5})
		e.moves("configurationDone", "breakpoint (top level):5:3")
		e.equal(e.read("out.txt"), "ax")
		os.Remove(in)
		e.write("out.txt", "changed")
		e.call("reverseContinue", object{"threadId": 1})
		e.arrival()
		e.moves("continue", "breakpoint (top level):5:3")
		e.moves("continue", "exit 0")
		e.printed("by\n")
		e.equal(e.read("out.txt"), "changed")
	}
}

func TestChangedRunWritesItsFileAgain(t *testing.T) {
	e := connectScheme(t, "(define n 111)\n(define out (open-output-file \"out.txt\"))\n(display \"n=\" out) (force-output out)\n(display n out)\n(car 0)")
	e.launch(nil)
	e.moves("configurationDone", "exception (top level):5:1")
	e.equal(e.read("out.txt"), "n=111")
	e.breakAt(object{"line": 4})
	e.moves("reverseContinue", "breakpoint (top level):4:1")
	e.call("setExpression", object{"expression": "n", "value": "2", "frameId": 1})
	e.moves("continue", "exception (top level):5:1")
	e.equal(e.read("out.txt"), "n=2")
}

func TestOutputKeepsCharactersWhole(t *testing.T) {
	e := connectScheme(t, `(write "héllo 😀") (write-char (integer->char 233))`)
	e.launch(nil)
	e.moves("configurationDone", "exit 0")
	e.printed(`"héllo 😀"\xe9` + "\n")
}

func TestValuesKeepCharactersWhole(t *testing.T) {
	e := connectScheme(t, "(define whole \"héllo\") (define half (substring whole 0 2))\n(car 0)")
	e.launch(nil)
	e.moves("configurationDone", "exception (top level):2:1")
	e.equal(e.shown(1, "Globals"), `whole="héllo", half="h\xc3"`)

	e = connectPreScheme(t, `(write "héllo") 0`, "abstract")
	e.launch(nil)
	e.moves("configurationDone", "exit 0")
	e.printed("héllo\n")
}

func TestRejectedBreakpointHasItsLine(t *testing.T) {
	e := connectScheme(t, "(display 1)\n\n\n")
	e.launch(nil)
	rejected := e.breakAt(object{"line": 1}, object{"line": 3})[1]
	e.equal([]any{rejected.Verified, rejected.Line, rejected.Source.Path}, []any{false, 3, e.program})
}

// If a pause had to wait for a whole interval of these steps, the adapter would seem to hang.
func TestPauseAmongDearSteps(t *testing.T) {
	e := connectScheme(t, "(let loop ((n 0)) (if (= n 5) (display n)) (make-vector 4000000 0) (loop (+ n 1)))")
	e.launch(nil)
	e.call("configurationDone", nil)
	for e.output.Len() == 0 {
		e.receive()
	}
	e.call("pause", object{"threadId": 1})
	e.equal(e.arrival()[:5], "pause")
}
