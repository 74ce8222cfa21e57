package machine

import (
	"iter"

	"piton-lsp/scheme/vlisp/sbc"
)

// A caller is the value of the register that we add to the report's, to say where in the user's code a
// failure belongs. In (length 5), the instruction that fails is deep in the library, but the user should
// be shown the call of length. The continuation cannot tell us that, because a tail call leaves nothing in it.
//
// So the register holds the site (see program.sites) of the user's latest call that led to the running
// procedure. A call in the user's code sets it, and a call in the library leaves it alone. Each
// continuation saves it and a return restores it, so when a procedure passed to map returns, the
// register names the call of map again. This takes no step, and a tail call still takes no space.
//
// The low two bits are 0, so that the collector takes the word for a fixnum. Bit 2 is preparing.
// The bits above hold the site plus 1, so that 0 means no call.
type caller sbc.Word

// preparing is set from a make-cont until the next call, while the call's arguments are evaluated.
// During that time the newest continuation belongs to the running procedure itself, and must not be
// listed as a call in progress.
const preparing caller = 4

func callerAt(site int) caller { return caller(site+1) << 3 }

// site returns the site of the user's call, or -1 if no call in the user's code has led here.
func (c caller) site() int { return int(c>>3) - 1 }

// An activation is a procedure that is running, or waiting for a call to return.
type activation struct {
	body *body
	// offset lies within the next instruction of the running procedure, or within the call of a waiting one.
	offset int
	env    sbc.Word
	// entry is the site of the user's call that led to it, or -1.
	entry int
}

// activations yields the running procedure and then those that wait, innermost first.
func (s *state) activations() iter.Seq[activation] {
	return func(yield func(activation) bool) {
		if !yield(activation{s.bodyOf(s.template), s.offset, s.env, s.caller.site()}) {
			return
		}
		inner := s.caller
		for k := s.cont; k != sbc.Halt; k = s.cell(k, contNext) {
			isCalled := inner&preparing == 0
			inner = caller(s.cell(k, contCaller))
			if !isCalled {
				continue
			}
			// A continuation goes on just after its call, so one byte back is within the call.
			offset := int(s.cell(k, contOffset).Int()) - 1
			if !yield(activation{s.bodyOf(s.cell(k, contTemplate)), offset, s.cell(k, contEnv), inner.site()}) {
				return
			}
		}
	}
}
