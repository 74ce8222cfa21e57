package debug

import (
	"context"
	"math"
	"slices"

	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// A Motion moves the debugger until there is a reason to stop. If the context ends first, the
// reason is Paused, and a second call goes on with the breakpoints as they are then.
type Motion func(context.Context) Stop

// A Reason says why a motion stopped.
type Reason uint8

// The reasons.
const (
	Stepped Reason = iota
	Paused
	AtBreakpoint
	// AtStart means that there is nothing earlier.
	AtStart
	// Ended means that the next step halts or fails. Outcome says how.
	Ended
)

// A Stop is the end of a motion.
type Stop struct {
	Reason Reason
	// Breakpoints are those that were hit.
	Breakpoints []*Breakpoint
	// Note says what was written, or why a condition has no value.
	Note string
}

// A Stride is the size of a step.
type Stride uint8

// The strides. On the interpreter the first two are the same.
const (
	PitonInstruction Stride = iota
	MachineInstruction
	SourceLine
)

// A goal is where a motion ends without a breakpoint. Once the motion is long, the goal can be
// reached only at one of its sites.
type goal struct {
	reached func() bool
	sites   []piton.Place
}

var noGoal = goal{reached: func() bool { return false }}

// Start runs from the very beginning, where a breakpoint on the first instruction stops it.
func (d *Debugger) Start() Motion {
	first := uint64(0)
	return func(ctx context.Context) Stop {
		stop := d.forward(ctx, first, noGoal)
		first = d.now + 1
		return stop
	}
}

// Continue runs to the next breakpoint.
func (d *Debugger) Continue() Motion { return d.onwardTo(noGoal) }

// StepIn takes one stride.
func (d *Debugger) StepIn(stride Stride) Motion {
	return d.onwardTo(goal{d.strideEnd(stride), d.nearSites(true)})
}

// StepOver takes one stride, and runs to the end of a call that it makes.
func (d *Debugger) StepOver(stride Stride) Motion {
	depth, ends := d.m.depth(), d.strideEnd(stride)
	return d.onwardTo(goal{func() bool { return d.m.depth() <= depth && ends() }, d.nearSites(true)})
}

// StepOut runs until the current call has returned.
func (d *Debugger) StepOut() Motion {
	depth := d.m.depth()
	return d.onwardTo(goal{func() bool { return d.m.depth() < depth }, d.nearSites(false)})
}

// StepBack undoes one stride. If that was a return, it goes back into the call.
func (d *Debugger) StepBack(stride Stride) Motion {
	if stride == MachineInstruction || stride == PitonInstruction && !d.OnFM8502() {
		return func(context.Context) Stop {
			if d.now == 0 {
				return d.settle(0, Stop{Reason: AtStart})
			}
			return d.settle(d.now-1, Stop{})
		}
	}
	g := goal{d.strideEnd(stride), d.places(func(piton.Place, *piton.Instruction) bool { return true })}
	return func(ctx context.Context) Stop { return d.backward(ctx, g, false) }
}

// ReverseContinue goes back to the last breakpoint that was passed, or else to the start.
func (d *Debugger) ReverseContinue() Motion {
	return func(ctx context.Context) Stop { return d.backward(ctx, noGoal, true) }
}

// RestartFrame goes back to the first instruction of a call in progress, counted from the top.
func (d *Debugger) RestartFrame(frame int) Motion {
	depth := d.m.depthOf(frame)
	call := goal{func() bool { return d.m.depth() < depth }, d.callsOf(d.Frames().At(frame).At.Program)}
	return func(ctx context.Context) Stop {
		stop := d.backward(ctx, call, false)
		if stop.Reason == Stepped {
			d.walk(math.MaxUint64, func(effect) bool { return d.m.atInstruction() })
			d.now = d.m.time()
		}
		return stop
	}
}

// strideEnd returns the test for being a stride away from here.
func (d *Debugger) strideEnd(stride Stride) func() bool {
	switch stride {
	case MachineInstruction:
		return func() bool { return true }
	case PitonInstruction:
		return func() bool { return d.m.atInstruction() }
	}
	line := func() source.Span {
		_, at := d.Describe(d.m.top())
		if at.File == nil {
			return at
		}
		return at.File.LineSpan(at.Line())
	}
	from, depth := line(), d.m.depth()
	return func() bool { return d.m.atInstruction() && (d.m.depth() != depth || line() != from) }
}

// nearSites returns where the current call returns to and, if asked, its own instructions.
func (d *Debugger) nearSites(own bool) []piton.Place {
	frames, back := d.Frames(), piton.Place{Program: -1}
	if frames.Len > 1 {
		back = frames.At(1).At
	}
	program := frames.At(0).At.Program
	return d.places(func(at piton.Place, _ *piton.Instruction) bool {
		// A frame that the state starts with may return to an offset of 0.
		return own && at.Program == program || at.Program == back.Program && (at.Offset == back.Offset+1 || at.Offset == 0 && back.Offset == 0)
	})
}

func (d *Debugger) onwardTo(g goal) Motion {
	return func(ctx context.Context) Stop { return d.forward(ctx, d.now+1, g) }
}

func (d *Debugger) settle(time uint64, stop Stop) Stop {
	d.now = time
	d.seek(time)
	return stop
}

// forward looks for a reason to stop at the time first, and later.
func (d *Debugger) forward(ctx context.Context, first uint64, g goal) (stop Stop) {
	if d.countHits(ctx, first) != nil {
		return d.settle(d.now, Stop{Reason: Paused})
	}
	stopped, err := d.survey(ctx, first, math.MaxUint64, slices.Concat(g.sites, d.sites), func(e effect) bool {
		for _, b := range d.passed(e) {
			if b.hits++; b.log != nil && b.wanted() {
				d.options.Log(d.interpolate(b.log))
			} else if b.wanted() {
				d.noteHit(&stop, b, e)
			}
		}
		return stop.Reason == AtBreakpoint || g.reached()
	})
	d.now, d.counted = d.m.time(), d.m.time()+1
	if err != nil {
		stop.Reason = Paused
	} else if !stopped {
		stop.Reason = Ended
	}
	return stop
}

// backward finds the last reason to stop before now, in windows that grow. It stops before a
// write, on the instruction that makes it.
func (d *Debugger) backward(ctx context.Context, g goal, atBreakpoints bool) Stop {
	sites, window := g.sites, uint64(64)
	if atBreakpoints {
		// Each window costs a copy of the machine, so a large one starts with a large window.
		if sites, window = d.sites, max(window, d.spacing()/64); len(d.armed) == 0 {
			d.now = 0
		}
	}
	for ; d.now > 0; window = min(4*window, 32*d.spacing()) {
		first := d.now - min(d.now, window)
		if ctx.Err() != nil || atBreakpoints && d.countHits(ctx, first) != nil {
			return d.settle(d.now, Stop{Reason: Paused})
		}
		var stop Stop
		found, best := false, uint64(0)
		offer := func(time uint64) bool {
			if time >= d.now || time < best {
				return false
			}
			if time > best {
				stop = Stop{}
			}
			found, best = true, time
			return true
		}
		_, err := d.survey(ctx, first, d.now, sites, func(e effect) bool {
			if !atBreakpoints {
				if g.reached() {
					offer(d.m.time())
				}
				return false
			}
			for _, b := range d.passed(e) {
				time := d.m.time()
				if b.hits++; b.Kind == OnWrite {
					time--
				}
				if b.log == nil && b.wanted() && offer(time) {
					d.noteHit(&stop, b, e)
				}
			}
			return false
		})
		if atBreakpoints {
			d.counted = d.m.time() + 1
		}
		switch {
		case err != nil:
			return d.settle(d.now, Stop{Reason: Paused})
		case found:
			return d.settle(best, stop)
		}
		d.now = first
	}
	return d.settle(0, Stop{Reason: AtStart})
}
