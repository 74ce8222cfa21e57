package machine

import (
	"iter"

	"piton-lsp/scheme/vlisp/sbc"
)

// A caller is the register that places a failure in the user's code. It holds the site of the
// user's call, in tail position or not, that led to the running procedure. Only a call in the user's
// code sets the site, so all through the library it is the call that went in. Each continuation has
// a cell for the register, and a return restores it, which undoes the calls of a procedure that the
// library has called back. A tail call thus takes no space, and nothing takes a step.
//
// It has the form of a fixnum, so that the collector passes over it. 0 is no call.
type caller sbc.Word

// preparing is set in a caller from a make-cont up to the next call. Until then the continuation
// belongs to the running procedure, and is not a call in progress.
const preparing caller = 4

func callerAt(site int) caller { return caller(site+1) << 3 }

// site is -1 if no call of the user's has led here.
func (c caller) site() int { return int(c>>3) - 1 }

// An activation is a procedure that is running, or waiting for a call to return.
type activation struct {
	body *body
	// offset is within the instruction that is next, or that made the call.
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
			offset := int(s.cell(k, contOffset).Int()) - 1
			if !yield(activation{s.bodyOf(s.cell(k, contTemplate)), offset, s.cell(k, contEnv), inner.site()}) {
				return
			}
		}
	}
}
