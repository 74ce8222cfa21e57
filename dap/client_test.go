package dap

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/testsupport/testbin"
)

func TestMain(m *testing.M) { testbin.Main(m) }

type object = map[string]any

type message struct {
	Type, Event, Message string
	RequestSeq           int `json:"request_seq"`
	Success              bool
	Body                 json.RawMessage
}

// An editor drives the real binary.
type editor struct {
	*testing.T
	process  *exec.Cmd
	stdin    io.WriteCloser
	incoming chan message
	seq      int
	// events holds those that have arrived and that the test has not yet taken.
	events []message
	output strings.Builder
	// dir holds the test's files, and program is the path of main.piton there.
	dir, program string
	machine      string
}

func onBothMachines(t *testing.T, text string, test func(e *editor)) {
	for _, machine := range []string{"piton", "fm8502"} {
		t.Run(machine, func(t *testing.T) {
			e := connect(t, text)
			e.machine = machine
			test(e)
		})
	}
}

func connect(t *testing.T, text string) *editor {
	e := &editor{T: t, process: exec.Command(testbin.Path(), "dap"), incoming: make(chan message, 1000), dir: t.TempDir()}
	e.program = e.write("main.piton", text)
	var stderr strings.Builder
	e.process.Stderr = &stderr
	e.stdin, _ = e.process.StdinPipe()
	stdout, _ := e.process.StdoutPipe()
	if err := e.process.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		defer close(e.incoming)
		for in := bufio.NewReader(stdout); ; {
			raw, err := protocol.ReadBaseMessage(in)
			if err != nil {
				return
			}
			var m message
			if json.Unmarshal(raw, &m); m.Success || m.Type == "event" && m.Event != "piton/verdict" {
				// The library knows the shape of each message.
				if _, err := protocol.DecodeProtocolMessage(raw); err != nil {
					t.Errorf("%v in %s", err, raw)
				}
			}
			e.incoming <- m
		}
	}()
	t.Cleanup(func() {
		e.stdin.Close()
		if e.exitStatus(); strings.Contains(stderr.String(), "panic") || strings.Contains(stderr.String(), "DATA RACE") {
			t.Error(stderr.String())
		}
	})
	return e
}

func (e *editor) write(name, text string) string {
	path := filepath.Join(e.dir, name)
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		e.Fatal(err)
	}
	return path
}

// receive waits for a message. The timeout only keeps a hang from stalling the other tests.
func (e *editor) receive() (message, bool) {
	select {
	case m, open := <-e.incoming:
		if m.Event == "output" {
			e.output.WriteString(decode[protocol.OutputEventBody](e, m.Body).Output)
		} else if m.Type == "event" {
			e.events = append(e.events, m)
		}
		return m, open
	case <-time.After(time.Minute):
		e.process.Process.Kill()
		e.Fatal("the adapter hangs")
		return message{}, false
	}
}

func (e *editor) exitStatus() int {
	for open := true; open; {
		_, open = e.receive()
	}
	e.process.Wait()
	return e.process.ProcessState.ExitCode()
}

func decode[T any](e *editor, body json.RawMessage) (value T) {
	e.Helper()
	if err := json.Unmarshal(body, &value); err != nil {
		e.Fatalf("%v in %s", err, body)
	}
	return value
}

func (e *editor) request(command string, arguments any) message {
	e.Helper()
	e.seq++
	raw, _ := json.Marshal(object{"seq": e.seq, "type": "request", "command": command, "arguments": arguments})
	protocol.WriteBaseMessage(e.stdin, raw)
	for {
		if m, open := e.receive(); !open {
			e.Fatalf("no response to %s", command)
		} else if m.Type == "response" && m.RequestSeq == e.seq {
			return m
		}
	}
}

func (e *editor) call(command string, arguments any) json.RawMessage {
	e.Helper()
	m := e.request(command, arguments)
	if !m.Success {
		e.Fatalf("%s %v: %s", command, arguments, m.Message)
	}
	return m.Body
}

func (e *editor) refuses(command string, arguments any, want string) {
	e.Helper()
	if m := e.request(command, arguments); m.Success || !strings.Contains(m.Message, want) {
		e.Errorf("%s %v: success is %t with %q, want a refusal with %q", command, arguments, m.Success, m.Message, want)
	}
}

// event takes the first event that has one of the names.
func (e *editor) event(names ...string) message {
	e.Helper()
	for {
		if i := slices.IndexFunc(e.events, func(m message) bool { return slices.Contains(names, m.Event) }); i >= 0 {
			m := e.events[i]
			e.events = slices.Delete(e.events, i, i+1)
			return m
		}
		if _, open := e.receive(); !open {
			e.Fatalf("no event %v", names)
		}
	}
}

func (e *editor) equal(got, want any) {
	e.Helper()
	if fmt.Sprint(got) != fmt.Sprint(want) {
		e.Fatalf("got  %v\nwant %v", got, want)
	}
}

func (e *editor) printed(want string) {
	e.Helper()
	if !strings.Contains(e.output.String(), want) {
		e.Fatalf("the output lacks %q:\n%s", want, e.output.String())
	}
}

// launch goes as far as an editor does before it sets breakpoints.
func (e *editor) launch(arguments object) {
	e.Helper()
	e.call("initialize", object{"adapterID": "piton", "supportsInvalidatedEvent": true})
	e.event("initialized")
	all := object{"program": e.program, "machine": e.machine}
	for key, value := range arguments {
		all[key] = value
	}
	e.call("launch", all)
}

func (e *editor) enter() {
	e.Helper()
	e.launch(object{"stopOnEntry": true})
	e.call("configurationDone", nil)
	e.equal(decode[protocol.StoppedEventBody](e, e.event("stopped").Body).Reason, "entry")
}

// moves sends a request, and checks where it leads: "reason NAME:line:column", or "exit status".
func (e *editor) moves(command, want string, arguments ...object) {
	e.Helper()
	e.call(command, append(arguments, object{"threadId": 1})[0])
	e.equal(e.arrival(), want)
}

func (e *editor) arrival() string {
	e.Helper()
	m := e.event("stopped", "exited")
	if m.Event == "exited" {
		e.event("terminated")
		return fmt.Sprint("exit ", decode[protocol.ExitedEventBody](e, m.Body).ExitCode)
	}
	top := e.stack()[0]
	return fmt.Sprintf("%s %s:%d:%d", decode[protocol.StoppedEventBody](e, m.Body).Reason, top.Name, top.Line, top.Column)
}

func (e *editor) stack() []protocol.StackFrame {
	e.Helper()
	return decode[protocol.StackTraceResponseBody](e, e.call("stackTrace", object{"threadId": 1, "levels": 20})).StackFrames
}

func (e *editor) set(command string, arguments object) []protocol.Breakpoint {
	e.Helper()
	return decode[protocol.SetBreakpointsResponseBody](e, e.call(command, arguments)).Breakpoints
}

func (e *editor) breakAt(breakpoints ...object) []protocol.Breakpoint {
	e.Helper()
	return e.set("setBreakpoints", object{"source": object{"path": e.program}, "breakpoints": breakpoints})
}

func (e *editor) value(expression string) string {
	e.Helper()
	return decode[protocol.EvaluateResponseBody](e, e.call("evaluate", object{"expression": expression, "frameId": 1})).Result
}

func (e *editor) scope(frame int, name string) int {
	e.Helper()
	for _, scope := range decode[protocol.ScopesResponseBody](e, e.call("scopes", object{"frameId": frame})).Scopes {
		if scope.Name == name {
			return scope.VariablesReference
		}
	}
	e.Fatalf("no scope %s", name)
	return 0
}

func (e *editor) children(arguments object) []protocol.Variable {
	e.Helper()
	return decode[protocol.VariablesResponseBody](e, e.call("variables", arguments)).Variables
}

func (e *editor) shown(frame int, scope string) string {
	e.Helper()
	return listed(e.children(object{"variablesReference": e.scope(frame, scope)}))
}

func listed(variables []protocol.Variable) string {
	var parts []string
	for _, v := range variables {
		parts = append(parts, v.Name+"="+v.Value)
	}
	return strings.Join(parts, ", ")
}
