package travel

import "time"

// A count of steps says little about the time that a stepwise machine takes, as one step may fill
// millions of cells. So it goes in short strides, and the clock too can call for a checkpoint.
const (
	stride = 32
	// longestReplay is the work after which a checkpoint is due, unless a copy would cost too much beside it.
	longestReplay = 100 * time.Millisecond
	workPerCopy   = 8
)

// A pace measures the work of a stepwise machine.
type pace struct {
	// unsaved is the work since the last checkpoint, and copyTime what taking that one took.
	unsaved, copyTime time.Duration
}

// paced takes a stride, and then a checkpoint if one is due.
func (h *history) paced(takeStride func()) {
	started := time.Now()
	takeStride()
	h.unsaved += time.Since(started)
	if h.unsaved < max(longestReplay, workPerCopy*h.copyTime) {
		return
	}
	started = time.Now()
	h.save(1)
	h.pace = pace{copyTime: time.Since(started)}
}
