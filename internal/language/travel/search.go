package travel

import (
	"context"
	"math"
	"slices"
)

// A goal is where a motion ends without a breakpoint. The zero goal is never reached.
type goal struct {
	reached visitor
	// filter covers each time at which reached may hold, or has something to remember.
	filter
	// includesNow lets a backward search end where it began.
	includesNow bool
}

func (d *Debugger) stopAt(time uint64, stop Stop) Stop {
	d.GoTo(time)
	return stop
}

// searchForward looks for a reason to stop at the time first, and later.
func (d *Debugger) searchForward(ctx context.Context, first uint64, g *goal) (stop Stop) {
	if err := d.countHits(ctx, first); err != nil {
		return d.stopAt(d.now, Stop{Reason: Paused})
	}
	f := &filter{slices.Concat(g.sites, d.sites), g.all}
	stopped, err := d.scan(ctx, first, math.MaxUint64, f, func(e Effect) bool {
		for _, b := range d.hitsAfter(e) {
			b.hits++
			switch {
			case !b.fires():
			case b.message == nil:
				d.addHit(&stop, b, e)
			case d.config.Log != nil:
				d.config.Log(b.message())
			}
		}
		reached := g.reached != nil && g.reached(e)
		f.all = g.all
		return reached || stop.Reason == AtBreakpoint
	})
	d.now = d.m.Time()
	d.countedUntil = d.now + 1
	if err != nil {
		stop.Reason = Paused
	} else if !stopped {
		stop.Reason = Ended
	}
	return stop
}

// A candidate is the latest reason to stop that a backward search has found in its window.
type candidate struct {
	found bool
	time  uint64
	stop  Stop
}

// moveTo makes a time the candidate's unless it has a later one, and reports whether it did.
func (c *candidate) moveTo(time uint64) bool {
	if time < c.time {
		return false
	}
	if time > c.time {
		c.stop = Stop{}
	}
	c.found, c.time = true, time
	return true
}

const firstWindow = 64

// searchBackward goes back in windows that grow. A machine runs only forwards, so scanWindow goes
// from first to now, and keeps the last stop that it finds.
func (d *Debugger) searchBackward(ctx context.Context, window uint64, scanWindow func(first uint64, best *candidate) error) Stop {
	var origin checkpoint
	if d.stepwise {
		// The first seek replaces the machine, so this one stays as it is without being copied.
		origin = checkpoint{Machine: d.m, position: d.streams.position}
	}
	for ; d.now > 0; window = min(4*window, 32*d.spacing()) {
		first := d.now - min(d.now, window)
		if d.stepwise {
			d.approach(ctx, max(1, first)-1)
		}
		if ctx.Err() != nil {
			return d.pauseBackward(origin)
		}
		var best candidate
		if err := scanWindow(first, &best); err != nil {
			return d.pauseBackward(origin)
		}
		if best.found {
			return d.stopAt(best.time, best.stop)
		}
		d.now = first
	}
	return d.stopAt(0, Stop{Reason: AtStart})
}

// pauseBackward stops a backward search at a time that it has passed. A replay of a stepwise machine
// may take long, so that stops at the earliest such time of which it has the machine.
func (d *Debugger) pauseBackward(origin checkpoint) Stop {
	if !d.stepwise {
		return d.stopAt(d.now, Stop{Reason: Paused})
	}
	next := d.checkpointsUpTo(d.now - 1)
	if next < len(d.checkpoints) && d.checkpoints[next].Time() < origin.Time() {
		return d.stopAt(d.checkpoints[next].Time(), Stop{Reason: Paused})
	}
	d.m = origin.Machine
	d.now = origin.Time()
	d.streams.restore(origin.position)
	return Stop{Reason: Paused}
}

func (d *Debugger) backToGoal(ctx context.Context, g *goal) Stop {
	return d.searchBackward(ctx, firstWindow, func(first uint64, best *candidate) error {
		_, err := d.scan(ctx, first, d.now, &g.filter, func(e Effect) bool {
			if time := d.m.Time(); (time < d.now || g.includesNow) && g.reached(e) {
				best.moveTo(time)
			}
			return false
		})
		return err
	})
}

// backToBreakpoint passes over logpoints, and stops before a write, on the site that makes it.
func (d *Debugger) backToBreakpoint(ctx context.Context) Stop {
	if len(d.armed) == 0 {
		return d.stopAt(0, Stop{Reason: AtStart})
	}
	// Each window costs a copy of the machine, so a large machine starts with a large window.
	window := max(firstWindow, d.spacing()/64)
	return d.searchBackward(ctx, window, func(first uint64, best *candidate) error {
		if err := d.countHits(ctx, first); err != nil {
			return err
		}
		_, err := d.scan(ctx, first, d.now, &filter{sites: d.sites}, func(e Effect) bool {
			for _, b := range d.hitsAfter(e) {
				b.hits++
				time := d.m.Time()
				if b.Kind == OnWrite {
					time--
				}
				if b.message != nil || !b.fires() || time >= d.now {
					continue
				}
				isLatest := best.moveTo(time)
				if isLatest {
					d.addHit(&best.stop, b, e)
				}
			}
			return false
		})
		d.countedUntil = d.m.Time() + 1
		return err
	})
}
