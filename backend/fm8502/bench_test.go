package fm8502

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"piton-lsp/internal/conformance"
)

type workload struct {
	Name    string
	Link    Image
	Emulate emulation
}

func loadWorkloads(t testing.TB) (workloads []workload) {
	file, err := os.Open(filepath.Join(conformance.Root(t), "bench", "expected.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for decoder := json.NewDecoder(file); decoder.More(); {
		var w workload
		if err := decoder.Decode(&w); err != nil {
			t.Fatal(err)
		}
		workloads = append(workloads, w)
	}
	return workloads
}

func (w workload) check(t testing.TB, run func(*CPU, uint64) (uint64, error)) {
	c := New(w.Link)
	if _, err := run(c, w.Emulate.Instructions); err != nil || c.registers != w.Emulate.Registers {
		t.Fatalf("%s: registers %v, error %v; want %v", w.Name, c.registers, err, w.Emulate.Registers)
	}
}

func TestWorkloads(t *testing.T) {
	for _, w := range loadWorkloads(t) {
		w.check(t, (*CPU).Run)
	}
}

func benchmark(b *testing.B, workloads []workload, run func(*CPU, uint64) (uint64, error)) {
	for _, w := range workloads {
		b.Run(w.Name, func(b *testing.B) {
			for b.Loop() {
				w.check(b, run)
			}
			b.ReportMetric(float64(w.Emulate.Instructions)*float64(b.N)/b.Elapsed().Seconds()/1e6, "Minstr/s")
		})
	}
}

func BenchmarkRun(b *testing.B)  { benchmark(b, loadWorkloads(b), (*CPU).Run) }
func BenchmarkStep(b *testing.B) { benchmark(b, loadWorkloads(b), stepN) }
