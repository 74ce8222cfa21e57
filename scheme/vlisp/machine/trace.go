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

// mostCalls bounds the places of calls that a failure lists, so that a deep chain stays readable.
const mostCalls = 50

// fail ends the run with a failure, which names the user's expression and then says what is wrong.
func (s *state) fail(format string, args ...any) bool {
	if s.isTrying {
		return s.failAlone("")
	}
	message := fmt.Sprintf(format, args...)
	if at := s.blamed(); at.Len() > 0 {
		message = excerpt(at) + " failed: " + message
	}
	return s.failAlone(message)
}

// failAlone is like fail, but does not put the expression before the message.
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

// Here returns a message at the place where the run stands, with the calls that led there, as a failure has them.
func (s *state) Here(message string) diag.Diagnostic {
	here := diag.New(s.blamed(), diag.RunFailed, "%s", message)
	s.noteCalls(&here)
	return here
}

// excerpt returns the start of an expression, on one line. It looks at only the first part of a huge
// expression, but at much more than it shows, because indentation collapses to single spaces.
func excerpt(at source.Span) string {
	const excerptBytes = 60
	text := at.Text()
	return words.Clip(strings.Join(strings.Fields(text[:min(len(text), 20*excerptBytes)]), " "), excerptBytes)
}

// blamesCall reports whether a failure should be shown at the user's call that led here. That is so if the
// number of arguments is wrong, or if the running code is the library's.
func (s *state) blamesCall() bool {
	isEntering := s.op() == sbc.CheckArgs || s.op() == sbc.CheckLeastArgs
	return s.caller.site() >= 0 && (isEntering || !s.bodyOf(s.template).isUser)
}

// blamed returns the place at which to show a failure: the user's expression that is being evaluated, or
// else the user's procedure, if there is one.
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

// userCalls visits the user's calls that led to the running code, innermost first.
//
// It merges two sources. A waiting procedure gives the call that it waits for, and the caller register
// of each activation gives the call that entered it. Usually these are the same call. If they differ, the
// second was a tail call. Of a chain of tail calls, only the last is known.
func (s *state) userCalls(visit func(userCall)) {
	// entry is the call that entered the activations just passed. It is held back until the next of the
	// user's procedures shows whether it was a tail call. entrySite is -1 if none is held.
	var entry userCall
	entrySite := -1
	isRunning := true
	for a := range s.activations() {
		if a.body.isUser && !isRunning {
			waiting := userCall{at: a.body.span(a.offset), from: a.body}
			// Both are one call if the entry lies within the expression that waits. In (+ 1 (let ((x 2)) (f x))),
			// the continuation belongs to the let, and (f x) is a tail call only to the machine.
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
		// If the failure itself is shown at the first call, that call needs no note.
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
