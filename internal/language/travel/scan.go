package travel

import "context"

// A visitor looks at the machine after a step, and returns true to stop there.
type visitor func(Effect) (stop bool)

// A filter says which times a scan must visit: those at one of the sites or a step after, or all.
// A visitor may set all during the scan.
type filter struct {
	sites []int
	all   bool
}

// scan goes through the times from first to last, or to the end of the run, and reports whether
// visit stopped it. It runs each interval at full speed, and goes back to step through one that
// the filter does not let it skip.
func (h *history) scan(ctx context.Context, first, last uint64, f *filter, visit visitor) (stopped bool, err error) {
	h.seek(max(1, first) - 1)
	if first == 0 && visit(Effect{Events: Entered}) {
		return true, nil
	}
	_, canWatch := h.m.(Watcher)
	mustStep := len(f.sites) > 0 && !canWatch
	// Most scans end at once, so they begin by stepping. After that, each fast run that has to be
	// repeated doubles the steps before the next is tried.
	stepUntil, backoff := h.m.Time()+h.Limits.Interval/32, h.spacing()
	for !stopped && !h.m.Ended() && h.m.Time() < last {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		now, edit := h.m.Time(), h.nextEdit()
		until := min(last, now+h.Limits.Interval)
		switch {
		case h.stepwise:
			stopped = h.visitStride(ctx, min(until, now+stride), visit)
		case f.all || mustStep:
			stopped = h.stepThrough(until, visit)
		// An edit may make a condition true, so the step that leads to it is always visited.
		case now < stepUntil || edit == now+1:
			stopped = h.stepThrough(min(until, max(stepUntil, now+1)), visit)
		default:
			skipped := h.trySkip(min(until, edit-1), f.sites)
			if skipped {
				backoff = h.spacing()
			} else {
				stepUntil = now + backoff
				backoff = min(2*backoff, 1<<40)
			}
		}
	}
	return stopped, nil
}

// trySkip runs to a time at full speed. If that may have passed a site, it goes back and reports false.
func (h *history) trySkip(until uint64, sites []int) bool {
	from, passedSite := h.m.Time(), false
	run := h.m.Run
	if watcher, ok := h.m.(Watcher); ok {
		run = func(n uint64) { passedSite = watcher.RunWatching(n, sites) }
	}
	h.advance(until, run)
	if passedSite {
		h.seek(from)
		return false
	}
	if h.streams.hasPending() {
		h.streams.flush()
	}
	return true
}

// stepThrough visits each time up to until, and reports whether visit stopped it.
func (h *history) stepThrough(until uint64, visit visitor) (stopped bool) {
	m, edit := h.m, h.nextEdit()
	for now := m.Time() + 1; now <= until && !stopped; now++ {
		effect := m.Step()
		if h.streams.hasPending() {
			h.streams.flush()
		}
		if m.Ended() {
			return false
		}
		if now == edit {
			h.replayEdits()
			edit = h.nextEdit()
		}
		stopped = visit(effect)
	}
	h.save(h.spacing())
	return stopped
}
