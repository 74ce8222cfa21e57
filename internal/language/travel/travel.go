// Package travel runs a program forwards and backwards for a debugger, with breakpoints and
// stepping. It works over any deterministic machine with numbered sites, and knows no language.
//
// Nothing is recorded for each step. To go back, a [Debugger] restores a checkpoint and replays.
// To find a breakpoint, it runs an interval at full speed and asks the machine whether it came to
// the breakpoint's site. Only then does it go through that interval again, step by step.
//
// Start with [Machine] and [Source], which a language implements, and then [New]. The motions are
// in step.go, the searches behind them in search.go and scan.go, and checkpoints in history.go.
package travel

import (
	"cmp"
	"context"

	"piton-lsp/syntax/source"
)

// A Source relates a machine to the program that the user wrote.
type Source interface {
	// SpanOf returns the text that a site was compiled from, or the zero span.
	SpanOf(site int) source.Span
	// Bind finds what a breakpoint names. The error tells the user why it can never be hit.
	Bind(*Breakpoint) (Binding, error)
	// CompileCondition and CompileValue read an expression. Their result evaluates it in the top
	// frame of the debugger's machine, and must not change that machine.
	CompileCondition(text string) (func() (bool, error), error)
	CompileValue(text string) (func() (string, error), error)
	// DescribeWrite says what the machine has just put in a cell.
	DescribeWrite(Cell) string
}

// A Config describes a run.
type Config struct {
	// Start returns a new machine at time 0. Each must make the same run.
	Start  func() Machine
	Source Source
	// StepsAreStatements says that AtStatement always holds, which makes a step back quicker.
	StepsAreStatements bool
	// RoleOf, if set, groups the machine's statements into larger ones, for code that was itself compiled
	// from something. It is asked only about a site where AtStatement holds.
	RoleOf func(site int) Role
	// Stepwise is for a machine whose Run is no faster than its Step, and whose steps may be dear or
	// bring in new code. Every step is then looked at, and a pause is heeded after each.
	Stepwise bool
	// Streams, if set, is what the machines read and write.
	Streams *Streams
	// Log, if set, takes the message of each logpoint that a forward motion passes.
	Log func(message string)
	// Limits that are 0 take their defaults.
	Limits Limits
}

// A Role says what one of the machine's statements is to the user.
type Role uint8

// The roles. A step stops in the midst of a statement only if it has entered or left a call.
const (
	StartsStatement Role = iota
	InStatement
	Hidden
)

// Limits trade memory for time.
type Limits struct {
	// Interval is the least number of steps between checkpoints, and the most between two checks
	// for a pause. A machine with slow steps wants a shorter one.
	Interval uint64
	// Budget bounds the bytes of all checkpoints.
	Budget int
}

// The default limits, and the most checkpoints that are ever kept.
const (
	DefaultInterval = 1 << 17
	DefaultBudget   = 256 << 20
	MaxCheckpoints  = 128
)

// A Debugger moves about in one run. It is not safe for concurrent use.
type Debugger struct {
	history
	breakpoints
	config Config
	// now is the time that the user is at. The machine is there too, except during a motion.
	now uint64
}

// New returns a debugger at the start of a run.
func New(config Config) *Debugger {
	d := &Debugger{config: config}
	d.Limits = Limits{cmp.Or(config.Limits.Interval, DefaultInterval), cmp.Or(config.Limits.Budget, DefaultBudget)}
	d.streams = cmp.Or(config.Streams, NewStreams(nil, nil))
	d.start = config.Start
	d.stepwise = config.Stepwise
	d.m = d.start()
	return d
}

// Machine returns the machine, to be read and not changed. A motion may replace it with another.
func (d *Debugger) Machine() Machine { return d.m }

// Now returns the number of steps that the run has completed.
func (d *Debugger) Now() uint64 { return d.now }

// Ended reports whether the last motion ran into the end.
func (d *Debugger) Ended() bool { return d.m.Ended() }

// GoTo moves to a time that the run has reached before.
func (d *Debugger) GoTo(time uint64) {
	d.now = time
	d.seek(time)
}

// MachineAt returns another machine, at a time that the run has reached before. The debugger stays where it is.
func (d *Debugger) MachineAt(time uint64) Machine {
	current, position := d.m, d.streams.position
	d.restore(time)
	d.replay(context.Background(), time)
	past := d.m
	d.m = current
	d.streams.restore(position)
	return past
}

// Change edits the machine now, and again whenever a replay reaches this time. Earlier steps stay
// as they were, and later edits are dropped.
func (d *Debugger) Change(apply func(Machine)) {
	d.addEdit(apply)
	d.forgetHits()
}
