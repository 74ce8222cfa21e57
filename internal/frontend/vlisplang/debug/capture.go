package debug

import "piton-lsp/scheme/vlisp/sbc"

// The procedure that call/cc makes has an environment of one frame, whose link to an outer frame is
// never followed. A run puts a number there, its mark, by which it knows the continuation again
// wherever the collector has moved it.

// capture remembers the calls of the continuation that call/cc has just put on the stack.
func (r *run) capture() {
	if len(r.captured) > r.pruneAt {
		r.pruneCaptured()
	}
	calls := r.top
	r.lastMark = (r.lastMark + 1) % sbc.MaxFixnum
	r.captured[r.lastMark] = &calls
	escape := r.value(r.machine.Registers().Stack[0])
	r.machine.SetCell(escape.cell(1).word, 0, sbc.Fixnum(r.lastMark))
}

// thrownTo returns the calls of the continuation whose procedure is running.
func (r *run) thrownTo() *activation {
	return r.captured[r.environment().frame.cell(0).cell(0).word.Int()]
}

func isMarked(v value) bool { return v.is(sbc.Environment) && v.cell(0).word.IsFixnum() }

// pruneCaptured forgets the continuations that have been collected.
func (r *run) pruneCaptured() {
	const leastPruned = 1 << 12
	store := r.machine.Store()
	kept := map[int32]*activation{}
	for header := range store.Headers(r.imageWords) {
		if frame := r.value(sbc.Pointer(header + 1)); isMarked(frame) {
			mark := frame.cell(0).word.Int()
			kept[mark] = r.captured[mark]
		}
	}
	r.captured = kept
	r.pruneAt = max(leastPruned, 2*len(kept), len(store)/16)
}
