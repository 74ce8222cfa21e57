package lsp

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
	"time"
)

// An analysis allocates about as much as the last one left alive. Left to itself, the collector
// would therefore run in the middle of every one, and slow it. So the server gives it a little
// more room, and collects in the pause after publishing.
const (
	gcPercent = 150
	// pause lets the requests that follow an edit go first.
	pause = 5 * time.Millisecond
)

func tuneCollector() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
}

var collecting atomic.Bool

// collectGarbage collects garbage if another analysis like the last would set the collector off.
func collectGarbage() {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	const least = 1 << 20
	used, live := samples[0].Value.Uint64(), samples[1].Value.Uint64()
	if used > live+max(live/3, least) && collecting.CompareAndSwap(false, true) {
		defer collecting.Store(false)
		runtime.GC()
	}
}
