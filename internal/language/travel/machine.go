package travel

// A Machine is a program's state, as the debugger drives it. Its run must depend on nothing but
// that state and its [Streams].
//
// A site numbers a place in the code. Sites count from 0 and index a table, so keep them dense.
type Machine interface {
	// Time counts the steps completed. A step that halts or fails takes no time: it leaves the
	// machine ended, at the site that tried it.
	Time() uint64
	Ended() bool

	// Step takes one step, and Run up to n of them at full speed.
	Step() Effect
	Run(n uint64)

	// Site is that of the next step.
	Site() int
	// AtStatement reports whether the next step starts what the user sees as one step, such as a
	// Piton instruction or a Scheme expression.
	AtStatement() bool
	// Depth grows with each call in progress, by any amount. A tail call leaves it as it is.
	Depth() int
	// DepthOf gives the depth of a frame, counted from the top.
	DepthOf(frame int) int

	// Clone returns a copy that later steps of either machine do not change.
	Clone() Machine
	// Bytes is about what a clone takes.
	Bytes() int
}

// A Watcher is a machine that can look out for sites at full speed. Any other machine goes step by
// step whenever there is something to stop for.
type Watcher interface {
	Machine
	// RunWatching is Run that reports whether the machine may have been at one of the sites, its
	// first and last positions included. A needless true only costs time.
	RunWatching(n uint64, sites []int) bool
	// BodySites returns the sites of the current procedure.
	BodySites() []int
	// ExitSites returns where the current call returns to, and each site that may cause Jumped.
	ExitSites() []int
	// EntrySites returns the sites that may call a frame's procedure, or cause Jumped.
	EntrySites(frame int) []int
}

// A Layered machine runs code that is not the user's, and may take steps that are no instruction.
type Layered interface {
	Machine
	// InLibrary reports whether the next step is in code that is not the user's. Such calls count
	// in Depth, but are no frames.
	InLibrary() bool
	// AtInstruction is false after a step that only went on to the next of several statements
	// that start at one instruction.
	AtInstruction() bool
}

// An Effect is what a step did that a breakpoint or a motion may wait for.
type Effect struct {
	Events Events
	// SharedDepth goes with Jumped. It is the depth of the innermost call that is in progress both
	// before and after the step, or below every depth if there is none.
	SharedDepth int
	// Cell goes with Wrote.
	Cell Cell
}

// Events is a set of things that a step did.
type Events uint8

// The events.
const (
	// Entered means that it came to the first site of a procedure by a call of any kind.
	Entered Events = 1 << iota
	// TailCalled means that it replaced the current call with another. A machine may leave it out
	// for a call that the user sees as a loop, so that stepping over follows it.
	TailCalled
	// Jumped means that it replaced the calls in progress with those of a continuation.
	Jumped
	// Wrote means that it stored into a cell that can be watched.
	Wrote
)

// Has reports whether the step did one of the events.
func (e Effect) Has(events Events) bool { return e.Events&events != 0 }

// abandons reports whether the step jumped away from the call at a depth.
func (e Effect) abandons(depth int) bool { return e.Has(Jumped) && e.SharedDepth < depth }

// A Cell is a place for a value, in the language's own numbering, which must not change in a run.
type Cell struct{ Object, Index int }

// AnyIndex makes a watched cell stand for all of its object.
const AnyIndex = -1
