package travel

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sort"
)

// A history can put a machine at any time of its run. A run is determined by its start, its input
// and the user's edits, so checkpoints only make that quick, and any of them may be dropped.
type history struct {
	// Limits may be changed between motions.
	Limits Limits

	start   func() Machine
	m       Machine
	streams *Streams
	// stepwise is Config.Stepwise, and only then is the pace kept.
	stepwise bool
	pace
	// edits and checkpoints are sorted by time. The state at a time includes that time's edits.
	edits       []edit
	checkpoints []checkpoint
}

type edit struct {
	time  uint64
	apply func(Machine)
}

type checkpoint struct {
	Machine
	position streamPosition
	size     int
}

// Checkpoints returns how many checkpoints are kept, and their bytes.
func (h *history) Checkpoints() (count, bytes int) {
	for _, c := range h.checkpoints {
		bytes += c.size
	}
	return len(h.checkpoints), bytes
}

// spacing returns the steps between checkpoints: enough for a copy to cost little beside them.
func (h *history) spacing() uint64 {
	return max(h.Limits.Interval, uint64(h.m.Bytes())*h.Limits.Interval/DefaultInterval)
}

// checkpointsUpTo counts the checkpoints at or before a time.
func (h *history) checkpointsUpTo(time uint64) int {
	return sort.Search(len(h.checkpoints), func(i int) bool { return h.checkpoints[i].Time() > time })
}

// replayStart returns the time from which a replay to a time starts.
func (h *history) replayStart(time uint64) uint64 {
	if i := h.checkpointsUpTo(time); i > 0 {
		return h.checkpoints[i-1].Time()
	}
	return 0
}

// save takes a checkpoint, unless there is one less than gap steps back.
func (h *history) save(gap uint64) {
	now, size := h.m.Time(), h.m.Bytes()
	if h.m.Ended() || now-h.replayStart(now) < gap || size > h.Limits.Budget {
		return
	}
	_, used := h.Checkpoints()
	for used+size > h.Limits.Budget || len(h.checkpoints) >= MaxCheckpoints {
		i := h.leastUseful(now)
		used -= h.checkpoints[i].size
		h.checkpoints = slices.Delete(h.checkpoints, i, i+1)
	}
	h.checkpoints = slices.Insert(h.checkpoints, h.checkpointsUpTo(now), checkpoint{h.m.Clone(), h.streams.position, size})
	h.unsaved = 0
}

// leastUseful picks the checkpoint whose loss leaves the smallest gap for its distance from now.
// So they thin out with distance, and going back replays only a fraction of the way.
func (h *history) leastUseful(now uint64) (index int) {
	least, before := math.Inf(1), 0.0
	for i, c := range h.checkpoints {
		at := float64(c.Time())
		next := max(at, float64(now))
		if i+1 < len(h.checkpoints) {
			next = float64(h.checkpoints[i+1].Time())
		}
		if loss := (next - before) / (math.Abs(at-float64(now)) + 1); loss < least {
			least, index = loss, i
		}
		before = at
	}
	return index
}

// nextEdit returns the time of the first edit after the machine's.
func (h *history) nextEdit() uint64 {
	if i := h.editsUpTo(h.m.Time()); i < len(h.edits) {
		return h.edits[i].time
	}
	return math.MaxUint64
}

func (h *history) editsUpTo(time uint64) int {
	return sort.Search(len(h.edits), func(i int) bool { return h.edits[i].time > time })
}

// replayEdits makes the edits of the time that the machine has just reached.
func (h *history) replayEdits() {
	now := h.m.Time()
	first := sort.Search(len(h.edits), func(i int) bool { return h.edits[i].time >= now })
	for _, e := range h.edits[first:h.editsUpTo(now)] {
		e.apply(h.m)
	}
}

// addEdit changes the machine, and drops the checkpoints and edits that this outdates.
func (h *history) addEdit(apply func(Machine)) {
	now := h.m.Time()
	h.seek(now) // an ended machine goes back to before its last try
	h.checkpoints = slices.DeleteFunc(h.checkpoints, func(c checkpoint) bool { return c.Time() >= now })
	h.edits = append(h.edits[:h.editsUpTo(now)], edit{now, apply})
	h.streams.forgetLaterOutput()
	h.streams.forgetLaterRecords()
	apply(h.m)
}

// seek puts the machine at a time that it has reached before, about to try the next step.
func (h *history) seek(time uint64) { h.approach(context.Background(), time) }

// approach is a seek that a pause may cut short.
func (h *history) approach(ctx context.Context, time uint64) {
	if now := h.m.Time(); now > time || now < h.replayStart(time) || h.m.Ended() {
		h.restore(time)
	}
	// After a long replay, a checkpoint just short of the goal serves the next steps back.
	if time-h.m.Time() > 2*h.Limits.Interval {
		h.replay(ctx, time-h.Limits.Interval/8)
		h.save(1)
	}
	h.replay(ctx, time)
}

// restore replaces the machine with the last checkpoint up to a time, or else with a new one.
func (h *history) restore(time uint64) {
	isHuge := h.m.Bytes() > 64<<20
	h.m = nil
	h.unsaved = 0
	if isHuge {
		runtime.GC() // so that the old machine and the new are never both in memory
	}
	if i := h.checkpointsUpTo(time); i > 0 {
		h.streams.restore(h.checkpoints[i-1].position)
		h.m = h.checkpoints[i-1].Clone()
		return
	}
	h.streams.restore(streamPosition{})
	h.m = h.start()
	h.replayEdits()
}

func (h *history) replay(ctx context.Context, until uint64) {
	for h.m.Time() < until && !h.m.Ended() && ctx.Err() == nil {
		if h.stepwise {
			h.replayStride(min(until, h.m.Time()+stride))
		} else {
			h.advance(min(until, h.m.Time()+h.spacing()), h.m.Run)
		}
	}
}

// advance lets run take steps up to a time, or up to an edit that comes first.
func (h *history) advance(until uint64, run func(n uint64)) {
	edit := h.nextEdit()
	run(min(until, edit) - h.m.Time())
	if h.m.Time() == edit {
		h.replayEdits()
	}
	h.save(h.spacing())
}
