package schemelang_test

import (
	"strings"
	"testing"

	"piton-lsp/internal/frontend/preschemelang"
	"piton-lsp/internal/frontend/vlisplang"
	"piton-lsp/internal/language"
	"piton-lsp/internal/testsupport/gen"
	"piton-lsp/syntax/source"
)

// BenchmarkAnalyze times what a keystroke in 10,000 lines costs before its diagnostics.
func BenchmarkAnalyze(b *testing.B) {
	for _, c := range []struct {
		lang language.Language
		text string
	}{{preschemelang.Language{}, gen.LargePreScheme(10_000)}, {vlisplang.Language{}, gen.LargeScheme(10_000)}} {
		for _, version := range []struct{ name, from, to string }{
			{"sound", "", ""}, {"misspelt", "table i", "qable i"}, {"malformed", "(i 0)", "(i)"}, {"unclosed", "(i 0)", "(i 0"},
		} {
			text := strings.Replace(c.text, version.from, version.to, 1)
			b.Run(c.lang.Info().ID+"/"+version.name, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := c.lang.Analyze(b.Context(), source.NewFile("large", text), language.Options{}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
