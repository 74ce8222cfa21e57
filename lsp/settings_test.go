package lsp_test

import (
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/testbin"
)

const labelled = "(MAIN () ()\n  (DL A () (PUSH-CONSTANT (NAT 1)))\n      (RET))\n"

func TestASettingsFileIsNoticedWithoutAWatcher(t *testing.T) {
	e := start(t, richClient, nil)
	uri := e.uri("src/a.piton")
	e.write("src/a.piton", labelled)
	expect(t, "at first", e.open(uri, labelled), "unused-label")
	e.write(".piton-lsp.json", `{"lints": {"unused-label": "off"}, "hints.stack": false}`)
	e.until(uri, "[]")
	expect(t, "a key that means nothing there", e.next("window/showMessage"), "ignoring hints.stack")
}

func TestTheClientsSectionIsWhole(t *testing.T) {
	e := start(t, richClient, object{"hints.stack": false, "lints": object{"unused-label": "off"}})
	expect(t, "a lint", e.open(untitled, labelled), "[]")
	for _, step := range []struct {
		settings any
		shown    bool
	}{
		{object{"piton": object{"maxSteps": 5}}, false},
		{object{"python": object{"strict": true}}, false},
		{object{"piton": object{"hints": object{"stack": false}}}, false},
		{object{"piton": object{}}, true},
		{object{"piton.hints.stack": false}, false},
		{object{"maxSteps": 5}, true},
	} {
		e.Notify("workspace/didChangeConfiguration", object{"settings": step.settings})
		hints := as[[]any](t, e.call("textDocument/inlayHint", whole(untitled)))
		onSecondLine := slices.ContainsFunc(hints, func(hint any) bool { return strings.Contains(fmt.Sprint(hint), "line:1]") })
		if onSecondLine != step.shown {
			t.Errorf("after %v the hints are %v", step.settings, hints)
		}
	}
	e.Notify("workspace/didChangeConfiguration", object{"settings": object{"piton": object{"hint.stack": false}}})
	expect(t, "a misspelt setting", e.next("window/showMessage"), "no setting is named hint.stack")
}

func TestWhatTheServerDeclares(t *testing.T) {
	e := start(t, `{"workspace": {"configuration": true, "didChangeConfiguration": {"dynamicRegistration": true}}}`, nil)
	expect(t, "the capabilities", string(e.initialized), `"workDoneProgress":true`)
	expect(t, "the registration", string(e.next("client/registerCapability")), "workspace/didChangeConfiguration")
}

func TestTheServerEndsWithItsEditor(t *testing.T) {
	editor, e := exec.Command(testbin.Path()), launch(t)
	input, _ := editor.StdinPipe()
	if err := editor.Start(); err != nil {
		t.Fatal(err)
	}
	e.call("initialize", object{"processId": editor.Process.Pid, "capabilities": object{}})
	input.Close()
	_ = editor.Wait() // it ends with 1, for want of a shutdown
	if status := e.Wait(); status != 1 {
		t.Errorf("the server ended with %d", status)
	}
}

func TestFormattingARangeLeavesOtherLinesAlone(t *testing.T) {
	const text = "(MAIN ()\n()  \n\n\n(PUSH-CONSTANT   (NAT 1))  \n   (POP)   ; why\n(RET)\n)  "
	e := start(t, richClient, nil)
	e.open(untitled, text)
	lines := strings.Split(text, "\n")
	for i := range lines {
		for _, end := range []position{{i, len(lines[i])}, {i + 1, 0}} {
			params := whole(untitled)
			params["range"] = span{position{i, 0}, end}
			got := strings.Split(applied(text, as[[]textEdit](t, e.call("textDocument/rangeFormatting", params))), "\n")
			if len(got) < len(lines) || !slices.Equal(got[:i], lines[:i]) || !slices.Equal(got[len(got)-len(lines)+i+1:], lines[i+1:]) {
				t.Errorf("formatting line %d gave %q", i, got)
			} else if i == 4 && got[i] != "      (PUSH-CONSTANT (NAT 1))" {
				t.Errorf("the line became %q", got[i])
			}
		}
	}
}
