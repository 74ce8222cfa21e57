package ide

import (
	"strings"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/syntax/source"
)

func TestDefinitionLeadsIntoALibrary(t *testing.T) {
	const text = `(note-lib "lib" t) (add-shell own nil ownp ()) (defn f (x) (ownp (twice (unbox x))))`
	open := func(path string) (*source.File, error) {
		return source.NewFile(path, "(add-shell box nil boxp ((unbox (none-of) zero)))\n(defn twice (n) (plus n n))"), nil
	}
	result, err := analysis.Analyze(t.Context(), source.NewFile("a.events", text), analysis.Options{Open: open})
	if err != nil {
		t.Fatal(err)
	}
	for word, want := range map[string]string{"twice": "lib.events:2:7", "unbox": "lib.events:1:27", "ownp": "a.events:1:39", `ib"`: "lib.events:1:1"} {
		if got := New(result).Definition(strings.LastIndex(text, word) + 1); len(got) != 1 || got[0].String() != want {
			t.Errorf("%s: got %v, want %s", word, got, want)
		}
	}
}
