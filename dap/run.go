package dap

import (
	"context"
	"errors"
	"slices"
	"strings"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/pitonlang/debug"
	"piton-lsp/syntax/words"
)

// A program has one thread.
const threadID = 1

// A flight is a motion under way on its own goroutine. The zero flight is none.
type flight struct {
	motion  debug.Motion
	cancel  context.CancelFunc
	results chan landing
	// pausing is set once the user has asked for a pause.
	pausing bool
}

type landing struct {
	debug.Stop
	fault error
}

func (s *session) fly(motion debug.Motion) {
	ctx, cancel := context.WithCancel(s.ctx)
	results := make(chan landing, 1)
	s.flight, s.references = flight{motion: motion, cancel: cancel, results: results}, nil
	go func() {
		defer cancel()
		var result landing
		result.fault = s.guard(func() error {
			result.Stop = motion(ctx)
			return nil
		})
		results <- result
	}()
}

// interrupt takes the debugger back from a flight, if there is one. The result carries on as if
// nothing had happened.
func (s *session) interrupt() (carryOn func()) {
	f := s.flight
	if f.motion == nil {
		return func() {}
	}
	f.cancel()
	result := <-f.results
	s.flight = flight{}
	return func() {
		if result.Reason == debug.Paused && !f.pausing {
			s.fly(f.motion)
		} else {
			s.land(result)
		}
	}
}

var hitReasons = map[debug.Kind]string{
	debug.OnLine: "breakpoint", debug.OnCall: "function breakpoint", debug.OnWrite: "data breakpoint", debug.OnAddress: "instruction breakpoint",
}

func (s *session) land(result landing) {
	s.flight = flight{}
	if result.fault != nil {
		s.print("important", result.fault.Error())
		s.exit(1)
		return
	}
	switch result.Reason {
	case debug.Stepped:
		s.announceStop("step", "", nil)
	case debug.Paused:
		s.announceStop("pause", "", nil)
	case debug.AtStart:
		s.announceStop("entry", "At the start of the run", nil)
	case debug.AtBreakpoint:
		var ids []int
		for _, b := range result.Breakpoints {
			ids = append(ids, b.ID)
		}
		if result.Note != "" {
			s.print("console", result.Note)
		}
		s.announceStop(hitReasons[result.Breakpoints[0].Kind], result.Note, ids)
	case debug.Ended:
		s.end()
	}
}

func (s *session) announceStop(reason, text string, breakpoints []int) {
	s.emit("stopped", protocol.StoppedEventBody{Reason: reason, Description: text, Text: text, ThreadId: threadID, AllThreadsStopped: true, HitBreakpointIds: breakpoints})
}

// end reports the outcome, and stays if the user may want to walk back from it.
func (s *session) end() {
	outcome := s.debugger.Outcome()
	for _, message := range outcome.Report {
		category := "stdout"
		if message.IsBad {
			category = "stderr"
		}
		s.emit("output", struct {
			Category string `json:"category"`
			Output   string `json:"output"`
			*place
		}{category, words.Printable(message.Text) + "\n", s.placeOf(message.At)})
	}
	switch {
	case s.launched.NoDebug:
		s.finish()
	case outcome.Failure != "" || len(outcome.TestFailures) > 0 && slices.Contains(s.endFilters, failedTestFilter):
		s.announceStop("exception", explain(outcome), nil)
	case slices.Contains(s.endFilters, haltFilter):
		s.announceStop("halt", "At the end of the run", nil)
	default:
		s.finish()
	}
}

func explain(outcome *debug.Outcome) string {
	if outcome.Failure != "" {
		return outcome.Failure
	}
	var lines []string
	for _, failure := range outcome.TestFailures {
		lines = append(lines, failure.Message)
	}
	return strings.Join(lines, "\n")
}

func (s *session) finish() {
	if explain(s.debugger.Outcome()) != "" {
		s.exit(1)
	} else {
		s.exit(0)
	}
}

func (s *session) exit(status int) {
	s.debugger = nil
	s.emit("exited", protocol.ExitedEventBody{ExitCode: status})
	s.emit("terminated", nil)
}

// logPoint runs on the flight's goroutine, so it must not touch the session's fields.
func (s *session) logPoint(message string) { s.print("console", message) }

func (s *session) exceptionInfo(none) (any, error) {
	if !s.debugger.Ended() || explain(s.debugger.Outcome()) == "" {
		return nil, errors.New("nothing has failed here")
	}
	outcome := s.debugger.Outcome()
	info := protocol.ExceptionInfoResponseBody{ExceptionId: outcome.Name, Description: explain(outcome), BreakMode: "always"}
	if outcome.Failure == "" {
		info.ExceptionId = "TEST-FAILED"
	}
	// VS Code shows the stack trace below the description, and no other detail.
	info.Details = &protocol.ExceptionDetails{Message: info.Description, StackTrace: outcome.Precondition}
	return info, nil
}

func (s *session) threads(none) (any, error) {
	name := "Piton"
	if strings.EqualFold(s.launched.Machine, "fm8502") {
		name = "FM8502"
	}
	return protocol.ThreadsResponseBody{Threads: []protocol.Thread{{Id: threadID, Name: name}}}, nil
}

func (s *session) pause(none) (any, error) {
	if s.debugger == nil {
		return nil, errNoProgram
	}
	if s.flight.motion != nil {
		s.flight.pausing = true
		s.flight.cancel()
	}
	return nil, nil
}

// move starts a motion once the request has its response.
func (s *session) move(motion debug.Motion) { s.then(func() { s.fly(motion) }) }

// moveOn is move for a forward motion, which from the end of the run ends the session.
func (s *session) moveOn(motion debug.Motion) {
	if s.debugger.Ended() {
		s.then(s.finish)
	} else {
		s.move(motion)
	}
}

type stepArguments struct{ Granularity string }

func (a stepArguments) stride() debug.Stride {
	switch a.Granularity {
	case "instruction":
		return debug.MachineInstruction
	case "line":
		return debug.SourceLine
	}
	return debug.PitonInstruction
}

func stepping(step func(*debug.Debugger, debug.Stride) debug.Motion) func(*session, stepArguments) (any, error) {
	return func(s *session, arguments stepArguments) (any, error) {
		s.moveOn(step(s.debugger, arguments.stride()))
		return nil, nil
	}
}

func (s *session) resume(none) (any, error) {
	s.moveOn(s.debugger.Continue())
	return protocol.ContinueResponseBody{AllThreadsContinued: true}, nil
}

func (s *session) stepOut(none) (any, error) {
	s.moveOn(s.debugger.StepOut())
	return nil, nil
}

func (s *session) stepBack(arguments stepArguments) (any, error) {
	s.move(s.debugger.StepBack(arguments.stride()))
	return nil, nil
}

func (s *session) reverseContinue(none) (any, error) {
	s.move(s.debugger.ReverseContinue())
	return nil, nil
}

func (s *session) restartFrame(arguments protocol.RestartFrameArguments) (any, error) {
	frame, err := s.frameIndex(arguments.FrameId)
	if err == nil {
		s.move(s.debugger.RestartFrame(frame))
	}
	return nil, err
}
