package fm8502

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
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
	if _, err := run(c, w.Emulate.Instructions); err != nil || c.Image().Registers != w.Emulate.Registers {
		t.Fatalf("%s: registers %v, error %v; want %v", w.Name, c.Image().Registers, err, w.Emulate.Registers)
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

// Code that the fast path cannot help should run about as fast by Run as by Step.
func BenchmarkWithoutFastPath(b *testing.B) {
	const instructions = 10_000_000
	withoutIdioms := Image{Memory: assemble(join(compute(aluAdd, flagC, inX, inY), compute(aluIncr, 0, inY, inY), jump), 0)}
	for name, image := range map[string]Image{"rewriting": selfCounting(), "no-idioms": withoutIdioms} {
		c := New(image)
		if _, err := stepN(c, instructions); err != nil {
			b.Fatal(err)
		}
		end := emulation{Instructions: instructions, Registers: c.Image().Registers}
		benchmark(b, []workload{{name + "/Run", image, end}}, (*CPU).Run)
		benchmark(b, []workload{{name + "/Step", image, end}}, stepN)
	}
}

func BenchmarkRun(b *testing.B)  { benchmark(b, loadWorkloads(b), (*CPU).Run) }
func BenchmarkStep(b *testing.B) { benchmark(b, loadWorkloads(b), stepN) }
