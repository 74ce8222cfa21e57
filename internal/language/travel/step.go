package travel

import (
	"context"
	"math"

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
	// Ended means that the next step halts or fails.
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

// A Granularity is the size of the user's step.
type Granularity uint8

// The granularities. An instruction is one step of the machine.
const (
	ByStatement Granularity = iota
	ByInstruction
	ByLine
)

// Start runs from the very beginning, where a breakpoint on the first site stops it.
func (d *Debugger) Start() Motion {
	first := uint64(0)
	return func(ctx context.Context) Stop {
		stop := d.searchForward(ctx, first, &goal{})
		first = d.now + 1
		return stop
	}
}

// Continue runs to the next breakpoint.
func (d *Debugger) Continue() Motion { return d.forwardTo(&goal{}) }

// StepIn takes one step, into a call if it makes one.
func (d *Debugger) StepIn(by Granularity) Motion { return d.forwardTo(d.oneStep(by)) }

// StepOver takes one step, and runs to the end of a call that it makes. After a tail call that is
// in the caller. If a continuation abandons the current call, it stops where that arrives.
func (d *Debugger) StepOver(by Granularity) Motion {
	depth, step := d.m.Depth(), d.oneStep(by)
	g := &goal{filter: d.filterBy(func(w Watcher) []int { return append(w.ExitSites(), w.BodySites()...) })}
	// The depth alone cannot tell this call from one that replaced it, or from a continuation's.
	replaced, left := false, false
	g.reached = func(e Effect) bool {
		current := d.m.Depth()
		if current < depth || e.abandons(depth) {
			left = true
			g.all = true // the next statement may be at any site
		} else if current == depth && e.Has(TailCalled) {
			replaced = true
		}
		return (left || current == depth && !replaced) && step.reached(e)
	}
	return d.forwardTo(g)
}

// StepOut runs until the current call, with the tail calls that it makes, has returned or has been
// abandoned for a continuation. If a library made the call, it runs until that has returned too.
func (d *Debugger) StepOut() Motion {
	if _, ok := d.m.(Layered); ok {
		return d.stepOutOfLibrary()
	}
	depth := d.m.Depth()
	left := func(e Effect) bool { return d.m.Depth() < depth || e.abandons(depth) }
	return d.forwardTo(&goal{reached: left, filter: d.filterBy(Watcher.ExitSites)})
}

func (d *Debugger) stepOutOfLibrary() Motion {
	depth, left := d.m.DepthOf(1)+1, false
	return d.forwardTo(&goal{filter: filter{all: true}, reached: func(e Effect) bool {
		left = left || d.m.Depth() < depth || e.abandons(depth)
		return left && !d.m.(Layered).InLibrary()
	}})
}

// StepBack undoes one step. If that was a return, it goes back into the call.
func (d *Debugger) StepBack(by Granularity) Motion {
	_, isLayered := d.m.(Layered)
	if by == ByInstruction && !isLayered || by == ByStatement && d.config.StepsAreStatements {
		return func(context.Context) Stop {
			if d.now == 0 {
				return d.stopAt(0, Stop{Reason: AtStart})
			}
			return d.stopAt(d.now-1, Stop{Reason: Stepped})
		}
	}
	g := d.oneStep(by)
	return func(ctx context.Context) Stop { return d.backToGoal(ctx, g) }
}

// ReverseContinue goes back to the last breakpoint that was passed, or else to the start.
func (d *Debugger) ReverseContinue() Motion { return d.backToBreakpoint }

// RestartFrame goes back to the first statement of a call in progress, counted from the top. For a
// call that a continuation entered again, it goes back to that moment.
func (d *Debugger) RestartFrame(frame int) Motion {
	depth := d.m.DepthOf(frame)
	g := &goal{filter: d.filterBy(func(w Watcher) []int { return w.EntrySites(frame) })}
	beginsCall := func(e Effect) bool { return e.abandons(depth) || e.Has(TailCalled) && d.m.Depth() == depth }
	g.reached = func(e Effect) bool { return d.m.Depth() < depth || beginsCall(e) }
	g.includesNow = true
	return func(ctx context.Context) Stop {
		stop := d.backToGoal(ctx, g)
		if stop.Reason == Stepped && (d.m.Depth() < depth || !d.m.AtStatement()) {
			d.stepThrough(math.MaxUint64, func(Effect) bool { return d.m.AtStatement() })
			d.now = d.m.Time()
		}
		return stop
	}
}

// oneStep returns the goal of being one step of a size away from here, in either direction.
func (d *Debugger) oneStep(by Granularity) *goal {
	g := &goal{filter: filter{all: true}}
	switch by {
	case ByInstruction:
		g.reached = func(Effect) bool {
			layered, ok := d.m.(Layered)
			return !ok || layered.AtInstruction()
		}
	case ByStatement:
		depth := d.m.Depth()
		g.reached = func(Effect) bool {
			role := d.role()
			return role == StartsStatement || role == InStatement && d.m.Depth() != depth
		}
	default:
		line, depth := d.line(), d.m.Depth()
		g.reached = func(Effect) bool { return d.role() != Hidden && (d.m.Depth() != depth || d.line() != line) }
	}
	return g
}

// role returns that of the next step.
func (d *Debugger) role() Role {
	switch {
	case !d.m.AtStatement():
		return Hidden
	case d.config.RoleOf == nil:
		return StartsStatement
	}
	return d.config.RoleOf(d.m.Site())
}

func (d *Debugger) line() source.Span {
	at := d.config.Source.SpanOf(d.m.Site())
	if at.File == nil {
		return at
	}
	return at.File.LineSpan(at.Line())
}

// filterBy returns a filter for the sites that a Watcher lists. Other machines visit every time.
func (d *Debugger) filterBy(sites func(Watcher) []int) filter {
	if watcher, ok := d.m.(Watcher); ok {
		return filter{sites: sites(watcher)}
	}
	return filter{all: true}
}

func (d *Debugger) forwardTo(g *goal) Motion {
	return func(ctx context.Context) Stop { return d.searchForward(ctx, d.now+1, g) }
}
