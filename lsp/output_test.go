package lsp_test

import (
	"strings"
	"testing"
)

func TestAProgramGetsInputAndItsOutputIsSentAsItRuns(t *testing.T) {
	e := start(t, ownClient, nil)
	// The output is long enough to come in several pieces, and the odd byte at its start makes them split a character.
	e.openAs("vlisp", untitled, `(display (read)) (do ((i 0 (+ i 1))) ((= i 100000)) (display "λ"))`)
	answer := e.call("workspace/executeCommand", command("piton.run", object{"uri": untitled, "input": "7", "echo": true}))
	type output struct{ Output, Text string }
	want := "7" + strings.Repeat("λ", 100_000)
	if got := as[output](t, answer).Output; got != want {
		t.Fatalf("the answer has the output %.40q", got)
	}
	sent := ""
	for len(sent) < len(want) {
		sent += as[output](t, e.next("piton/output")).Text
	}
	if sent != want {
		t.Errorf("the pieces come to %d bytes that differ from the output", len(sent))
	}
}
