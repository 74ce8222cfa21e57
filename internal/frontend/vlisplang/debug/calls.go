package debug

import "piton-lsp/internal/language/travel"

// An activation is one template's code being run. The machine's continuations do not say which
// calls are in progress, since one is made before a call's operands are evaluated, so a run keeps
// these beside them. Those under the current one never change, and clones and captured
// continuations share them.
type activation struct {
	// below is the one that it returns to, or nil.
	below *activation
	// procedure is the one whose frame it is, and nil in the library. shown is the one that address is in.
	procedure, shown *template
	// began is the time of its call. The activations of one frame, such as a procedure's and that of
	// a loop in it, have the same began and depth.
	began uint64
	// calledAt is the time at which the user's code in it last made a call.
	calledAt uint64
	// depth counts the calls under it, and framesBelow those of them that are the user's.
	depth, framesBelow int32
	// address is that of the last of the user's instructions that it came to, or none. After a tail
	// call of the library it is still the call's.
	address int32
	// base counts the continuations under it, and pending those that it has made and not returned to.
	base, pending int32
}

// call follows a call, of which the machine has just run the instruction.
func (r *run) call(from *instruction, callee *template) travel.Events {
	if from.isUsers() {
		r.top.calledAt = r.time - 1
	}
	old := r.top
	joins := old.procedure != nil && callee.joins(from, old.pending == 0)
	r.entering = callee.isUsers && (r.entering || !callee.isPart)
	switch {
	// The top level stays in view under its last call.
	case old.pending > 0 || old.depth == 0 && !joins:
		caller := old
		r.top.below = &caller
		r.top.base += old.pending
		r.top.pending = 0
	case joins:
	case old.below.began == old.began:
		// A loop's tail call ends the loop, and leaves the frame, which now waits at this call.
		host := *old.below
		host.address = old.address
		host.calledAt = old.calledAt
		r.top.below = &host
	case callee == old.procedure:
		return 0 // stepping over follows a procedure's tail call of itself, as it does a loop
	}
	if joins {
		return 0
	}
	r.top.began = r.time
	r.top.depth = r.top.below.depth + 1
	r.top.framesBelow = r.top.below.framesBelow
	if r.top.below.procedure != nil {
		r.top.framesBelow++
	}
	r.top.procedure = nil
	if callee.isUsers {
		r.top.procedure = callee
	}
	if r.top.depth == old.depth {
		return travel.TailCalled
	}
	r.top.address = none
	return 0
}

// finishCall follows a return.
func (r *run) finishCall() {
	for r.top.pending == 0 {
		r.top = *r.top.below
	}
	r.top.pending--
	r.entering = false
}

// throw follows a jump to a captured continuation.
func (r *run) throw(to *activation) travel.Effect {
	effect := travel.Effect{Events: travel.Jumped, SharedDepth: sharedDepth(&r.top, to)}
	r.top = *to
	return effect
}

// sharedDepth returns that of the innermost call that is in progress in both. The top level always is.
func sharedDepth(a, b *activation) int {
	for a.began != b.began {
		if a.began > b.began {
			a = a.below
		} else {
			b = b.below
		}
	}
	return int(a.depth)
}

// topFrame returns the activation that the user sees on top. While the library runs, it is that of
// the user's code that called it, even by a tail call.
func (r *run) topFrame() *activation {
	top := r.top
	a := &top
	for a.address == none && a.below != nil {
		a = a.below
	}
	return a
}

// frameUnder returns the activation of the user's frame that is so many under this one, or nil.
func (a *activation) frameUnder(count int) *activation {
	wanted := int(a.framesBelow) - count
	for count > 0 && a != nil && (a.procedure == nil || int(a.framesBelow) > wanted) {
		a = a.below
	}
	return a
}
