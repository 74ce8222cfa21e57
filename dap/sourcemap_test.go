package dap

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	protocol "github.com/google/go-dap"
	pprof "github.com/google/pprof/profile"

	"piton-lsp/internal/testsupport/testbin"
)

const whileProgram = `proc main
  n := 2
  while n
    call add
    n := n - 1
  end
  if n
    sum := 0
  end
  skip
  n := n - 1
end
proc add
  sum := sum + n
end
`

// onWhileProgram compiles whileProgram to main.piton, and debugs that on each machine.
func onWhileProgram(t *testing.T, test func(e *editor)) {
	for _, machine := range []string{"piton", "r", "i", "fm8502"} {
		t.Run(machine, func(t *testing.T) {
			e := connectToWhileProgram(t)
			e.machine = machine
			test(e)
		})
	}
}

func connectToWhileProgram(t *testing.T) *editor {
	piton, sourceMap := compileWhile(whileProgram)
	e := connect(t, piton)
	e.write("a.while", whileProgram)
	e.write("a.piton.map", sourceMap)
	return e
}

func (e *editor) breakInFile(name string, breakpoints ...object) []protocol.Breakpoint {
	e.Helper()
	return e.set("setBreakpoints", object{"source": object{"path": filepath.Join(e.dir, name)}, "breakpoints": breakpoints})
}

// commandLine runs the binary in the test's folder, and checks its exit status.
func (e *editor) commandLine(status int, arguments ...string) string {
	e.Helper()
	command := exec.Command(testbin.Path(), arguments...)
	command.Dir = e.dir
	output, _ := command.CombinedOutput()
	if got := command.ProcessState.ExitCode(); got != status {
		e.Fatalf("%v exits with %d, want %d:\n%s", arguments, got, status, output)
	}
	return string(output)
}

func (e *editor) contains(text, want string) {
	e.Helper()
	if !strings.Contains(text, want) {
		e.Fatalf("no %q in:\n%s", want, text)
	}
}

func TestACompilersFailureCoverageAndBreakpointLandOnItsSource(t *testing.T) {
	e := connectToWhileProgram(t)
	e.contains(e.commandLine(1, "run", "--profile", "a.pprof", "main.piton"), "a.while:11:8: compiled from: n - 1")

	profile, err := pprof.ParseData([]byte(e.read("a.pprof")))
	if err != nil {
		t.Fatal(err)
	}
	steps := map[int64]int64{}
	for _, sample := range profile.Sample {
		if line := sample.Location[0].Line[0]; filepath.Base(line.Function.Filename) == "a.while" {
			steps[line.Line] += sample.Value[0]
		}
	}
	e.equal(steps, map[int64]int64{2: 2, 3: 9, 4: 2, 5: 8, 7: 3, 10: 1, 11: 3, 14: 8, 15: 2})

	e.contains(e.commandLine(1, "test", "--coverage", "lcov.info", "main.piton"), "9 of 11 lines ran")
	_, counts, _ := strings.Cut(e.read("lcov.info"), "a.while")
	e.equal(strings.Fields(counts), "[FN:1,MAIN FN:13,ADD FNDA:1,MAIN FNDA:2,ADD FNF:2 FNH:2 "+
		"DA:2,1 DA:3,3 DA:4,2 DA:5,2 DA:7,1 DA:8,0 DA:10,1 DA:11,1 DA:12,0 DA:14,2 DA:15,2 LF:11 LH:9 end_of_record]")

	e.launch(nil)
	bound := e.breakInFile("a.while", object{"line": 14, "condition": "N = 1"})[0]
	e.equal([]any{bound.Verified, bound.Source.Name, bound.Line}, []any{true, "a.while", 14})
	e.moves("configurationDone", "breakpoint ADD:14:10")
	e.equal(e.value("SUM"), "(NAT 2)")
	caller := e.stack()[1]
	e.equal([]any{caller.Source.Path, caller.Line}, []any{filepath.Join(e.dir, "a.while"), 4})

	// The failure is in the compiler's own routine, and its caller is in the source.
	e.call("continue", nil)
	e.contains(e.arrival(), "exception MINUS:")
	frames := e.stack()
	e.equal([]any{frames[0].Source.Name, frames[1].Source.Name, frames[1].Line}, []any{"main.piton", "a.while", 11})
}

func TestSteppingInACompilersSource(t *testing.T) {
	onWhileProgram(t, func(e *editor) {
		byLine := object{"granularity": "line"}
		e.enter()
		e.moves("next", "step MAIN:2:3")
		e.moves("next", "step MAIN:3:3")
		e.moves("next", "step MAIN:4:5")
		e.moves("stepIn", "step ADD:14:10")
		e.moves("stepIn", "step ADD:15:1", byLine)
		e.moves("stepOut", "step MAIN:5:10")
		e.moves("stepIn", "step MAIN:5:5") // MINUS has no source to step into
		e.moves("next", "step MAIN:3:3")
		e.moves("next", "step MAIN:4:5") // the jump back made no stop of its own
		e.moves("stepBack", "step MAIN:3:3")
		e.moves("stepBack", "step MAIN:5:5")
		e.moves("stepBack", "step MAIN:5:10")
		e.equal(e.value("N"), "(NAT 2)")
		for _, place := range []string{"3:3", "4:5", "5:10", "3:3", "7:3", "10:3", "11:8"} {
			e.moves("next", "step MAIN:"+place, byLine)
		}
	})
}

func TestABreakpointInACompilersSourceStopsOnceForEachPass(t *testing.T) {
	onWhileProgram(t, func(e *editor) {
		e.launch(nil)
		bound := e.breakInFile("a.while", object{"line": 3}, object{"line": 5, "column": 5}, object{"line": 6}, object{"line": 10}, object{"line": 99})
		e.equal([]any{bound[2].Line, bound[4].Verified}, []any{7, false})
		e.moves("configurationDone", "breakpoint MAIN:3:3")
		for _, place := range []string{"5:5", "3:3", "5:5", "3:3", "7:3", "10:3"} {
			e.moves("continue", "breakpoint MAIN:"+place)
		}
		e.moves("reverseContinue", "breakpoint MAIN:7:3")
	})
}

func TestThePitonUnderASourceMap(t *testing.T) {
	e := connectToWhileProgram(t)
	e.launch(nil)
	e.equal(e.breakAt(object{"line": 4})[0].Line, 4)
	e.moves("configurationDone", "breakpoint MAIN:3:3")
	e.moves("stepIn", "step MAIN:3:3", object{"granularity": "instruction"})
	e.moves("stepIn", "step MAIN:4:5", object{"granularity": "instruction"})

	e.call("restart", object{"arguments": object{"program": e.program, "sourceMaps": false}})
	e.equal(e.arrival(), "breakpoint MAIN:4:14")
	e.moves("next", "step MAIN:5:1")
	e.equal(e.stack()[0].Source.Name, "main.piton")
}

func TestASourceThatOnlyTheMapHolds(t *testing.T) {
	e := connect(t, "(MAIN () ()\n (NO-OP)\n (RET))\n;# sourceMappingURL=m")
	encoded, _ := json.Marshal(object{"version": 3, "sources": []string{"gone.while"}, "sourcesContent": []string{"skip\nend\n"}, "mappings": ";AAAA;AACA"})
	e.write("m", string(encoded))
	e.enter()
	copied := e.stack()[0].Source
	e.equal(decode[protocol.SourceResponseBody](e, e.call("source", object{"source": copied})).Content, "skip\nend\n")
	e.set("setBreakpoints", object{"source": copied, "breakpoints": []object{{"line": 2}}})
	e.moves("continue", "breakpoint MAIN:2:1")
}

func TestAMissingSourceMapLeavesThePiton(t *testing.T) {
	e := connect(t, "(MAIN () ()\n (NO-OP)\n (RET))\n;# sourceMappingURL=m")
	e.enter()
	e.printed("warning: cannot use the source map m")
	e.moves("next", "step MAIN:3:2")
	e.moves("continue", "exit 0")
}

func TestAMissingSourceLeavesThePiton(t *testing.T) {
	e := connect(t, "(MAIN () ()\n (NO-OP)\n (RET))\n;# sourceMappingURL=m")
	e.write("m", `{"version": 3, "sources": ["f%C3%BCr.while"], "mappings": ";AAAA;AACA"}`)
	e.enter()
	e.printed("warning: cannot read the source für.while")
	e.moves("next", "step MAIN:3:2")
}

func TestAnEditedSourceNeedsCompilingAgain(t *testing.T) {
	e := connect(t, "(MAIN () ()\n (NO-OP)\n (RET))\n;# sourceMappingURL=m")
	e.write("a.while", "edited\nend\n")
	e.write("m", `{"version": 3, "sources": ["a.while"], "sourcesContent": ["skip\nend\n"], "mappings": ";AAAA;AACA"}`)
	e.enter()
	e.contains(e.breakInFile("a.while", object{"line": 2})[0].Message, "compile it again, and then restart")
}

func TestARefusedLaunchNamesTheSource(t *testing.T) {
	e := connect(t, "(MAIN () ()\n (PUSH-LOCAL Q)\n (RET))\n;# sourceMappingURL=m")
	e.write("a.while", "skip\nreturn q\n")
	e.write("m", `{"version": 3, "sources": ["a.while"], "mappings": ";AACA"}`)
	e.refuses("launch", object{"program": e.program}, "(a.while:2)")
}

func TestPitonCompiledFromPreSchemeIsDebuggedInThePreScheme(t *testing.T) {
	e := connect(t, "")
	e.write("a b.prescheme", `(define (double n count)
  (if (= count 0)
      n
      (double (+ n n)
              (- count 1))))
(double 1 40)
`)
	e.commandLine(0, "compile", "--to", "piton", "--source-map", "-o", "main.piton", "a b.prescheme")
	e.launch(nil)
	e.breakInFile("a b.prescheme", object{"line": 2, "hitCondition": "3"})
	e.call("configurationDone", nil)
	e.contains(e.arrival(), "breakpoint MAIN:2:")
	e.equal([]any{e.stack()[0].Source.Name, e.value("N")}, []any{"a b.prescheme", "(INT 4)"})
	e.moves("continue", "exception MAIN:4:15")
}
