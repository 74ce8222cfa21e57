package lsp

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/ide"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/report"
	"piton-lsp/syntax/limits"
)

type commandArgs struct {
	URI      string   `json:"uri"`
	State    string   `json:"state,omitzero"`
	MaxSteps *uint64  `json:"maxSteps,omitzero"`
	Test     string   `json:"test,omitzero"`
	Tests    []string `json:"tests,omitzero"`
	Coverage bool     `json:"coverage,omitzero"`
}

// An invocation is a command at work on a proper unit.
type invocation struct {
	*view
	args    commandArgs
	target  *analysis.Unit
	options backend.Options
}

var commands = map[string]struct {
	title string
	run   func(*invocation) (any, error)
	// listsData is set if the result has every value of the data segment.
	listsData bool
}{
	ide.CommandCompile: {"Compiling", (*invocation).compile, false},
	ide.CommandLink:    {"Linking", (*invocation).link, false},
	ide.CommandAnalyze: {"Analysing", (*invocation).analyzeStacks, false},
	ide.CommandSize:    {"Measuring", func(c *invocation) (any, error) { return pitonreport.NewSize(c.target.State), nil }, false},
	ide.CommandRun:     {"Running", (*invocation).run, true},
	ide.CommandEmulate: {"Emulating", (*invocation).emulate, true},
	ide.CommandProfile: {"Profiling", (*invocation).profile, true},
	ide.CommandTest:    {"Testing", (*invocation).test, false},
}

func commandNames() []string {
	return append(slices.Sorted(maps.Keys(commands)), ide.CommandClear, commandApply)
}

func (s *server) executeCommand(raw []byte) (job, error) {
	var params protocol.ExecuteCommandParams
	if err := protocol.Unmarshal(bytes.Clone(raw), &params); err != nil {
		return nil, invalidParams(err)
	}
	if !slices.Contains(commandNames(), params.Command) {
		return nil, invalidParams(fmt.Errorf("no command %q", params.Command))
	} else if len(params.Arguments) != 1 {
		return nil, invalidParams(fmt.Errorf(`%s takes one argument, {"uri": …}`, params.Command))
	} else if params.Command == commandApply {
		edit := rawJSON(map[string]jsontext.Value{"edit": params.Arguments[0]})
		return func(context.Context) (any, error) { return nil, s.ask(protocol.MethodWorkspaceApplyEdit, edit, nil) }, nil
	}
	var args commandArgs
	if err := decode(params.Arguments[0], &args); err != nil {
		return nil, err
	}
	return s.onFile(args.URI, func(v *view) (any, error) {
		if params.Command == ide.CommandClear {
			v.show(nil)
			return nil, nil
		}
		return v.execute(params.Command, args, params.WorkDoneToken)
	})
}

func (v *view) execute(name string, args commandArgs, token protocol.ProgressToken) (any, error) {
	task := v.server.startTask(v.ctx, commands[name].title, token)
	defer task.finish()
	v.ctx = task.ctx

	v, unit, err := v.choose(args.State)
	if errors.Is(err, analysis.ErrImproper) {
		// Clients ask for the size by themselves, to keep a memory map current.
		if name != ide.CommandSize {
			v.server.showMessage(protocol.MessageTypeError, "%v", v.firstError())
		}
		return limited(report.NewCheck(false, v.Errors(), v.Omitted))
	} else if err != nil {
		return nil, err
	}
	// The shortest value takes this much JSON, so a hopeless run is refused before it takes the memory.
	if commands[name].listsData && unit.Size.Data > limits.MessageBytes/len(`"(NAT 0)",`) {
		return nil, errResultTooLarge
	}
	// A machine may have been large, and the next must find its room free.
	defer collectGarbage()
	c := &invocation{v, args, unit, backend.Options{MaxSteps: v.settings.maxSteps, Progress: task.report}}
	if args.MaxSteps != nil {
		c.options.MaxSteps = *args.MaxSteps
	}
	result, err := commands[name].run(c)
	if err != nil {
		return nil, err
	}
	return limited(result)
}

// choose returns the proper unit that a command means. A call needs an analysis of its own,
// and so a view of its own.
func (v *view) choose(state string) (*view, *analysis.Unit, error) {
	for _, unit := range v.States() {
		if state != "" && strings.EqualFold(unit.Name, state) && unit.State != nil {
			return v, unit, nil
		}
	}
	if state != "" {
		result, err := analysis.Analyze(v.ctx, v.File, analysis.Options{State: state, Severities: v.severities})
		if err != nil {
			return v, nil, err
		}
		chosen := *v
		chosen.Document = ide.New(result)
		v = &chosen
	}
	unit, err := v.Only()
	if _, ambiguous := errors.AsType[*analysis.AmbiguousError](err); ambiguous {
		err = fmt.Errorf("%w; use the lens above one, or name it as the state", err)
	}
	return v, unit, err
}

func (v *view) firstError() error {
	found := v.Errors()
	if len(found) == 0 {
		return analysis.ErrImproper
	}
	return fmt.Errorf("%w. The first, at %s:%d: %s", analysis.ErrImproper, filepath.Base(found[0].Span.File.Name), found[0].Span.Line()+1, found[0].Message)
}

var errResultTooLarge = fmt.Errorf("the result is larger than the limit of %d MiB for a message; use the command line", limits.MessageBytes>>20)

// A boundedBuffer refuses to grow past what one message may hold.
type boundedBuffer struct{ data []byte }

func (b *boundedBuffer) Write(data []byte) (int, error) {
	if len(b.data)+len(data) > limits.MessageBytes-1024 {
		return 0, errResultTooLarge
	}
	b.data = append(b.data, data...)
	return len(data), nil
}

func limited(result any) (any, error) {
	var buffer boundedBuffer
	if err := report.WriteJSON(&buffer, result); errors.Is(err, errResultTooLarge) {
		return nil, errResultTooLarge
	} else if err != nil {
		return nil, err
	}
	return jsonrpc2.RawMessage(bytes.TrimSpace(buffer.data)), nil
}
