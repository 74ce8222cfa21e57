package main

import (
	"bytes"
	"encoding/xml"
	"os"
	"strings"
	"testing"

	pprof "github.com/google/pprof/profile"
)

const tripler = `(:include "triple.piton")
(MAIN () ()
  (PUSH-CONSTANT (NAT 2))
  (CALL TRIPLE)
  (RET))
(:test SIX (:expect (:temp-stk (NAT 6))))
(:test A<B (:expect (:temp-stk (NAT 7))))
`

// inProject makes the current folder one with a program, its library, and a broken file without tests.
func inProject(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"main.piton":   tripler,
		"triple.piton": "(TRIPLE (N) ()\n  (PUSH-LOCAL N) (MULT2-NAT)\n  (PUSH-LOCAL N) (ADD-NAT)\n  (RET))\n(IDLE () ()\n  (RET))\n(:test ZERO (:call TRIPLE (NAT 0)))\n",
		"draft.piton":  "(DRAFT () () (OOPS))",
	} {
		if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// expectOutput runs a command line, and checks its status and some of what it prints.
func expectOutput(t *testing.T, line string, status int, parts ...string) {
	t.Helper()
	var out bytes.Buffer
	got := run(t.Context(), strings.Fields(line), strings.NewReader(""), &out, &out)
	for _, part := range parts {
		if got != status || !strings.Contains(strings.Join(strings.Fields(out.String()), " "), part) {
			t.Errorf("%s: want status %d and %q, got %d and\n%s", line, status, part, got, &out)
		}
	}
}

func TestTestCommand(t *testing.T) {
	inProject(t)
	expectOutput(t, "test", 1, "ok SIX passed in 8 steps, 19 FM8502 instructions", "main.piton:7:21: test A<B, the temporary stack: expected (NAT 7), found (NAT 6)", "3 tests: 2 passed, 1 failed")
	expectOutput(t, "test --run six --run ZERO", 0, "2 tests: 2 passed")
	expectOutput(t, "test --run SIXX", 2, "did you mean SIX?")
	expectOutput(t, "test --run SIX --max-steps 3", 1, "found RUN at the limit of 3 steps")
	expectOutput(t, "test triple.piton draft.piton", 1, "draft.piton:1:15: error", "1 passed, 1 file not tested")
	expectOutput(t, "test missing.piton", 2, "missing.piton")
	expectOutput(t, "test -", 0, "no tests")
	expectOutput(t, "test --coverage main.piton", 2, "will not write over the source file")
	expectOutput(t, "test --junit -", 2, "--junit takes the file to write, and - is standard input")
	expectOutput(t, "test --coverage .", 2, "--coverage takes the file to write, and . is a folder")
	expectOutput(t, "test --counts triple.piton", 0, "never 6 | (RET))", "3 of 4 lines ran (75%)")
	expectOutput(t, "test --json --run A<B", 1, `{"passed":0,"failed":1,"tests":[{"name":"A<B","file":"main.piton","line":7,"passed":false,"steps":8,"instructions":19,`+
		`"failures":[{"file":"main.piton","line":7,"column":21,"endLine":7,"endColumn":40,`, `"expected":"(NAT 7)","actual":"(NAT 6)"`)
}

func TestFilesForCI(t *testing.T) {
	inProject(t)
	expectOutput(t, "test . draft.piton --junit junit.xml --coverage lcov.info", 1, "6 of 7 lines ran")
	var junit struct {
		Tests    int `xml:"tests,attr"`
		Failures int `xml:"failures,attr"`
		Errors   int `xml:"errors,attr"`
	}
	text, _ := os.ReadFile("junit.xml")
	if err := xml.Unmarshal(text, &junit); err != nil || junit.Tests != 4 || junit.Failures != 1 || junit.Errors != 1 {
		t.Errorf("%v in\n%s", err, text)
	}
	// The library's lines count its own test and the two of the file that includes it.
	if text, _ = os.ReadFile("lcov.info"); bytes.Count(text, []byte("SF:")) != 2 || !bytes.Contains(text, []byte("DA:2,3\nDA:3,3\nDA:4,3\nDA:6,0\n")) {
		t.Errorf("the coverage is\n%s", text)
	}
}

func TestRunCountsProfilesAndTraces(t *testing.T) {
	inProject(t)
	expectOutput(t, "run --counts main.piton", 0, "1 26.3% 4 | (CALL TRIPLE)", "1 5 13 68.4% 2 5 TRIPLE", "2 8 19 100.0% 2 5 total")
	expectOutput(t, "run --trace main.piton", 0, "5 triple.piton:3 TRIPLE+2 (PUSH-LOCAL N) [(NAT 4) (NAT 2)]", "8 main.piton:5 MAIN+2 (RET) HALT")
	expectOutput(t, "run --trace --max-steps 4 --profile p.pb.gz main.piton", 3, "2 4 10 100.0% 1 5 total")
	expectOutput(t, "run --profile nowhere/p.pb.gz main.piton", 2, "--profile: ")
	expectOutput(t, "run --trace --counts triple.piton", 1, "this is a library")
	data, _ := os.ReadFile("p.pb.gz")
	if p, err := pprof.ParseData(data); err != nil || len(p.Sample) != 4 {
		t.Errorf("%v in\n%v", err, p)
	}
	if steps := ask(t, "", "run", "--trace", "main.piton")["steps"]; steps == nil {
		t.Error("the trace is mixed with the JSON")
	}
}
