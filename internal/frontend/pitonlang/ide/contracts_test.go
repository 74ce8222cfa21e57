package ide

import (
	"os"
	"testing"

	"piton-lsp/analysis"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

// While a contract is typed, any one token may be missing. Each feature must still answer for the place asked.
func TestFeaturesInABrokenContract(t *testing.T) {
	for _, name := range []string{"contracts.piton", "results.piton"} {
		data, err := os.ReadFile("../../../../analysis/testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		breakEachToken(t, string(data))
	}
}

func breakEachToken(t *testing.T, text string) {
	for token := range reader.Tokens(text) {
		for _, edited := range []string{text[:token.Start] + text[token.End:], text[:token.End], text[:token.Start] + "()" + text[token.End:]} {
			result, err := analysis.Analyze(t.Context(), source.NewFile("a.piton", edited), analysis.Options{})
			if err != nil {
				t.Fatal(err)
			}
			d := New(result)
			d.Outline()
			d.Tokens(d.File.Span(0, len(edited)))
			for offset := max(0, int(token.Start)-8); offset <= min(len(edited), int(token.End)+8); offset++ {
				if found := d.Complete(offset); len(found.Items) > 0 && !found.Span.Contains(d.point(offset)) {
					t.Fatalf("completion at %d replaces %v in\n%s", offset, found.Span, edited)
				}
				if m, span := d.Hover(offset); m != nil && !span.Contains(d.point(offset)) {
					t.Fatalf("hover at %d describes %v in\n%s", offset, span, edited)
				}
				d.Definition(offset)
				d.Signature(offset)
				_, _ = d.Rename(offset, "OTHER", nil)
			}
		}
	}
}
