package machine

import (
	"cmp"
	"fmt"
	"strings"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// mostCalls bounds the calls that a failure lists, innermost first.
const mostCalls = 50

// fail ends the run with a failure, which names the user's expression and then says what is wrong.
func (s *state) fail(format string, args ...any) bool {
	message := fmt.Sprintf(format, args...)
	if at := s.blamed(); at.Len() > 0 {
		message = excerpt(at) + " failed: " + message
	}
	return s.failAlone(message)
}

// failAlone is fail for a message that needs no expression before it.
func (s *state) failAlone(message string) bool {
	const messageBytes = 900
	if s.isTrying {
		s.ended = true
		return false
	}
	failure := diag.New(s.blamed(), diag.RunFailed, "%s (at step %s)", words.Clip(message, messageBytes), words.Number(s.steps-s.earlierSteps))
	s.noteCalls(&failure)
	s.failure = &failure
	s.ended = true
	return false
}

// excerpt returns the start of an expression, on one line.
func excerpt(at source.Span) string {
	const excerptBytes = 60
	text := at.Text()
	return words.Clip(strings.Join(strings.Fields(text[:min(len(text), 20*excerptBytes)]), " "), excerptBytes)
}

// blamesCall reports whether a failure now is the fault of the call that led here.
func (s *state) blamesCall() bool {
	isEntering := s.op() == sbc.CheckArgs || s.op() == sbc.CheckLeastArgs
	return s.caller.site() >= 0 && (isEntering || !s.bodyOf(s.template).isUser)
}

// blamed returns the user's expression that is being evaluated, or else the user's procedure, if there is one.
func (s *state) blamed() source.Span {
	b, offset := s.bodyOf(s.template), s.offset
	if s.blamesCall() {
		b = s.bodyAtSite(s.caller.site())
		offset = s.caller.site() - b.firstSite
	}
	return cmp.Or(b.span(offset), b.info.At)
}

// A userCall is a place in the user's code from which a call has led to the failure.
type userCall struct {
	at     source.Span
	from   *body
	isTail bool
}

// userCalls visits the calls in progress, innermost first. Of the tail calls between two of them, only the last is known.
func (s *state) userCalls(visit func(userCall)) {
	// entry is the call that led to the procedures just passed. It was a tail call unless one of the user's waits for it.
	var entry userCall
	entrySite := -1
	isRunning := true
	for a := range s.activations() {
		if a.body.isUser && !isRunning {
			waiting := userCall{at: a.body.span(a.offset), from: a.body}
			// What waits may be a let, whose last call is in tail position only for the machine.
			if entrySite >= 0 && entry.from == a.body && waiting.at.Contains(entry.at) {
				waiting.at = entry.at
			} else if entrySite >= 0 {
				visit(entry)
			}
			visit(waiting)
			entrySite = -1
		}
		isRunning = false
		if a.entry == entrySite || a.entry < 0 {
			continue
		}
		if entrySite >= 0 {
			visit(entry)
		}
		entrySite = a.entry
		from := s.bodyAtSite(entrySite)
		entry = userCall{at: from.span(entrySite - from.firstSite), from: from, isTail: true}
	}
	if entrySite >= 0 {
		visit(entry)
	}
}

// noteCalls gives a failure one note for each place of a call, so that a recursion is one note with its count.
func (s *state) noteCalls(failure *diag.Diagnostic) {
	var calls []userCall
	counts := map[source.Span]int{}
	isBlamed := s.blamesCall()
	s.userCalls(func(call userCall) {
		if isBlamed || call.at.File == nil {
			isBlamed = false
			return
		}
		counts[call.at]++
		if counts[call.at] == 1 {
			calls = append(calls, call)
		}
	})
	for i, call := range calls {
		// The outermost call says where it all began, so it is kept.
		if i >= mostCalls-1 && i < len(calls)-1 {
			continue
		}
		message := "called from " + s.procedureName(call.from)
		if call.isTail {
			message += ", by a tail call"
		}
		if count := counts[call.at]; count > 1 {
			message += ", " + words.Count(count, "time")
		}
		if i >= mostCalls {
			message += ", through " + words.Count(len(calls)-mostCalls, "more place")
		}
		failure.Note(call.at, "%s", message)
	}
}
