package flow_test

import (
	"strings"
	"testing"

	"piton-lsp/piton"
)

// BenchmarkNames times the first hint of a program of 10,000 instructions, which finds all its names.
func BenchmarkNames(b *testing.B) {
	checked := check(b, "(F (A B) () "+strings.Repeat("(PUSH-LOCAL A) (PUSH-LOCAL B) (ADD-NAT) (POP-LOCAL A) ", 2500)+"(RET))")
	for b.Loop() {
		b.StopTimer()
		result := analyze(b, checked)
		b.StartTimer()
		result.CellsAfter(piton.Place{})
	}
}
