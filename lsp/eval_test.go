package lsp_test

import (
	"strings"
	"testing"
)

const termsInComments = `(note-lib "lib")
(defn unused () #z)
; é (list (twice 21) (nat-0s 1))
; (plus 1
;       (twise 2))
; (nat-0s 300000)
; (faulty)
`

// evaluate selects the first place where a file has some text, or puts the cursor before it.
func (e *editor) evaluate(uri, text string, selected bool) string {
	start := strings.Index(termsInComments, text)
	end := start
	if selected {
		end += len(text)
	}
	selection := object{"start": e.at(uri, start)["position"], "end": e.at(uri, end)["position"]}
	return string(e.call("workspace/executeCommand", command("piton.eval", object{"uri": uri, "range": selection})))
}

func TestEvaluatingATerm(t *testing.T) {
	e := start(t, `{"textDocument": {"inlayHint": {}}, "experimental": {"piton": {"outcomes": true, "stale": true}}}`, nil)
	e.write("lib.events", "(defn twice (n) (plus n n))\n(defn faulty () (car))")
	uri := e.uri("a.events")
	e.open(uri, termsInComments)

	expect(t, "a mistake", e.evaluate(uri, "plus", false), `"line":5,"column":10`, "did you mean TWICE?")
	expect(t, "its outcome", string(e.next("piton/outcome")), `"failed":true`, `"start":{"line":4,"character":9}`)
	e.evaluate(uri, "(faulty)", true)
	expect(t, "a mistake in a library", string(e.next("piton/outcome")), "lib.events", "CAR takes 1 argument")

	e.evaluate(uri, "nat-0s 300000", false)
	expect(t, "a long value", string(e.next("piton/outcome")), `"output":"'((NAT 0) (NAT 0)`, "prints the rest")

	expect(t, "a given term", string(e.call("workspace/executeCommand", command("piton.eval", object{"uri": uri, "term": "(twice 2)"}))), `{"value":"4"}`)
	e.next("piton/outcome")
	_, refusal := e.failure("workspace/executeCommand", command("piton.eval", object{"uri": uri, "range": object{
		"start": object{"line": 99, "character": 0}, "end": object{"line": 99, "character": 0},
	}}))
	expect(t, "no term", refusal, "no term at the cursor")

	expect(t, "a selection", e.evaluate(uri, "(twice 21)", true), `{"value":"42"}`)
	expect(t, "its hint", e.hints(uri), "= 42", `"line":2,"character":20`)
	e.open(e.uri("lib.events"), "(defn twice (n) n)")
	e.next("piton/stale")
	expect(t, "the hints after the library has changed", e.hints(uri), "!= 42")
}
