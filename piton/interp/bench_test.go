package interp_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/conformance"
	"piton-lsp/internal/gen"
	"piton-lsp/piton"
	"piton-lsp/piton/interp"
)

var workloads = []string{"fib", "lfsr", "big-fib", "sort", "sieve", "jump-table"}

func workload(t testing.TB, name string) *piton.State {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(conformance.Root(t), "bench", name+".piton"))
	if err != nil {
		t.Fatal(err)
	}
	return properState(t, string(text))
}

func TestRunAgreesWithStepOnWorkloads(t *testing.T) {
	for i, name := range workloads {
		state := workload(t, name)
		for seed := range 3 {
			compareInSlices(t, name, state, gen.Rand(3*i+seed), 200_000)
		}
	}
}

func benchmarkWorkloads(b *testing.B, counting bool, advance func(subject)) {
	for _, name := range workloads {
		b.Run(name, func(b *testing.B) {
			state := workload(b, name)
			var steps uint64
			for b.Loop() {
				s := newSubject(interp.New(state), counting)
				for s.Running() {
					advance(s)
				}
				steps += s.Steps()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(steps), "ns/step")
		})
	}
}

func BenchmarkRun(b *testing.B) {
	benchmarkWorkloads(b, false, func(s subject) { s.run(b, math.MaxUint64) })
}

func BenchmarkRunInShortSlices(b *testing.B) {
	benchmarkWorkloads(b, false, func(s subject) { s.run(b, 4096) })
}

func BenchmarkRunWithTally(b *testing.B) {
	benchmarkWorkloads(b, true, func(s subject) { s.run(b, math.MaxUint64) })
}

func BenchmarkStep(b *testing.B) {
	benchmarkWorkloads(b, false, func(s subject) { s.step(b, math.MaxUint64) })
}

func BenchmarkLongProgram(b *testing.B) {
	state := properState(b, "(MAIN () ()"+strings.Repeat(" (PUSH-CONSTANT (NAT 1)) (POP)", 50_000)+" (RET))")
	b.Run("New", func(b *testing.B) {
		for b.Loop() {
			interp.New(state)
		}
	})
	b.Run("NewAndRun", func(b *testing.B) {
		for b.Loop() {
			subject{Machine: interp.New(state)}.run(b, math.MaxUint64)
		}
	})
	b.Run("Clone", func(b *testing.B) {
		m := interp.New(state)
		for b.Loop() {
			m.Clone()
		}
	})
}

func BenchmarkFillingAStack(b *testing.B) {
	for name, text := range map[string]string{"temporary": endlessPushes, "control": endlessCalls} {
		b.Run(name, func(b *testing.B) {
			state := properState(b, text)
			for b.Loop() {
				m := interp.New(state)
				if err := m.Run(math.MaxUint64); err == nil || m.State().Frames.Len == 0 {
					b.Fatal("the run ended within the limit")
				}
			}
		})
	}
}
