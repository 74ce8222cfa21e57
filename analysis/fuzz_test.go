package analysis

import (
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"piton-lsp/backend"
	"piton-lsp/internal/testsupport/conformance"
)

// FuzzCheck requires that whatever the checker passes can be printed, read back, run and emulated.
func FuzzCheck(f *testing.F) {
	archive, err := txtar.ParseFile("testdata/diagnostics.txtar")
	if err != nil {
		f.Fatal(err)
	}
	for _, file := range archive.Files {
		f.Add(expectation.ReplaceAllString(string(file.Data), ""))
	}
	for _, c := range conformance.Load(f, "edges") {
		f.Add(c.Source)
	}
	for _, text := range examples(f) {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), ":include") {
			t.Skip("it would read files")
		}
		result := analyze(t, "a.piton", text, Options{})
		if result.Proper != (len(errorsOf(result)) == 0) {
			t.Fatalf("proper is %v with errors %v", result.Proper, messages(errorsOf(result)))
		}
		for _, unit := range result.States() {
			if unit.State == nil && result.Proper {
				t.Fatal("no state, and no error")
			} else if unit.State == nil || unit.State.IsLibrary() || unit.Size.Data > 1000 {
				continue
			}
			var term strings.Builder
			if err := unit.State.WriteTerm(&term); err != nil {
				t.Fatal(err)
			}
			if again := analyze(t, "a.piton", term.String(), Options{ErrorsOnly: true}); !again.Proper {
				t.Fatalf("%s\nreads back with %v", term.String(), messages(errorsOf(again)))
			}
			options := backend.Options{MaxSteps: 300}
			if _, err := backend.Interpret(t.Context(), unit.State, options); err != nil {
				t.Fatal(err)
			}
			if unit.Size.Total.BitLen() < 16 {
				if e, err := backend.Emulate(t.Context(), unit.State, options); e != nil && e.Execution != nil && (err != nil || !e.Agrees()) {
					t.Fatalf("the theorem fails: %v, %+v", err, e.Mismatch)
				}
			}
		}
	})
}
