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
	// Term is one to evaluate. Without it, Range is the selection or the cursor that points to one.
	Term  string          `json:"term,omitzero"`
	Range *protocol.Range `json:"range,omitzero"`
	// Input is the program's standard input. Echo asks for its output while it runs.
	Input string `json:"input,omitzero"`
	Echo  bool   `json:"echo,omitzero"`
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
	language.Eval:    "Evaluating",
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
	work, err := s.onFile(args.URI, func(v *view) (any, error) {
		if name == language.ClearResults {
			v.clearResults()
			return nil, nil
		}
		return v.execute(name, args, params.WorkDoneToken)
	})
	if err == nil && runsTheProgram(name) {
		work = s.replaceRun(args.URI, work)
	}
	return work, err
}

func runsTheProgram(name language.CommandName) bool {
	return name == language.Run || name == language.Emulate || name == language.Profile || name == language.Heap || name == language.Eval
}

// A run is a command that runs a file's program. A file has one at a time, since it shows one outcome.
type run struct {
	cancel context.CancelFunc
	ended  chan struct{}
}

// replaceRun cancels a file's run, and returns a job that waits for that to end before it does its work.
func (s *server) replaceRun(uri string, work job) job {
	replaced, cancel := context.WithCancel(s.ctx)
	next := &run{cancel, make(chan struct{})}
	s.mu.Lock()
	defer s.mu.Unlock()
	last := s.runs[canonical(uri)]
	s.runs[canonical(uri)] = next
	if last != nil {
		last.cancel()
	}
	if doc := s.documents[canonical(uri)]; doc != nil {
		doc.stopSavedRun()
	}
	return func(ctx context.Context) (any, error) {
		defer close(next.ended)
		defer cancel()
		defer context.AfterFunc(ctx, cancel)()
		if last != nil {
			<-last.ended
		}
		return work(replaced)
	}
}

func (v *view) execute(name language.CommandName, args commandArgs, token protocol.ProgressToken) (any, error) {
	task := v.server.startTask(v.ctx, commandTitles[name], token)
	defer task.finish()
	v.ctx = task.ctx
	// A machine may have been large, and the next must find its room free.
	defer gcpacing.Idle()

	inputs := v.recordCommand(name, args)
	request := v.request(inputs, task.report)
	if args.Echo {
		request.Echo = &outputSender{server: v.server, token: task.token}
	}
	result, err := v.perform(name, args, request)
	if improper, ok := errors.AsType[*language.ImproperError](err); ok {
		answer := errorsAnswer{Check: report.NewCheck(false, improper.Errors, improper.Omitted)}
		if name != language.Size {
			answer.Result = v.ifClientTracks(v.presentErrors(name, inputs.basis(), improper))
		}
		return limited(answer)
	} else if err != nil {
		return nil, advise(err)
	}
	// Clients ask for the size by themselves, to keep a memory map current, so it has no outcome.
	if name == language.Size {
		return limited(result.JSON)
	}
	if result.Listing != "" && !args.Picture {
		if err := v.openListing(result.Listing, args.State); err != nil {
			return nil, err
		}
	} else {
		result.Listing = ""
	}
	number := v.present(name, inputs.basis(), result)
	if name == language.RunTest {
		return limited(v.testAnswer(result, v.ifClientTracks(number)))
	}
	return limited(result.JSON)
}

// An errorsAnswer is what check --json prints, with the number of the result.
type errorsAnswer struct {
	report.Check
	Result int `json:"result,omitzero"`
}

// ifClientTracks returns a result's number, or 0 for a client that will never hear of it again.
func (v *view) ifClientTracks(number int) int {
	if v.server.client.stale {
		return number
	}
	return 0
}

// recordCommand starts the basis of a command's result. The files that it goes on to read are added.
func (v *view) recordCommand(name language.CommandName, args commandArgs) *recorder {
	inputs := v.server.newRecorder(v.world, v.snapshot)
	inputs.addAll(v.program)
	if name == language.Prove {
		dependOnTools(inputs, v.language)
	}
	if args.MaxSteps == nil && (runsTheProgram(name) || name == language.RunTest) {
		inputs.dependOn("the step limit", func(w *world) string { return fmt.Sprint(w.settings.maxSteps) })
	}
	return inputs
}

// perform has the document's language carry out a command.
func (v *view) perform(name language.CommandName, args commandArgs, request language.Request) (*language.Result, error) {
	request.Target, request.Call, request.Tests = args.State, args.Call, args.Tests
	request.Format, request.Machine = args.To, args.Machine
	request.Profile = name == language.Profile || name == language.RunTest && args.Coverage
	request.NoFiles = request.NoFiles || args.Untrusted
	if args.MaxSteps != nil {
		request.MaxSteps = *args.MaxSteps
	}
	request.Term = args.Term
	if args.Range != nil {
		request.Selection = v.span(*args.Range)
	}
	if args.Input != "" {
		request.Stdin = strings.NewReader(args.Input)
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
func (v *view) request(inputs *recorder, progress func(string)) language.Request {
	const maxOutput = 1 << 20
	return language.Request{
		MaxSteps: v.world.settings.maxSteps, MaxResultBytes: limits.MessageBytes, Progress: progress,
		ShowValues: true, MaxOutput: maxOutput, Files: inputs, Folder: filepath.Dir(v.File.Name),
		NoFiles: v.realPath == "" || v.server.client.untrusted,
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
