// Package dap lets an editor debug a program, over the Debug Adapter Protocol. It knows no language.
//
// A launch asks the file's language for a debugging.Target. Each later request asks that target, or
// its travel.Debugger, and converts the answer. One goroutine handles the requests in order. While
// the program runs, a second one owns the target, and a handler that needs it must interrupt that.
//
// Start with [Serve] and the table of handlers below it.
package dap

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	protocol "github.com/google/go-dap"
	"go.uber.org/zap"

	"piton-lsp/internal/host/frame"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Serve runs one debug session, until the client disconnects, the input ends or the context does.
func Serve(ctx context.Context, in io.Reader, out io.Writer, log *zap.Logger) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	s := &session{ctx: ctx, sender: sender{out: out, log: log}, client: client{view: source.Disk, firstLine: 1, firstColumn: 1}}
	// A client may send a burst before it reads anything.
	messages := make(chan []byte, 1<<14)
	go s.receive(bufio.NewReaderSize(in, 1<<16), messages)
	for !s.disconnected {
		select {
		case message, open := <-messages:
			if !open {
				return
			}
			s.handle(message)
		case result := <-s.running.results:
			s.reportStop(result)
		case <-ctx.Done():
			return
		}
	}
}

func (s *session) receive(in *bufio.Reader, messages chan<- []byte) {
	defer close(messages)
	for {
		message, err := frame.Read(in)
		if errors.Is(err, frame.ErrOversized) {
			s.print("important", "passed over a message: "+err.Error())
			continue
		} else if err != nil {
			return
		}
		select {
		case messages <- message:
		case <-s.ctx.Done():
			return
		}
	}
}

type session struct {
	sender
	client
	ctx context.Context

	// target is nil before a launch, and after the program has terminated.
	target   debugging.Target
	launched launchArguments
	output   *programOutput
	// announcedLines is the table by which the breakpoints that the client was last told of were bound.
	announcedLines *debugging.LineTable
	// files holds those of the run that the client has met.
	files []*ranFile
	// requestCount numbers the request that is being answered.
	requestCount int
	// edited is set once the user has changed a value in this run.
	edited bool
	// machineName is that of the last launch, and names the thread.
	machineName string
	running     runningMotion
	// The run starts once the client has both launched it and configured it.
	configured, disconnected bool

	// breakpoints holds each set that a request replaces.
	breakpoints      []breakpointSet
	lastBreakpointID int
	endFilters       []string
	// references holds the variables that the client may open, from 1. A motion empties it.
	references []reference
	// afterwards is what to do once the current request has its response.
	afterwards []func()
}

func (s *session) then(action func()) { s.afterwards = append(s.afterwards, action) }

type handler func(*session, json.RawMessage) (body any, err error)

var handlers = map[string]handler{
	"initialize":        anyTime((*session).initialize),
	"launch":            anyTime((*session).launch),
	"attach":            anyTime((*session).attach),
	"configurationDone": anyTime((*session).configurationDone),
	"restart":           anyTime((*session).restart),
	"terminate":         anyTime((*session).terminate),
	"disconnect":        anyTime((*session).disconnect),
	"threads":           anyTime((*session).threads),
	"source":            anyTime((*session).source),
	"pause":             anyTime((*session).pause),

	"setBreakpoints":            anyTime((*session).setBreakpoints),
	"setFunctionBreakpoints":    anyTime((*session).setFunctionBreakpoints),
	"setDataBreakpoints":        anyTime((*session).setDataBreakpoints),
	"setInstructionBreakpoints": anyTime((*session).setInstructionBreakpoints),
	"setExceptionBreakpoints":   anyTime((*session).setExceptionBreakpoints),
	"breakpointLocations":       anyTime((*session).breakpointLocations),
	"dataBreakpointInfo":        stopped((*session).dataBreakpointInfo),

	"continue":        stopped((*session).resume),
	"next":            stopped(stepping((*travel.Debugger).StepOver)),
	"stepIn":          stopped(stepping((*travel.Debugger).StepIn)),
	"stepOut":         stopped((*session).stepOut),
	"stepBack":        stopped((*session).stepBack),
	"reverseContinue": stopped((*session).reverseContinue),
	"restartFrame":    stopped((*session).restartFrame),

	"stackTrace":    stopped((*session).stackTrace),
	"exceptionInfo": stopped((*session).exceptionInfo),
	"scopes":        stopped((*session).scopes),
	"variables":     stopped((*session).variables),
	"evaluate":      stopped((*session).evaluate),
	"setVariable":   stopped((*session).setVariable),
	"setExpression": stopped((*session).setExpression),
	"disassemble":   stopped((*session).disassemble),
	"readMemory":    stopped((*session).readMemory),
	"writeMemory":   stopped((*session).writeMemory),
}

// none is the arguments of a request that needs none.
type none struct{}

// anyTime makes a handler that decodes its arguments, and may run while the program does.
func anyTime[Arguments any](handle func(*session, Arguments) (any, error)) handler {
	return func(s *session, raw json.RawMessage) (any, error) {
		var arguments Arguments
		// Lua spells an empty object as an empty list.
		if len(raw) > 0 && string(raw) != "[]" {
			if err := json.Unmarshal(raw, &arguments); err != nil {
				return nil, describeJSONError(err)
			}
		}
		return handle(s, arguments)
	}
}

func describeJSONError(err error) error {
	wrong, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return err
	} else if wrong.Field == "" {
		return errors.New("the arguments must be an object")
	}
	return fmt.Errorf("the argument %q cannot be this %s", wrong.Field, words.Clip(wrong.Value, 40))
}

var errNoProgram = errors.New("no program is being debugged")

// feature returns the target as one of the optional interfaces, or says what it cannot do.
func feature[Feature any](s *session, action string) (Feature, error) {
	f, ok := s.target.(Feature)
	if !ok {
		return f, fmt.Errorf("the debugger cannot %s on %s", action, s.machineName)
	}
	return f, nil
}

// stopped is anyTime for a handler that needs a target at rest.
func stopped[Arguments any](handle func(*session, Arguments) (any, error)) handler {
	return anyTime(func(s *session, arguments Arguments) (any, error) {
		switch {
		case s.target == nil:
			return nil, errNoProgram
		case s.running.motion != nil:
			return nil, errors.New("the program is running; pause it first")
		}
		return handle(s, arguments)
	})
}

func (s *session) handle(message []byte) {
	var r request
	if err := json.Unmarshal(message, &r); err != nil && r.Seq == 0 {
		s.print("console", "passed over a message that is not a request: "+err.Error())
		return
	} else if r.Type == "response" || r.Type == "event" {
		return
	}
	s.log.Debug("request", zap.String("command", r.Command), zap.Int("seq", r.Seq))
	s.afterwards = nil
	s.requestCount++
	var body any
	err := s.guard(func() (err error) {
		handle := handlers[r.Command]
		if handle == nil {
			return fmt.Errorf("the request %q is not supported", words.Clip(r.Command, 80))
		}
		body, err = handle(s, r.Arguments)
		return err
	})
	s.respond(r, body, err)
	for _, action := range s.afterwards {
		action()
	}
}

// guard turns a panic into an error, so that a fault in one request does not end the session.
func (s *session) guard(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			s.log.Error("panic", zap.Any("cause", cause), zap.Stack("stack"))
			err = fmt.Errorf("a fault in piton-lsp: %v", cause)
		}
	}()
	return work()
}

func (s *session) print(category, line string) {
	s.emit("output", protocol.OutputEventBody{Category: category, Output: words.Printable(line) + "\n"})
}
