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

	"piton-lsp/internal/host/gcpacing"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/syntax/limits"
)

type commandArgs struct {
	URI      string   `json:"uri"`
	State    string   `json:"state,omitzero"`
	Call     string   `json:"call,omitzero"`
	MaxSteps *uint64  `json:"maxSteps,omitzero"`
	Test     string   `json:"test,omitzero"`
	Tests    []string `json:"tests,omitzero"`
	Coverage bool     `json:"coverage,omitzero"`
	To       string   `json:"to,omitzero"`
	Machine  string   `json:"machine,omitzero"`
	// Picture says that the client draws the answer itself, and wants no listing.
	Picture bool `json:"picture,omitzero"`
	// Untrusted says that the user has not vouched for the workspace.
	Untrusted bool `json:"untrusted,omitzero"`
	// Routine and Parameters are for the client's prompt, in a lens that tries a call.
	Routine    string   `json:"routine,omitzero"`
	Parameters []string `json:"parameters,omitzero"`
}

// commandTitles has the commands that work on a file, each with the title of its progress.
var commandTitles = map[language.CommandName]string{
	language.Analyze: "Analysing",
	language.Compile: "Compiling",
	language.Emulate: "Emulating",
	language.Heap:    "Running",
	language.Link:    "Linking",
	language.Profile: "Profiling",
	language.Prove:   "Proving",
	language.Run:     "Running",
	language.RunTest: "Testing",
	language.Size:    "Measuring",
}

const commandPrefix = "piton."

func commandID(name language.CommandName) string { return commandPrefix + string(name) }

func commandNames() []string {
	var names []string
	for _, name := range slices.Sorted(maps.Keys(commandTitles)) {
		names = append(names, commandID(name))
	}
	return append(names, commandID(language.ClearResults), commandApply)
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
	name := language.CommandName(strings.TrimPrefix(params.Command, commandPrefix))
	return s.onFile(args.URI, func(v *view) (any, error) {
		if name == language.ClearResults {
			v.show(nil)
			return nil, nil
		}
		return v.execute(name, args, params.WorkDoneToken)
	})
}

func (v *view) execute(name language.CommandName, args commandArgs, token protocol.ProgressToken) (any, error) {
	task := v.server.startTask(v.ctx, commandTitles[name], token)
	defer task.finish()
	v.ctx = task.ctx
	// A machine may have been large, and the next must find its room free.
	defer gcpacing.Idle()

	result, err := v.perform(name, args, task.report)
	if improper, ok := errors.AsType[*language.ImproperError](err); ok {
		v.presentErrors(name, improper)
		return limited(report.NewCheck(false, improper.Errors, improper.Omitted))
	} else if err != nil {
		return nil, advise(err)
	}
	if args.Picture {
		result.Listing = ""
	}
	if err := v.present(name, args.State, result); err != nil {
		return nil, err
	}
	if name == language.RunTest {
		return limited(v.testAnswer(result))
	}
	return limited(result.JSON)
}

// perform has the document's language carry out a command.
func (v *view) perform(name language.CommandName, args commandArgs, progress func(string)) (*language.Result, error) {
	request := v.request(progress)
	request.Target, request.Call, request.Tests = args.State, args.Call, args.Tests
	request.Format, request.Machine = args.To, args.Machine
	request.Profile = name == language.Profile || name == language.RunTest && args.Coverage
	request.NoFiles = request.NoFiles || args.Untrusted
	if args.MaxSteps != nil {
		request.MaxSteps = *args.MaxSteps
	}
	if args.Test != "" {
		request.Tests = append(request.Tests, args.Test)
	}
	if name == language.Profile {
		name = language.Run
	}
	command := v.analyzed.Command(name)
	if command == nil {
		return nil, fmt.Errorf("%s has no command %s", v.language.Info().Title, name)
	}
	if name == language.RunTest && v.Proper {
		if err := v.checkTestNames(request.Tests); err != nil {
			return nil, err
		}
	}
	return finished(command(v.ctx, request))
}

// request returns the terms on which the editor runs a program. It has no standard streams, which
// are the protocol's, and its files start beside it.
func (v *view) request(progress func(string)) language.Request {
	const maxOutput = 1 << 20
	_, isFile := fileName(v.URI)
	return language.Request{
		MaxSteps: v.settings.maxSteps, MaxResultBytes: limits.MessageBytes, Progress: progress,
		ShowValues: true, MaxOutput: maxOutput, Files: v.overlay.over(v.saved), NoFiles: !isFile, Folder: filepath.Dir(v.File.Name),
	}
}

// finished turns a command that was cut short into an error, since an editor shows no partial results.
func finished(result *language.Result, err error) (*language.Result, error) {
	switch {
	case err != nil:
		return nil, err
	case result.Ending == language.Interrupted:
		return nil, context.Canceled
	}
	return result, result.Err
}

// advise puts a language's refusal in an editor's terms.
func advise(err error) error {
	if _, ambiguous := errors.AsType[*language.AmbiguousError](err); ambiguous {
		return fmt.Errorf("%w; use the lens above one, or name it as the state", err)
	} else if errors.Is(err, language.ErrResultTooLarge) {
		return errResultTooLarge
	}
	return err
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
