package debug

import (
	"iter"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/scheme/vlisp/sbc"
)

// Frames implements debugging.Target. A page is read in order, so each frame is found from the last.
func (t *target) Frames() debugging.List[debugging.Frame] {
	top := t.run().topFrame()
	a, index := top, 0
	return debugging.List[debugging.Frame]{Len: int(top.framesBelow) + 1, At: func(i int) debugging.Frame {
		if i < index {
			a, index = top, 0
		}
		a = a.frameUnder(i - index)
		index = i
		frame := debugging.Frame{Name: a.shown.frameName(), Address: debugging.NoAddress}
		if a.address != none {
			frame.At = t.instructions[a.address].at
			frame.Address = int(a.address)
		}
		if r := t.run(); i == 0 {
			frame.Address = r.address
			if !r.InLibrary() && r.machine.Failure() == nil {
				frame.At = t.SpanOf(r.Site())
			}
		}
		return frame
	}}
}

// An environment is the variables that some code can name.
type environment struct {
	scope *sbc.Scope
	frame value
	// isPast is set if the machine has dropped it, and it comes from a replay.
	isPast bool
	// past is the machine of that replay.
	past *machine.Finite
}

// environmentOf takes a frame counted from the top.
func (t *target) environmentOf(frame int) environment {
	r := t.run()
	if frame == 0 && !r.InLibrary() {
		return r.environment()
	}
	a := r.topFrame().frameUnder(frame)
	if a.address == none || !hasNames(t.instructions[a.address].scope) {
		return environment{}
	}
	if a.procedure != nil && a.pending > 0 {
		continuation := r.value(r.machine.Registers().Cont)
		for range r.top.base + r.top.pending - a.base - a.pending {
			continuation = continuation.cell(continuationNext)
		}
		scope := t.instructions[r.resumption(continuation)-1].scope
		if scope == t.instructions[a.address].scope {
			return environment{scope: scope, frame: continuation.cell(continuationEnvironment)}
		}
	}
	// A tail call, of the library or out of a let, has left the variables behind.
	replay := t.Travel().MachineAt(max(a.calledAt, r.startTime) - r.startTime).(*run)
	env := replay.environment()
	env.isPast, env.past = true, replay.machine
	return env
}

// The cells of a continuation.
const (
	continuationTemplate = iota
	continuationOffset
	continuationEnvironment
	continuationNext
)

// resumption returns the address at which a continuation goes on.
func (c *code) resumption(continuation value) int {
	return c.templateOf(continuation.cell(continuationTemplate)).addresses[continuation.cell(continuationOffset).word.Int()]
}

func (r *run) value(word sbc.Word) value { return value{word, r.machine.Store()} }

func (r *run) environment() environment {
	return environment{scope: r.instructions[r.address].scope, frame: r.value(r.machine.Registers().Env)}
}

// global returns the cell that holds the value of one.
func (r *run) global(name string) (slot, bool) {
	location, found := r.locations[name]
	return slot{r.value(location), 0}, found && r.hasLinked(location)
}

// hasLinked reports whether an object of an image is in the machine yet.
func (r *run) hasLinked(object sbc.Word) bool { return object.Address() <= r.linkedWords }

func hasNames(scope *sbc.Scope) bool {
	for ; scope != nil; scope = scope.Outer {
		for _, name := range scope.Names {
			if name != "" {
				return true
			}
		}
	}
	return false
}

// A slot is a cell of an object.
type slot struct {
	object value
	index  int
}

func (s slot) value() value { return s.object.cell(s.index) }

// slots yields the variables that the user has named, the innermost first. Some may be shadowed.
func (e environment) slots() iter.Seq2[string, slot] {
	return func(yield func(string, slot) bool) {
		for scope, frame := e.scope, e.frame; scope != nil && frame.is(sbc.Environment); scope, frame = scope.Outer, frame.cell(0) {
			for i, name := range scope.Names {
				if name != "" && i+1 < frame.cells() && !yield(name, slot{frame, i + 1}) {
					return
				}
			}
		}
	}
}
