package lsp_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"piton-lsp/internal/testsupport/testbin"
)

// eventually waits for a condition. Its limit is only there to end a test that has failed.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

func (e *editor) lensText(uri string) string {
	return string(e.call("textDocument/codeLens", about(uri)))
}

// verdictLenses waits until the lenses have a text and no proof is under way, and returns them.
func (e *editor) verdictLenses(uri, text string) (lenses string) {
	e.t.Helper()
	eventually(e.t, "a lens with "+text, func() bool {
		lenses = e.lensText(uri)
		return strings.Contains(lenses, text) && !strings.Contains(lenses, "proving…")
	})
	return lenses
}

const falseCallee = `(C (N) () (PUSH-LOCAL N) (SUB1-NAT) (RET))
(:contract C (:takes (N NAT)) (:returns (R NAT)))
`

func TestAVerdictRestsOnItsCallees(t *testing.T) {
	for name, callOfC := range map[string]string{
		"a chain":  "(CALL C)",
		"POP-CALL": "(PUSH-CONSTANT (SUBR C)) (POP-CALL)",
		"a cycle":  "(TEST-NAT-AND-JUMP ZERO E) (PUSH-CONSTANT (NAT 0)) (CALL A) (RET) (DL E () (PUSH-LOCAL N)) (CALL C)",
	} {
		t.Run(name, func(t *testing.T) {
			text := `(:include "lib.piton")
(A (N) () (PUSH-LOCAL N) (CALL B) (RET))
(:contract A (:takes (N NAT)) (:returns (R NAT)))
(B (N) () (PUSH-LOCAL N) ` + callOfC + ` (RET))
(:contract B (:takes (N NAT)) (:returns (R NAT)))
`
			const reason = "relies on the contract of C in lib.piton, which is refuted"
			e := start(t, richClient, nil)
			e.write("lib.piton", falseCallee)
			e.write("main.piton", text)
			uri := e.uri("main.piton")
			e.open(uri, text)
			expect(t, "the lenses", e.verdictLenses(uri, reason), "!✓")
			expect(t, "the hover", string(e.call("textDocument/hover", e.at(uri, strings.Index(text, "A (N)")))), "which is refuted", "!proved")

			output, err := exec.Command(testbin.Path(), "prove", "--json", "--program", "A", filepath.Join(e.dir, "main.piton")).Output()
			if err == nil {
				t.Error("prove exits with 0")
			}
			expect(t, "the JSON", strings.Join(strings.Fields(string(output)), ""), `"status":"unknown"`, `"restsOn":["C"]`, `!"proved"`)

			e.open(e.uri("lib.piton"), strings.Replace(falseCallee, "(SUB1-NAT)", "", 1))
			expect(t, "with C mended", e.verdictLenses(uri, "✓ proved"), "!unknown")
		})
	}
}

func TestALensWaitsForASave(t *testing.T) {
	e := start(t, richClient, object{"check": "onSave"})
	e.open(untitled, falseCallee)
	e.verdictLenses(untitled, "✗ refuted")
	e.replace(untitled, "(SUB1-NAT)", "")
	expect(t, "before the click", e.lensText(untitled), "click to prove", "!proving")
	e.execute("piton.prove", untitled)
	expect(t, "after the click", e.lensText(untitled), "✓ proved")
}

func TestAnObsoleteCounterexampleOffersToGo(t *testing.T) {
	e := start(t, richClient, nil)
	expect(t, "while it is legal", e.open(untitled, falseCallee+"\n(:test C-COUNTEREXAMPLE\n  (:call C (NAT 0)))\n"), "!obsolete")
	e.replace(untitled, "(:returns", "(:requires (< 0 N)) (:returns")
	e.until(untitled, "obsolete-test")
	expect(t, "its run", e.execute("piton.test", untitled), "is obsolete")
	text := e.texts[untitled]
	fix := as[[]struct {
		Edit struct{ Changes map[string][]textEdit }
	}](t, e.call("textDocument/codeAction", e.at(untitled, strings.Index(text, "(:call"))))[0]
	if got, want := applied(text, fix.Edit.Changes[untitled]), text[:strings.Index(text, "\n(:test")]; got != want {
		t.Errorf("the fix leaves %q, not %q", got, want)
	}
}

func TestAShortCallIsAdvisedAsACall(t *testing.T) {
	e := start(t, richClient, nil)
	expect(t, "the advice", e.open(untitled, falseCallee+"(:test SHORT (:call C))"), "as in (:call C (NAT 0))", "!:entry")
}

func TestStateKeepsTruthValuesInComments(t *testing.T) {
	text := `(P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL
  (LIST (LIST 'MAIN NIL NIL (LIST 'DL 'L (LIST T F) '(RET)))) NIL 10 10 32 'RUN)`
	// The second round reads what the first has printed.
	for range 2 {
		path := filepath.Join(t.TempDir(), "state.piton")
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		output, _ := exec.Command(testbin.Path(), "state", path).CombinedOutput()
		text = string(output)
		expect(t, "the state", text, "(DL L (*1*TRUE *1*FALSE) (RET))")
	}
}

func TestALensRunsFewStepsOnWideWords(t *testing.T) {
	// The analysis cannot see that the sum fits, so only a run can say "cannot fail".
	const program = `(MAIN () ((N (NAT 20000)) (SUM (NAT 0)))
  (DL L () (PUSH-LOCAL N)) (TEST-NAT-AND-JUMP ZERO E)
  (PUSH-LOCAL SUM) (ADD1-NAT) (POP-LOCAL SUM) (PUSH-LOCAL N) (SUB1-NAT) (POP-LOCAL N) (JUMP L)
  (DL E () (RET)))`
	e := start(t, richClient, nil)
	e.open(untitled, "(:word-size 32)\n"+program)
	expect(t, "on narrow words", e.lensText(untitled), "cannot fail")
	e.replace(untitled, "32", "65536")
	expect(t, "on wide words", e.lensText(untitled), "Run", "!cannot fail")
}
