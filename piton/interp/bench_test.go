package interp_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/gen"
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

func TestWorkloadsGiveWhatTheirLuaTwinsPrint(t *testing.T) {
	for name, want := range map[string]int64{"fib": 1346269, "sort": 945857780, "sieve": 122900, "jump-table": 134100} {
		state := workload(t, name)
		m := subject{Machine: interp.New(state)}
		m.run(t, math.MaxUint64)
		result := slices.IndexFunc(state.Areas, func(a *piton.Area) bool { return a.Name == "RESULT" })
		if got := m.Cell(result, 0).Small; got != want || m.PSW() != piton.Halt {
			t.Errorf("%s: got %d and %s, want %d", name, got, m.PSW(), want)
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
	state := properState(b, branchyLoop(100_000/13))
	b.Run("New", func(b *testing.B) {
		for b.Loop() {
			interp.New(state)
		}
	})
	for name, advance := range map[string]func(subject, testing.TB, uint64){"Run": subject.run, "Step": subject.step} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				advance(subject{Machine: interp.New(state)}, b, 50_000_000)
			}
		})
	}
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
