package dap

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/words"
)

// A program has one thread.
const threadID = 1

// A runningMotion is under way on its own goroutine. Its motion is nil while the program is stopped.
type runningMotion struct {
	motion  travel.Motion
	cancel  context.CancelFunc
	results chan motionResult
	// pausing is set once the user has asked for a pause.
	pausing bool
}

type motionResult struct {
	travel.Stop
	fault error
}

func (s *session) startMotion(motion travel.Motion) {
	ctx, cancel := context.WithCancel(s.ctx)
	results := make(chan motionResult, 1)
	s.running = runningMotion{motion: motion, cancel: cancel, results: results}
	s.references = nil
	go func() {
		defer cancel()
		var result motionResult
		result.fault = s.guard(func() error {
			result.Stop = motion(ctx)
			return nil
		})
		results <- result
	}()
}

// interrupt stops the running motion, if any, so that a handler can use the target. Calling resume
// starts it again, or reports its stop if it had come to one.
func (s *session) interrupt() (resume func()) {
	running := s.running
	if running.motion == nil {
		return func() {}
	}
	running.cancel()
	result := <-running.results
	s.running = runningMotion{}
	return func() {
		if result.Reason == travel.Paused && !running.pausing {
			s.startMotion(running.motion)
		} else {
			s.reportStop(result)
		}
	}
}

var hitReasons = map[travel.Kind]string{
	travel.OnLine: "breakpoint", travel.OnCall: "function breakpoint", travel.OnWrite: "data breakpoint", travel.OnAddress: "instruction breakpoint",
}

func (s *session) reportStop(result motionResult) {
	s.running = runningMotion{}
	if result.fault != nil {
		s.print("important", result.fault.Error())
		s.exit(1)
		return
	}
	if s.target.Lines() != s.announcedLines {
		s.announceBreakpoints() // the program has loaded a file, in which some may have been waiting
	}
	switch result.Reason {
	case travel.Stepped:
		s.announceStop("step", "", nil)
	case travel.Paused:
		s.announceStop("pause", "", nil)
	case travel.AtStart:
		s.announceStop("entry", "At the start of the run", nil)
	case travel.AtBreakpoint:
		var ids []int
		for _, b := range result.Breakpoints {
			ids = append(ids, b.ID)
		}
		if result.Note != "" {
			s.print("console", result.Note)
		}
		s.announceStop(hitReasons[result.Breakpoints[0].Kind], result.Note, ids)
	case travel.Ended:
		s.end()
	}
}

func (s *session) announceStop(reason, text string, breakpoints []int) {
	s.emit("stopped", protocol.StoppedEventBody{Reason: reason, Description: text, Text: text, ThreadId: threadID, AllThreadsStopped: true, HitBreakpointIds: breakpoints})
}

// end reports the outcome, and stays if the user may want to walk back from it.
func (s *session) end() {
	s.output.finish()
	outcome := s.target.Outcome()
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
	s.reportVerdict(outcome.Verdict)
	switch {
	case s.launched.NoDebug:
		s.finish()
	case outcome.Failure != "" || len(outcome.TestFailures) > 0 && slices.Contains(s.endFilters, failedTestFilter):
		s.announceStop("exception", failureText(outcome), nil)
	case slices.Contains(s.endFilters, haltFilter):
		s.announceStop("halt", "At the end of the run", nil)
	default:
		s.finish()
	}
}

func failureText(outcome *debugging.Outcome) string {
	if outcome.Failure != "" {
		return outcome.Failure
	}
	return strings.Join(outcome.TestFailures, "\n")
}

func (s *session) finish() {
	if failureText(s.target.Outcome()) != "" {
		s.exit(1)
	} else {
		s.exit(0)
	}
}

func (s *session) exit(status int) {
	s.target = nil
	s.emit("exited", protocol.ExitedEventBody{ExitCode: status})
	s.emit("terminated", nil)
}

// logPoint runs on the motion's goroutine, so it must not touch the session's fields.
func (s *session) logPoint(message string) { s.print("console", message) }

func (s *session) exceptionInfo(none) (any, error) {
	if !s.target.Travel().Ended() || failureText(s.target.Outcome()) == "" {
		return nil, errors.New("nothing has failed here")
	}
	outcome := s.target.Outcome()
	info := protocol.ExceptionInfoResponseBody{ExceptionId: outcome.Name, Description: failureText(outcome), BreakMode: "always"}
	if outcome.Failure == "" {
		info.ExceptionId = "TEST-FAILED"
	}
	// VS Code shows the stack trace below the description, and no other detail.
	info.Details = &protocol.ExceptionDetails{Message: info.Description, StackTrace: outcome.Detail}
	return info, nil
}

func (s *session) threads(none) (any, error) {
	name := cmp.Or(s.machineName, registry.Choose("", "").Info().Title)
	return protocol.ThreadsResponseBody{Threads: []protocol.Thread{{Id: threadID, Name: name}}}, nil
}

func (s *session) pause(none) (any, error) {
	if s.target == nil {
		return nil, errNoProgram
	}
	if s.running.motion != nil {
		s.running.pausing = true
		s.running.cancel()
	}
	return nil, nil
}

// move starts a motion once the request has its response.
func (s *session) move(motion travel.Motion) { s.then(func() { s.startMotion(motion) }) }

// moveForward is move for a forward motion, which from the end of the run ends the session.
func (s *session) moveForward(motion travel.Motion) {
	if s.target.Travel().Ended() {
		s.then(s.finish)
	} else {
		s.move(motion)
	}
}

type stepArguments struct{ Granularity string }

func (a stepArguments) granularity() travel.Granularity {
	switch a.Granularity {
	case "instruction":
		return travel.ByInstruction
	case "line":
		return travel.ByLine
	}
	return travel.ByStatement
}

func stepping(step func(*travel.Debugger, travel.Granularity) travel.Motion) func(*session, stepArguments) (any, error) {
	return func(s *session, arguments stepArguments) (any, error) {
		s.moveForward(step(s.target.Travel(), arguments.granularity()))
		return nil, nil
	}
}

func (s *session) resume(none) (any, error) {
	s.moveForward(s.target.Travel().Continue())
	return protocol.ContinueResponseBody{AllThreadsContinued: true}, nil
}

func (s *session) stepOut(none) (any, error) {
	s.moveForward(s.target.Travel().StepOut())
	return nil, nil
}

func (s *session) stepBack(arguments stepArguments) (any, error) {
	s.move(s.target.Travel().StepBack(arguments.granularity()))
	return nil, nil
}

func (s *session) reverseContinue(none) (any, error) {
	s.move(s.target.Travel().ReverseContinue())
	return nil, nil
}

func (s *session) restartFrame(arguments protocol.RestartFrameArguments) (any, error) {
	frame, err := s.frameIndex(arguments.FrameId)
	if err == nil {
		s.move(s.target.Travel().RestartFrame(frame))
	}
	return nil, err
}
