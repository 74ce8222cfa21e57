package debug

import (
	"fmt"
	"runtime"
	"testing"

	"piton-lsp/internal/language/travel"
)

// BenchmarkTravel moves about in a run of a hundred million Piton steps.
func BenchmarkTravel(b *testing.B) {
	for _, onFM8502 := range []bool{false, true} {
		for _, cells := range []int{1, 1 << 20} {
			name := fmt.Sprintf("fm8502=%t/cells=%d/", onFM8502, cells)
			var d *Target
			var end uint64
			run := func(b *testing.B) {
				d = open(b, countdown(25_000_000, cells), onFM8502)
				do(d.Start())
				end = d.Now()
			}
			fromEnd := func(what string, breakpoint *travel.Breakpoint) {
				b.Run(name+what, func(b *testing.B) {
					if d == nil {
						run(b)
					}
					d.SetBreakpoints([]*travel.Breakpoint{breakpoint})
					for b.Loop() {
						b.StopTimer()
						d.GoTo(end)
						b.StartTimer()
						if do(d.ReverseContinue()).Reason != travel.AtBreakpoint {
							b.Fatal("the breakpoint was missed")
						}
					}
					reportHeap(b, d)
				})
			}
			b.Run(name+"continue", func(b *testing.B) {
				for b.Loop() {
					run(b)
				}
				reportHeap(b, d)
			})
			b.Run(name+"stepBack", func(b *testing.B) {
				if d == nil {
					run(b)
				}
				for b.Loop() {
					do(d.StepBack(travel.ByStatement))
				}
				reportHeap(b, d)
			})
			fromEnd("reverseToFirstWrite", &travel.Breakpoint{Kind: travel.OnWrite, Name: "BULK[0]"})
			fromEnd("reverseOverHotCondition", &travel.Breakpoint{Kind: travel.OnLine, Name: fileName, Line: 4, Column: -1, Condition: "N == 25000000"})
		}
	}
}

func reportHeap(b *testing.B, d *Target) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	b.ReportMetric(float64(stats.HeapAlloc)/(1<<20), "heap-MiB")
	runtime.KeepAlive(d)
}
