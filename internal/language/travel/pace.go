package travel

import (
	"context"
	"time"
)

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

// visitStride is stepThrough for a stepwise machine. It heeds a pause after each step.
func (h *history) visitStride(ctx context.Context, until uint64, visit visitor) (stopped bool) {
	started := time.Now()
	h.stepThrough(until, func(e Effect) bool {
		stopped = visit(e)
		return stopped || ctx.Err() != nil
	})
	h.unsaved += time.Since(started)
	// A copy of a large machine would keep the user waiting for the pause.
	if ctx.Err() == nil {
		h.saveIfDue()
	}
	return stopped
}

// replayStride takes a stepwise machine up to a time.
func (h *history) replayStride(until uint64) {
	started := time.Now()
	h.advance(until, h.m.Run)
	h.unsaved += time.Since(started)
	h.saveIfDue()
}

func (h *history) saveIfDue() {
	if h.unsaved < max(longestReplay, workPerCopy*h.copyTime) {
		return
	}
	started := time.Now()
	h.save(1)
	h.pace = pace{copyTime: time.Since(started)}
}
