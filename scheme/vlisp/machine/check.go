package machine

import (
	"fmt"

	"piton-lsp/scheme/vlisp/sbc"
)

// This file checks the arguments of primitives. Each check returns true if they are acceptable, and
// otherwise fails the run and returns false, so that checks can be chained with &&.

func (s *state) checkCount(op sbc.Op) bool {
	info := op.Info()
	count := len(s.stack)
	return (count >= info.Least && (count <= info.Most || info.Most < 0)) || s.failArity(info.Least, info.Most)
}

func (s *state) checkNumbers(args []sbc.Word) bool {
	for _, arg := range args {
		if !arg.IsFixnum() {
			return s.failNeeds("a number", arg)
		}
	}
	return true
}

func (s *state) checkChars(args []sbc.Word) bool {
	for _, arg := range args {
		if !arg.IsChar() {
			return s.failNeeds("a character", arg)
		}
	}
	return true
}

func (s *state) checkKind(arg sbc.Word, kind sbc.Kind) bool {
	return s.is(arg, kind) || s.failNeeds("a "+kind.String(), arg)
}

func (s *state) checkProcedure(arg sbc.Word) bool { return s.checkKind(arg, sbc.Closure) }

func (s *state) checkMutable(arg sbc.Word, kind sbc.Kind) bool {
	if !s.checkKind(arg, kind) {
		return false
	}
	return s.store.Header(arg).IsMutable() || s.fail("%s cannot change %s, which is a constant", s.opName(), s.brief(arg))
}

func (s *state) checkRange(arg sbc.Word, what string, most int) bool {
	return isBelow(arg, most+1) || s.failNeeds(fmt.Sprintf("%s from 0 to %d", what, most), arg)
}

func (s *state) checkIndex(object, index sbc.Word) bool {
	length := s.length(object)
	switch {
	case isBelow(index, length):
		return true
	case length == 0:
		return s.fail("%s has no index for %s, which is empty, but was given %s", s.opName(), s.brief(object), s.brief(index))
	}
	return s.failNeeds(fmt.Sprintf("an index from 0 to %d for %s", length-1, s.brief(object)), index)
}

func isBelow(w sbc.Word, limit int) bool { return w.IsFixnum() && w.Int() >= 0 && int(w.Int()) < limit }

func (s *state) checkPort(arg sbc.Word, writes bool) bool {
	switch {
	case s.isPort(arg, writes):
		return true
	case writes:
		return s.failNeeds("an output port", arg)
	}
	return s.failNeeds("an input port", arg)
}

// checkError fails the run if an operation on a port has given an error.
func (s *state) checkError(err error) bool { return err == nil || s.fail("%s %v", s.opName(), err) }
