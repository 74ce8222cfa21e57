package lsp_test

import (
	"slices"
	"strings"
	"testing"
)

const contracted = `(DOWN (N) ()
  (DL LOOP () (PUSH-LOCAL N))
      (TEST-NAT-AND-JUMP ZERO END)
      (PUSH-LOCAL N)
      (SUB1-NAT)
      (POP-LOCAL N)
      (JUMP LOOP)
  (DL END () (RET)))
(LESS (N) ()
      (PUSH-LOCAL N)
      (SUB1-NAT)
      (RET))
(:contract DOWN (:takes (N NAT)))
(:contract LESS (:takes (N NAT))) ; too weak
`

func TestProofsInTheEditor(t *testing.T) {
	e := start(t, strings.Replace(richClient, "{", `{"experimental": {"piton": {"debug": true}},`, 1), nil)
	lenses := func() string { return string(e.call("textDocument/codeLens", about(untitled))) }
	expect(t, "the first diagnostics", e.open(untitled, contracted), "!contract-")
	e.until(untitled, "contract-refuted")
	expect(t, "the lenses", lenses(), "✓ proved: cannot fail, and ends in 6N + 4 steps", "✗ refuted by LESS (NAT 0)", "!proving")
	expect(t, "a loop's label", string(e.call("textDocument/hover", e.at(untitled, strings.LastIndex(contracted, "LOOP")))), "Invariant", "OLD N")

	// A program above moves the others, and their proofs move with them.
	e.edit(untitled, 0, 0, "(NEW () ()\n (RET))\n")
	expect(t, "the lenses at once after an edit", lenses(), "✓ proved", "✗ refuted", "!proving")
	e.until(untitled, `"start":{"line":12,"character":6}`)

	type action struct {
		Title   string
		Edit    struct{ Changes map[string][]textEdit }
		Command struct{ Command string }
	}
	at := strings.LastIndex(e.texts[untitled], "(SUB1-NAT)")
	actions := as[[]action](t, e.call("textDocument/codeAction", e.at(untitled, at)))
	actions = slices.DeleteFunc(actions, func(a action) bool { return !strings.Contains(a.Title, "counterexample") })
	if len(actions) != 2 || actions[0].Command.Command != "" || actions[1].Command.Command != "piton.debug" {
		t.Fatalf("got %+v", actions)
	}
	e.edit(untitled, 0, len(e.texts[untitled]), applied(e.texts[untitled], actions[0].Edit.Changes[untitled]))
	expect(t, "the added test", e.execute("piton.test", untitled), `"failed":1`)
	expect(t, "once it is there", string(e.call("textDocument/codeAction", e.at(untitled, at))), `"Debug the counterexample"`, "!Add the counterexample")

	e.replace(untitled, "LESS (:takes (N NAT))", "LESS (:takes (N (NAT 1 9)))")
	expect(t, "after the contract's edit", lenses(), "✓ proved: cannot fail, and ends in 6N + 4 steps", "!refuted")
	expect(t, "the command", e.execute("piton.prove", untitled), `"status":"proved"`, "!refuted")
}
