// Package gcpacing paces Go's garbage collector for a process that is only a language server.
//
// An analysis allocates about as much as the last one left alive. Left to itself, the collector
// would therefore run in the middle of every one, and slow it. So it gets a little more room, and
// runs in the pauses between edits. The collector belongs to the whole process, so nothing here
// touches it until the command has called Tune.
package gcpacing

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

const gcPercent = 150

var tuned, collecting atomic.Bool

// Tune hands the collector over to this package. A GOGC in the environment is kept.
func Tune() {
	tuned.Store(true)
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}

// Idle collects garbage now, if another analysis like the last would set the collector off.
func Idle() {
	if !tuned.Load() {
		return
	}
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	const least = 1 << 20
	used, live := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	if used <= live+max(live/3, least) {
		return
	}
	busy := collecting.Swap(true)
	if !busy {
		runtime.GC()
		collecting.Store(false)
	}
}
