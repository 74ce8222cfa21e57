package analysis

import (
	"fmt"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/gen"
)

func BenchmarkAnalyze(b *testing.B) {
	for _, lines := range []int{10_000, 100_000} {
		text := gen.Large(lines)
		b.Run(fmt.Sprint(lines, "-lines"), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if result := analyze(b, "large.piton", text, Options{}); len(result.Diagnostics) > 0 {
					b.Fatal(messages(result.Diagnostics))
				}
			}
		})
	}
}

func BenchmarkEventFile(b *testing.B) {
	text := gen.Events(read(b, "testdata/counter.events"), 2<<20)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		if result := analyze(b, "large.events", text, Options{}); !result.Proper || len(result.States()) != 2 {
			b.Fatal(strings.Join(messages(result.Diagnostics), "\n"))
		}
	}
}
