package lsp_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
)

const (
	endless  = "(MAIN () () (DL L () (JUMP L)))"
	slipped  = "(MAIN () () (DL LOOP () (JUMP LOPO)))"
	untitled = "untitled:Untitled-1"
)

func (e *editor) failure(method string, params any) (code int, text string) {
	e.t.Helper()
	m := e.must(e.Call(method, params))
	if m.Error == nil {
		e.t.Fatalf("%s: want an error, got %s", method, m.Result)
	}
	return m.Error.Code, m.Error.Message
}

func (e *editor) execute(name, uri string) string {
	e.t.Helper()
	return string(e.call("workspace/executeCommand", command(name, object{"uri": uri})))
}

func (e *editor) hints(uri string) string {
	return string(e.call("textDocument/inlayHint", whole(uri)))
}

func TestTheMainJob(t *testing.T) {
	e := start(t, richClient, nil)
	uri := e.uri("add.piton")
	expect(t, "a clean file", e.open(uri, example(t, "multiword-add")), "[]")
	e.replace(uri, "T NEXT", "T NETX")
	if found := e.published(uri); len(found) != 1 || textAt(e.texts[uri], found[0].Range) != "NETX" {
		t.Fatalf("a misspelt label: got %+v", found)
	}
	expect(t, "running an improper file", e.execute("piton.run", uri), `"proper":false`, "undefined-label")
	expect(t, "its message", e.next("window/showMessage"), "did you mean NEXT?")
	e.replace(uri, "NETX", "NEXT")
	e.published(uri)
	expect(t, "lenses", e.call("textDocument/codeLens", about(uri)), "2168 words, loadable", "MAIN: 22 words", `"Compile"`, `"Run"`, `"Emulate"`, "!piton.debug")

	for name, want := range map[string]string{"piton.compile": "(ADDC_<C>_X{N}_Y{N})", "piton.link": "#x00022085"} {
		expect(t, name, e.execute(name, uri), `"name":"ADD-WORDS"`)
		shown, _ := url.Parse(as[struct{ URI string }](t, e.next("window/showDocument")).URI)
		listing, _ := os.ReadFile(shown.Path)
		expect(t, name, string(listing), want, "line 32  (ADD-NAT-WITH-CARRY)")
		if info, err := os.Stat(shown.Path); err != nil || info.Mode()&0o222 != 0 {
			t.Errorf("%s: the listing is not read-only: %v", name, err)
		}
	}
	expect(t, "run", e.execute("piton.run", uri), `"steps":85`, `"psw":"HALT"`, `"tempStk":[]`)
	e.next("workspace/inlayHint/refresh")
	expect(t, "hints", e.hints(uri), "= (NAT 0) (NAT 0) (NAT 0) (NAT 1)", "HALT after 85 steps")
	expect(t, "emulate", e.execute("piton.emulate", uri), `"agrees":true`, `"instructions":232`)
	expect(t, "hints", e.hints(uri), "FM8502 agrees after 232 instructions")
	e.Notify("textDocument/didSave", about(uri))
	e.published(uri)
	expect(t, "hints after a save", e.hints(uri), "HALT")
	e.edit(uri, 0, 0, "\n")
	expect(t, "hints after an edit", e.hints(uri), "!HALT", "!= (NAT")
}

func TestAFailureIsADiagnosticUntilTheTextChanges(t *testing.T) {
	for _, check := range []string{"onType", "onSave"} {
		e := start(t, richClient, object{"check": check})
		e.open(untitled, example(t, "overflow"))
		e.execute("piton.run", untitled)
		found := e.published(untitled)
		if len(found) != 1 || found[0].Code != "run-failed" || textAt(e.texts[untitled], found[0].Range) != "(ADD-NAT)" ||
			textAt(e.texts[untitled], found[0].RelatedInformation[0].Location.Range) != "(CALL FIBONACCI)" {
			t.Fatalf("got %+v", found)
		}
		expect(t, "emulate", e.execute("piton.emulate", untitled), `"agrees":false`, "ERRORP")
		e.edit(untitled, 0, 0, " ")
		expect(t, "after an edit", e.published(untitled), "!run-failed", "certain-failure")
	}
}

func TestTheAnalysisLeavesOutWhatIsSilenced(t *testing.T) {
	const states = `(DEFN STATE (W) (P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL
		'((MAIN NIL NIL (POP) (RET))) NIL 9 9 W 'RUN)) %s
		(DEFN USUAL () (STATE 32))`
	for _, c := range []struct{ comment, severity, want string }{
		{"", "info", `"severity":"info"`},
		{"", "off", `"diagnostics":[]`},
		{"; piton:ignore stack-underflow", "warning", `"diagnostics":[]`},
	} {
		e := start(t, richClient, object{"lints": object{"stack-underflow": c.severity}})
		e.open(untitled, fmt.Sprintf(states, c.comment))
		for _, state := range []string{"", "(STATE 16)"} {
			expect(t, state, e.call("workspace/executeCommand", command("piton.analyze", object{"uri": untitled, "state": state})), c.want)
			listing := string(e.call("piton/listing", object{"uri": untitled, "kind": "analysis", "state": state}))
			if strings.Contains(listing, "[stack-underflow]") != (c.severity == "info") {
				t.Errorf("%+v, state %q: got %s", c, state, listing)
			}
		}
	}
}

func TestAClientWithNoCapabilities(t *testing.T) {
	e := start(t, "{}", nil)
	expect(t, "capabilities", e.initialized, `"renameProvider":true`, `"codeActionProvider":true`, `"positionEncoding":"utf-16"`)
	expect(t, "diagnostics", e.open(untitled, "(:data (R (NAT 0))) (MAIN () () (DL L () (PUSH-CONSTANT (NAT 4))) (POP-GLOBAL R) (RET))"), "unused-label", `"Tags":null`)
	inOpcode := e.at(untitled, strings.Index(e.texts[untitled], "POP-"))
	expect(t, "hover", e.call("textDocument/hover", inOpcode), `"plaintext"`, "!```")
	expect(t, "completion", e.call("textDocument/completion", inOpcode), "PUSH-LOCAL", "!$", "!insertTextFormat", "!markdown")
	expect(t, "symbols", e.call("textDocument/documentSymbol", about(untitled)), `"location"`, "!selectionRange")
	expect(t, "actions", e.call("textDocument/codeAction", inOpcode), `"command":"piton.run"`, `!"kind"`)
	e.execute("piton.run", untitled)
	expect(t, "message", e.next("window/showMessage"), "HALT after 3 steps", "R = (NAT 4)")
	expect(t, "lenses", e.call("textDocument/codeLens", about(untitled)), "HALT after 3 steps", "R = (NAT 4)")
	e.execute("piton.compile", untitled)
	expect(t, "message", e.next("window/showMessage"), "the listing is in")
	for _, m := range e.Held {
		if m.ID != nil {
			t.Errorf("the server asked for %s", m.Method)
		}
	}
}

func TestAClientThatCannotRefreshItsHintsGetsAMessage(t *testing.T) {
	e := start(t, `{"textDocument": {"inlayHint": {}}}`, nil)
	e.open(untitled, "(MAIN () () (RET))")
	e.execute("piton.run", untitled)
	expect(t, "message", e.next("window/showMessage"), "HALT after 1 step")
}

func TestInlineValuesNameEachVariableOnce(t *testing.T) {
	e := start(t, richClient, nil)
	e.open(untitled, "(F (A B) ()\n(PUSH-LOCAL A)\n(PUSH-LOCAL B)\n(RET))")
	params := whole(untitled)
	params["context"] = object{"frameId": 1, "stoppedLocation": span{position{1, 0}, position{1, 0}}}
	values := as[[]struct {
		Range        span
		VariableName string
	}](t, e.call("textDocument/inlineValue", params))
	if got := fmt.Sprint(values); got != "[{{{1 12} {1 13}} A} {{{0 6} {0 7}} B}]" {
		t.Errorf("got %s", got)
	}
}

func TestListingsFollowEdits(t *testing.T) {
	e := start(t, `{"window": {"showDocument": {"support": true}}, "workspace": {"textDocumentContent": {}}}`, nil)
	e.open(untitled, "(MAIN () ()\n (RET))")
	e.execute("piton.compile", untitled)
	shown := as[object](t, e.next("window/showDocument"))
	e.replace(untitled, "(RET)", "(NO-OP) (RET)")
	expect(t, "refresh", e.next("workspace/textDocumentContent/refresh"), shown["uri"].(string))
	expect(t, "content", e.call("workspace/textDocumentContent", shown), "MOVE_X_X")

	e = start(t, `{"experimental": {"piton": {"listings": true, "status": true, "debug": true}}}`, nil)
	e.open(untitled, "(MAIN () ()\n (RET))")
	expect(t, "status", e.next("piton/status"), `"total":"2060"`, `"loadable":true`, `"tests":[]`)
	expect(t, "lenses", e.call("textDocument/codeLens", about(untitled)), "piton.debug")
	e.execute("piton.link", untitled)
	expect(t, "listing", e.call("piton/listing", e.next("piton/showListing")), "core image", `"range":{"start":{"line":1,"character":1}`)
}

func TestACommandReportsProgressBlocksNothingAndCancels(t *testing.T) {
	e := start(t, richClient, nil)
	e.open(untitled, endless)
	forever := command("piton.run", object{"uri": untitled, "maxSteps": 0})
	id := e.Request("workspace/executeCommand", forever)
	token := as[object](t, e.next("window/workDoneProgress/create"))
	expect(t, "begin", e.next("$/progress"), `"begin"`, `"cancellable":true`)
	expect(t, "report", e.next("$/progress"), `"report"`, "steps")
	expect(t, "hover meanwhile", e.call("textDocument/hover", e.at(untitled, 23)), "JUMP")
	e.Notify("window/workDoneProgress/cancel", token)
	expect(t, "the answer", e.must(e.Response(id)).Error, "-32800")

	forever["command"], forever["workDoneToken"] = "piton.emulate", 7
	id = e.Request("workspace/executeCommand", forever)
	e.Notify("$/cancelRequest", object{"id": id})
	expect(t, "the answer", e.must(e.Response(id)).Error, "-32800")
	e.must(e.Await(func(m message) bool { return strings.Contains(string(m.Params), `"token":7,"value":{"kind":"end"`) }))
	expect(t, "a step limit", e.call("workspace/executeCommand", command("piton.run", object{"uri": untitled, "maxSteps": 5})), `"steps":5`, `"psw":"RUN"`)
}

func TestPositions(t *testing.T) {
	for encoding, width := range map[string]int{"utf-16": 3, "utf-8": 6, "utf-32": 2} {
		e := start(t, `{"general": {"positionEncodings": ["`+encoding+`", "utf-16"]}}`, nil)
		expect(t, "encoding", e.initialized, `"positionEncoding":"`+encoding+`"`)
		for _, newline := range []string{"\n", "\r\n", "\r"} {
			found := e.open(untitled, "\uFEFF; x"+newline+"(MAIN () ()"+newline+"#|😀é|#(JUMP X))"+newline)
			at := span{position{2, 10 + width}, position{2, 11 + width}}
			if len(found) != 1 || found[0].Range != at {
				t.Errorf("%s, %q: want %v, got %+v", encoding, newline, at, found)
			}
			e.change(untitled, object{"range": at, "text": "😀"}, object{"range": span{position{1, 999}, position{2, 0}}, "text": " (DL 😀 () (NO-OP))" + newline})
			expect(t, encoding, e.published(untitled), "unportable-name", "!undefined-label")
			e.close(untitled)
		}
	}
}

func TestURIsComeBackAsSpelt(t *testing.T) {
	e := start(t, richClient, nil)
	for _, uri := range []string{untitled, "file:///C:/My%20Files/a+b.piton", "file:///c%3a/x/%7Ea%2bb.piton", "file:///tmp/a b é.piton", "file:///tmp/100%.piton", "git:/a.piton?ref=HEAD#x"} {
		expect(t, uri, e.open(uri, "(F () () (CALL F) (RET)) (F () () (RET))"), `"URI":"`+uri+`"`)
		params := e.at(uri, 15)
		params["newName"] = "G"
		for _, method := range []string{"definition", "references", "rename", "codeLens", "prepareCallHierarchy"} {
			expect(t, method, string(e.call("textDocument/"+method, params)), `"`+uri+`"`)
		}
		expect(t, "compile", e.execute("piton.compile", uri), "CPUSH_CFP")
		e.close(uri)
	}
}

func TestABurstOfEditsStaysInOrder(t *testing.T) {
	e := start(t, richClient, nil)
	e.open(untitled, "(:data (A \n(NAT 0)))(MAIN () () (RET))")
	const edits = 3000
	for i := range edits {
		e.change(untitled, object{"range": span{position{i + 1, 0}, position{i + 1, 0}}, "text": fmt.Sprintf("(NAT %d)\n", i)})
	}
	values := as[struct{ Data []struct{ Values []string } }](t, json.RawMessage(e.execute("piton.run", untitled))).Data[0].Values
	for i := range edits {
		if values[i] != fmt.Sprintf("(NAT %d)", i) {
			t.Fatalf("value %d is %s", i, values[i])
		}
	}
	e.change(untitled, object{"text": slipped})
	e.Notify("textDocument/didClose", about(untitled))
	e.call("shutdown", nil)
	e.Notify("exit", nil)
	e.Wait()
	last := published{Version: 1}
	for _, m := range e.Held {
		if m.Method == "textDocument/publishDiagnostics" {
			next := as[published](t, m.Params)
			if last.Version == 0 || next.Version != 0 && next.Version <= last.Version {
				t.Errorf("version %d came after %d, where 0 is the close", next.Version, last.Version)
			}
			last = next
		}
	}
	if last.Version != 0 || len(last.Diagnostics) != 0 {
		t.Errorf("the last diagnostics are %+v", last)
	}
}

func TestLifecycle(t *testing.T) {
	e := launch(t)
	if code, _ := e.failure("textDocument/hover", object{}); code != -32002 {
		t.Errorf("before initialize: code %d", code)
	}
	if e.Notify("exit", nil); e.Wait() != 1 {
		t.Error("exit without shutdown does not give 1")
	}

	e = start(t, "{}", nil)
	if result := e.call("shutdown", nil); string(result) != "null" {
		t.Errorf("shutdown answers %q", result)
	}
	if code, _ := e.failure("workspace/symbol", object{"query": ""}); code != -32600 {
		t.Errorf("after shutdown: code %d", code)
	}
	if e.Notify("exit", nil); e.Wait() != 0 {
		t.Error("exit after shutdown does not give 0")
	}

	e = start(t, richClient, nil)
	e.open(untitled, endless)
	e.Request("workspace/executeCommand", command("piton.run", object{"uri": untitled, "maxSteps": 0}))
	e.next("$/progress")
	last := e.Request("textDocument/documentSymbol", about(untitled))
	if e.CloseInput(); e.Wait() != 1 {
		t.Error("the server outlives its input")
	}
	expect(t, "a request sent just before the end", e.must(e.Response(last)).Result, "MAIN")
}

func TestNothingEndsTheConnectionOrDamagesADocument(t *testing.T) {
	e := start(t, richClient, nil)
	e.open(untitled, slipped)
	change := func(c string) string {
		return `{"jsonrpc":"2.0","method":"textDocument/didChange","params":{"textDocument":{"uri":"` + untitled + `","version":1},"contentChanges":[` + c + `]}}`
	}
	for _, body := range []string{
		``, `{`, `[]`, `[1]`, `null`, `"x"`, "\xff\xfe", `{"jsonrpc":"2.0"}`, `{"jsonrpc":"2.0","id":999,"result":1}`, `{"jsonrpc":"2.0","id":{},"method":"x"}`,
		`{"jsonrpc":"2.0","method":"$/cancelRequest","params":{"id":null}}`, `{"jsonrpc":"2.0","method":"$/cancelRequest"}`,
		`{"jsonrpc":"2.0","method":"$/unknown","params":{}}`, `{"jsonrpc":"2.0","method":"unknown"}`,
		`{"jsonrpc":"2.0","method":"textDocument/didOpen","params":{"textDocument":7}}`, `{"jsonrpc":"2.0","method":"textDocument/didChange"}`,
		`{"jsonrpc":"2.0","method":"window/workDoneProgress/cancel","params":[]}`, `{"jsonrpc":"2.0","method":"workspace/didChangeConfiguration","params":{"settings":7}}`,
		`{"jsonrpc":"2.0","id":"a","method":"textDocument/hover"}`, `{"jsonrpc":"2.0","id":"b","method":"textDocument/hover","params":` + strings.Repeat("[", 100_000) + `}`,
		change(`{"range":{"start":{"line":-1,"character":0},"end":{"line":0,"character":0}},"text":"x"}`),
		change(`{"range":{"start":{"line":0,"character":9},"end":{"line":0,"character":1}},"text":"x"}`),
		change(`{"range":"all","text":"x"}`), change(`{"range":{},"text":"x"}`), change(`{}`), change(`null`),
	} {
		e.Frame(body)
		expect(t, body[:min(len(body), 200)], e.call("textDocument/hover", e.at(untitled, 17)), "Label of MAIN")
	}
	for _, junk := range []string{"Content-Length: 1073741824\r\n\r\n{\"part\":", "Content-Length: x\r\n\r\n", "hello\r\n", "Content-Length: -5\r\n\r\n"} {
		e.Raw(junk)
		expect(t, junk, e.call("textDocument/hover", e.at(untitled, 17)), "Label of MAIN")
	}
	expect(t, "the oversized message", e.next("window/showMessage"), "128 MiB")
	expect(t, "a parse error", e.must(e.Await(func(m message) bool { return m.Error != nil && m.Error.Code == -32700 })).ID, "null")

	e.Frame(change(`{"range":{"start":{"line":9,"character":0},"end":{"line":9,"character":0}},"text":";\ud83d"}`))
	expect(t, "half a surrogate pair", e.call("textDocument/documentSymbol", about(untitled)), "MAIN")
	for want, params := range map[int]any{-32602: command("piton.nothing", nil), -32803: command("piton.run", object{"uri": e.uri("absent.piton")})} {
		if code, text := e.failure("workspace/executeCommand", params); code != want {
			t.Errorf("%v: code %d, %s", params, code, text)
		}
	}
	e.open("untitled:huge", "(:data (A (:repeat 60000000 (NAT 0)))) (MAIN () () (RET))")
	_, text := e.failure("workspace/executeCommand", command("piton.run", object{"uri": "untitled:huge"}))
	expect(t, "a result too large to send", text, "128 MiB")
	if code, _ := e.failure("no/such", nil); code != -32601 {
		t.Errorf("an unknown method: code %d", code)
	}
}

func TestSettings(t *testing.T) {
	e := start(t, richClient, object{"piton": object{"check": "onSave", "runOnSave": true, "maxSteps": 9, "lints": object{"unused-label": "warning"}}})
	expect(t, "a lint's severity", e.open(untitled, "(MAIN () () (DL A () (NO-OP)) (DL L () (JUMP L)))"), `"Severity":2`)
	e.replace(untitled, "(NO-OP)", "(NOOP)")
	e.replace(untitled, "(NOOP)", "(NO-OP)")
	e.Notify("textDocument/didSave", about(untitled))
	if first := as[published](t, e.next("textDocument/publishDiagnostics")); first.Version != 3 {
		t.Errorf("version %d was checked without a save", first.Version)
	}
	e.next("workspace/inlayHint/refresh")
	expect(t, "the run on save", e.hints(untitled), "still RUN after 9 steps")

	e.Notify("workspace/didChangeConfiguration", object{"settings": object{"lints": object{"unused-label": "off", "bad-name": "off"}, "hints": object{"results": false}}})
	expect(t, "a bad setting", e.next("window/showMessage"), "bad-name is an error")
	expect(t, "a lint turned off", e.published(untitled), "[]")
	expect(t, "hints turned off", e.hints(untitled), "!RUN")
}

func TestIncludersAreRechecked(t *testing.T) {
	e := start(t, richClient, nil)
	main, lib := e.uri("main.piton"), e.uri("lib.piton")
	expect(t, "a missing file", e.open(main, `(:include "lib.piton") (MAIN () () (CALL F) (RET))`), "bad-include")
	e.write("lib.piton", "(F () () (RET))")
	e.until(main, "[]")
	e.open(lib, "(F () () (RET))")
	e.replace(lib, "F", "RENAMED")
	e.until(main, "undefined-program")
	e.close(lib)
	e.until(main, "[]")
	e.write("lib.piton", "(F () () (JUMP X))")
	e.Notify("workspace/didChangeWatchedFiles", object{"changes": []object{{"uri": lib, "type": 2}}})
	e.until(main, "in lib.piton, line 1: no label X")
}
