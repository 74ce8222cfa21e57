package debug

import (
	"context"
	"math"
	"runtime"
	"slices"
	"sort"

	"piton-lsp/piton"
)

// A history can put a machine at any time of its run. A run is determined by its start and the
// user's edits, so checkpoints only make that quick, and any of them may be dropped.
type history struct {
	start func() machine
	m     machine
	// edits and checkpoints are sorted by time. The state at a time includes that time's edits.
	edits       []edit
	checkpoints []checkpoint
	pace
}

// A pace holds the sizes that trade memory for time.
type pace struct {
	// stretch is the least number of steps between checkpoints, and between looks at the context.
	stretch uint64
	// budget bounds the bytes of all checkpoints.
	budget int
}

const maxCheckpoints = 128

func paceFor(state *piton.State) pace {
	return pace{stretch: 1 << 17 / uint64(1+state.WordSize/512), budget: 256 << 20}
}

type edit struct {
	time  uint64
	slot  slot
	value piton.Object
}

type checkpoint struct {
	machine
	size int
}

// spacing is long enough for a copy of the machine to cost little beside the steps.
func (h *history) spacing() uint64 { return max(h.stretch, uint64(h.m.bytes())*h.stretch>>17) }

// after returns the index of the first checkpoint after a time.
func (h *history) after(time uint64) int {
	return sort.Search(len(h.checkpoints), func(i int) bool { return h.checkpoints[i].time() > time })
}

// base returns the time from which a replay to a time starts.
func (h *history) base(time uint64) uint64 {
	if i := h.after(time); i > 0 {
		return h.checkpoints[i-1].time()
	}
	return 0
}

// save takes a checkpoint, unless there is one less than gap steps back.
func (h *history) save(gap uint64) {
	now, size := h.m.time(), h.m.bytes()
	if h.m.ended() || now-h.base(now) < gap || size > h.budget {
		return
	}
	used := size
	for _, c := range h.checkpoints {
		used += c.size
	}
	for used > h.budget || len(h.checkpoints) >= maxCheckpoints {
		i := h.leastUseful(now)
		used -= h.checkpoints[i].size
		h.checkpoints = slices.Delete(h.checkpoints, i, i+1)
	}
	h.checkpoints = slices.Insert(h.checkpoints, h.after(now), checkpoint{h.m.clone(), size})
}

// leastUseful picks the checkpoint whose loss leaves the smallest gap for its distance from now.
// So they thin out with distance, and a jump costs a fraction of its length.
func (h *history) leastUseful(now uint64) (index int) {
	least, before := math.Inf(1), 0.0
	for i, c := range h.checkpoints {
		at := float64(c.time())
		next := max(at, float64(now))
		if i+1 < len(h.checkpoints) {
			next = float64(h.checkpoints[i+1].time())
		}
		if loss := (next - before) / (math.Abs(at-float64(now)) + 1); loss < least {
			least, index = loss, i
		}
		before = at
	}
	return index
}

// nextEdit returns the time of the first edit after now.
func (h *history) nextEdit() uint64 {
	if i := h.editsUpTo(h.m.time()); i < len(h.edits) {
		return h.edits[i].time
	}
	return math.MaxUint64
}

func (h *history) editsUpTo(time uint64) int {
	return sort.Search(len(h.edits), func(i int) bool { return h.edits[i].time > time })
}

// replayEdits makes the edits of the time that the machine has just reached.
func (h *history) replayEdits() {
	now := h.m.time()
	first := sort.Search(len(h.edits), func(i int) bool { return h.edits[i].time >= now })
	for _, e := range h.edits[first:h.editsUpTo(now)] {
		h.m.write(e.slot, e.value)
	}
}

// change writes a slot now. What came after is forgotten, and what came before stands.
func (h *history) change(s slot, value piton.Object) {
	now := h.m.time()
	h.seek(now)
	h.checkpoints = slices.DeleteFunc(h.checkpoints, func(c checkpoint) bool { return c.time() >= now })
	h.edits = append(h.edits[:h.editsUpTo(now)], edit{now, s, value})
	h.m.write(s, value)
}

// seek puts the machine at a time that it has reached before, about to try the next step.
func (h *history) seek(time uint64) {
	if now := h.m.time(); now > time || now < h.base(time) || h.m.ended() {
		isHuge := h.m.bytes() > 64<<20
		if h.m = nil; isHuge {
			runtime.GC() // so that the old machine and the new are never both in memory
		}
		if i := h.after(time); i > 0 {
			h.m = h.checkpoints[i-1].clone()
		} else {
			h.m = h.start()
			h.replayEdits()
		}
	}
	// After a long replay, a checkpoint just short of the goal serves the next steps back.
	if near := h.stretch / 8; time-h.m.time() > 2*h.stretch {
		h.replay(time - near)
		h.save(1)
	}
	h.replay(time)
}

func (h *history) replay(until uint64) {
	for h.m.time() < until && !h.m.ended() {
		h.advance(min(until, h.m.time()+h.spacing()), h.m.run)
	}
}

// advance lets move take steps up to a time, or up to an edit that comes first.
func (h *history) advance(until uint64, move func(n uint64)) {
	edit := h.nextEdit()
	if move(min(until, edit) - h.m.time()); h.m.time() == edit {
		h.replayEdits()
	}
	h.save(h.spacing())
}

// A visitor looks at the machine after a step, and returns true to stop there.
type visitor func(effect) (stop bool)

// survey goes through the times from first to last, or to the end of the run, and reports whether
// visit stopped it. It visits at least each time that is at a site or just after one. It leaps
// over the stretches that have none, and goes back to walk through one that has.
func (h *history) survey(ctx context.Context, first, last uint64, sites []piton.Place, visit visitor) (stopped bool, err error) {
	h.seek(max(1, first) - 1)
	if first == 0 && visit(effect{entered: true}) {
		return true, nil
	}
	// Most surveys end at once. After that, each wasted leap doubles the walk before the next.
	walkUntil, walk := h.m.time()+h.stretch/32, h.spacing()
	for !stopped && !h.m.ended() && h.m.time() < last {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		now, touched := h.m.time(), false
		until := min(last, now+h.stretch)
		// An edit is made after its step, and must be visited after that.
		if edit := h.nextEdit(); now < walkUntil || edit == now+1 {
			stopped = h.walk(min(until, max(walkUntil, now+1)), visit)
			continue
		} else if edit <= until {
			until = edit - 1
		}
		if h.advance(until, func(n uint64) { touched = h.m.leap(n, sites) }); touched {
			h.seek(now)
			walkUntil, walk = now+walk, min(2*walk, 1<<40)
		} else {
			walk = h.spacing()
		}
	}
	return stopped, nil
}

func (h *history) walk(until uint64, visit visitor) (stopped bool) {
	m, edit := h.m, h.nextEdit()
	for now := m.time() + 1; now <= until && !stopped; now++ {
		e := m.step()
		if m.ended() {
			return false
		}
		if now == edit {
			h.replayEdits()
			edit = h.nextEdit()
		}
		stopped = visit(e)
	}
	h.save(h.spacing())
	return stopped
}
