package lsp_test

import (
	"strings"
	"testing"
)

const ownClient = `{"experimental": {"piton": {"outcomes": true, "call": true, "listings": true}}}`

const subtraction = `(MAIN () ()
      (PUSH-CONSTANT (NAT 1))
      (PUSH-CONSTANT (NAT 2))
      (CALL LESS)
      (RET))
(LESS (A B) ()
      (PUSH-LOCAL A)
      (PUSH-LOCAL B)
      (SUB-NAT)
      (RET))
(:test GOOD (:call LESS (NAT 3) (NAT 1)) (:expect (:temp-stk (NAT 2))))
`

func TestEveryCommandHasAnOutcome(t *testing.T) {
	e := start(t, ownClient, nil)
	uri := e.uri("a.piton")
	e.open(uri, subtraction)
	for name, want := range map[string][]string{
		"piton.run":     {`"failed":true`, `"start":{"line":8,`},
		"piton.emulate": {`"failed":true`, "not emulated"},
		"piton.test":    {`"failed":false`, "1 passed", `"name":"GOOD"`},
		"piton.compile": {`"failed":false`, "words"},
		"piton.link":    {`"failed":false`, "words"},
	} {
		e.execute(name, uri)
		expect(t, name, string(e.next("piton/outcome")), append(want, name)...)
	}
	e.replace(uri, "CALL LESS", "CALL LOSS")
	e.execute("piton.run", uri)
	expect(t, "a file with errors", string(e.next("piton/outcome")), "the file has 1 error", `"start":{"line":3,`)

	plain := start(t, richClient, nil)
	plain.open(uri, subtraction)
	plain.execute("piton.test", uri)
	expect(t, "another client", plain.next("window/showMessage"), "1 passed")
}

func TestTryingASubroutine(t *testing.T) {
	e := start(t, ownClient, nil)
	uri := e.uri("a.piton")
	e.open(uri, subtraction)
	lenses := string(e.call("textDocument/codeLens", about(uri)))
	expect(t, "the lenses", lenses, `"command":"piton.call"`, `"call":"LESS (NAT 0) (NAT 0)"`, `"parameters":["A","B"]`, `!"routine":"MAIN"`)
	if strings.Index(lenses, "fails") > strings.Index(lenses, "Compile") {
		t.Errorf("the failure is not the first lens: %s", lenses)
	}
	answer := e.call("workspace/executeCommand", command("piton.run", object{"uri": uri, "call": "LESS (NAT 9) (NAT 4)"}))
	expect(t, "the call", string(answer), `"tempStk":["(NAT 5)"]`)
	e.next("piton/outcome")
	e.call("workspace/executeCommand", command("piton.run", object{"uri": uri, "call": "LESS (NAT 9)"}))
	expect(t, "a bad call", string(e.next("piton/outcome")), `"failed":true`, `"failures":[]`, "LESS")
}

func TestHoverInAListing(t *testing.T) {
	e := start(t, ownClient, nil)
	uri := e.uri("a.piton")
	e.open(uri, subtraction)
	expect(t, "an opcode", string(e.call("piton/listingHover", object{"uri": uri, "line": "  12  (TPUSH_X)", "character": 9})), "TPUSH_X", `"contents"`)
	expect(t, "a blank", string(e.call("piton/listingHover", object{"uri": uri, "line": "", "character": 99})), "null")
}

func TestIndentingWhileTyping(t *testing.T) {
	e := start(t, richClient, nil)
	for i, c := range []struct{ text, typed, want string }{
		{"(F () ()\n  (DL L () (RET))\n  ", "\n", "(F () ()\n  (DL L () (RET))\n      "},
		{"(F () ()\n      (DL L () (RET))\n", "\n", "(F () ()\n  (DL L () (RET))\n      "},
		{"(F () ()\n      (DL ", " ", "(F () ()\n  (DL "},
		{"(F () ()\n      (RET))\n      ", "\n", "(F () ()\n      (RET))\n"},
		{"(F () ()\n   ", " ", "(F () ()\n   "},
	} {
		uri := e.uri(strings.Repeat("a", i+1) + ".piton")
		e.open(uri, c.text)
		params := whole(uri)
		params["position"], params["ch"] = positionOf(c.text, len(c.text)), c.typed
		if got := applied(c.text, as[[]textEdit](t, e.call("textDocument/onTypeFormatting", params))); got != c.want {
			t.Errorf("%q became %q, not %q", c.text, got, c.want)
		}
	}
}

func TestAReversedExpectationHasAFix(t *testing.T) {
	const text = "(TWO () () (PUSH-CONSTANT (NAT 1)) (PUSH-CONSTANT (NAT 2)) (RET))\n(:test T (:call TWO) (:expect (:temp-stk (NAT 1) (NAT 2))))"
	e := start(t, richClient, nil)
	e.open(untitled, text)
	e.execute("piton.test", untitled)
	actions := e.call("textDocument/codeAction", e.at(untitled, strings.Index(text, "(NAT 1) (NAT 2)")))
	expect(t, "the fixes", string(actions), "Reverse the expected stack")
}

func TestTheOutcomeOfARunHasItsData(t *testing.T) {
	e := start(t, ownClient, nil)
	e.open(untitled, "(:data (SAME (NAT 1)) (R (NAT 0))) (MAIN () () (PUSH-CONSTANT (NAT 4)) (POP-GLOBAL R) (RET))")
	e.execute("piton.run", untitled)
	expect(t, "the summary", string(e.next("piton/outcome")), "stack empty; R = (NAT 4)", "!SAME")

	params := e.at(untitled, strings.Index(e.texts[untitled], " R)"))
	params["context"] = object{"triggerKind": 3, "isRetrigger": true, "activeSignatureHelp": object{"signatures": []any{}, "activeParameter": -1}}
	expect(t, "signature help as VS Code asks again", string(e.call("textDocument/signatureHelp", params)), "POP-GLOBAL")
}
