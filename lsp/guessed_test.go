package lsp_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestGuessedInvariantsInTheEditor(t *testing.T) {
	if _, err := exec.LookPath("z3"); err != nil {
		t.Skip("z3 is not on the PATH")
	}
	sort, err := os.ReadFile("../analysis/internal/guess/testdata/bubble-sort.piton")
	if err != nil {
		t.Fatal(err)
	}
	e := start(t, richClient, nil)
	e.open(untitled, string(sort))
	expect(t, "the proof", e.execute("piton.prove", untitled), `"status":"proved"`, `"guessed"`)
	label := e.at(untitled, strings.Index(string(sort), "O ()"))
	expect(t, "the label's hover", string(e.call("textDocument/hover", label)), "Guessed and proved", "(PERMUTED A (OLD N))")

	type action struct {
		Title string
		Edit  struct{ Changes map[string][]textEdit }
	}
	actions := as[[]action](t, e.call("textDocument/codeAction", label))
	i := slices.IndexFunc(actions, func(a action) bool { return strings.Contains(a.Title, "guessed invariants") })
	if i < 0 {
		t.Fatalf("got %+v", actions)
	}
	written := applied(string(sort), actions[i].Edit.Changes[untitled])
	expect(t, "the contract", written, "(PERMUTED A N))\n  (:invariant O\n    (", "\n  (:invariant L\n")
	e.edit(untitled, 0, len(sort), written)
	expect(t, "the proof from the written invariants", e.execute("piton.prove", untitled), `"status":"proved"`, `!"guessed"`)
	if edits := as[[]textEdit](t, e.call("textDocument/formatting", about(untitled))); len(edits) > 0 {
		t.Errorf("the formatter would change it:\n%s", applied(written, edits))
	}
}
