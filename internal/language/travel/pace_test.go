package travel

import (
	"context"
	"strings"
	"testing"
)

// A countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

func startStepwise(interval uint64) *toyRun {
	run := &toyRun{}
	src := &toySource{}
	words := strings.Fields(strings.ReplaceAll(echo, "...", strings.Repeat("- ", 40)))
	streams := NewStreams(strings.NewReader("abc"), &run.output)
	start := func() Machine { return &toy{code: words, streams: streams, top: &call{}} }
	src.d = New(Config{Start: start, Source: src, Streams: streams, Stepwise: true, Limits: Limits{Interval: interval, Budget: 6}})
	run.Debugger = src.d
	return run
}

func TestStepwiseMachinePausesAfterAnyStep(t *testing.T) {
	r := startStepwise(DefaultInterval)
	stop := r.Continue()(&countdown{context.Background(), 3})
	if stop.Reason != Paused || r.Now() > 3 {
		t.Errorf("stopped for the reason %v after %d steps, want a pause within 3", stop.Reason, r.Now())
	}
}

func TestPauseOnTheWayBackMissesNoBreakpoint(t *testing.T) {
	for _, interval := range []uint64{7, 50, DefaultInterval} {
		for patience := 0; ; patience++ {
			r := startStepwise(interval)
			r.expect(t, r.Start(), "end", "abc")
			r.SetBreakpoints([]*Breakpoint{{Name: "put", Condition: "a"}})
			stop := r.ReverseContinue()(&countdown{context.Background(), patience})
			if stop.Reason != Paused {
				break
			}
			if r.Now() != r.Machine().Time() {
				t.Fatalf("paused at the time %d with a machine at %d", r.Now(), r.Machine().Time())
			}
			r.expect(t, r.ReverseContinue(), "put", "abc")
			r.expect(t, r.Continue(), "end", "abc")
		}
	}
}
