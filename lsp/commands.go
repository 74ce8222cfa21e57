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
	"piton-lsp/internal/diag"
	"piton-lsp/internal/ide"
	"piton-lsp/internal/limits"
	"piton-lsp/internal/profile"
	"piton-lsp/internal/report"
	"piton-lsp/internal/source"
	"piton-lsp/internal/testrun"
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
}{
	ide.CommandCompile: {"Compiling", (*invocation).compile},
	ide.CommandLink:    {"Linking", (*invocation).link},
	ide.CommandAnalyze: {"Analysing", (*invocation).analyzeStacks},
	ide.CommandSize:    {"Measuring", func(c *invocation) (any, error) { return report.NewSize(c.target.State), nil }},
	ide.CommandRun:     {"Running", (*invocation).run},
	ide.CommandEmulate: {"Emulating", (*invocation).emulate},
	ide.CommandProfile: {"Profiling", (*invocation).profile},
	ide.CommandTest:    {"Testing", (*invocation).test},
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
		v.server.showMessage(protocol.MessageTypeError, "%v", v.firstError())
		return limited(report.NewCheck(false, v.errors(), v.Omitted))
	} else if err != nil {
		return nil, err
	}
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
		result, err := analysis.Analyze(v.ctx, v.File, analysis.Options{State: state})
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

func (v *view) errors() []diag.Diagnostic {
	return slices.DeleteFunc(slices.Clone(v.Diagnostics), func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
}

func (v *view) firstError() error {
	found := v.errors()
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

func (c *invocation) compile() (any, error) {
	return report.NewCompile(c.target.State), c.openListing(icodeListing)
}

func (c *invocation) link() (any, error) {
	image, _, err := backend.Load(c.target.State)
	if err != nil {
		return nil, err
	}
	return report.NewLink(c.target.State, image), c.openListing(imageListing)
}

func (c *invocation) analyzeStacks() (any, error) {
	return report.NewAnalysis(c.target.State, c.target.Flow), c.openListing(analysisListing)
}

func (c *invocation) run() (any, error) {
	run, err := backend.Interpret(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	c.show(c.RunOutcome(c.target, run))
	return report.NewRun(run), nil
}

func (c *invocation) profile() (any, error) {
	run, counts, err := profile.Collect(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	outcome := c.RunOutcome(c.target, run)
	outcome.AddProfile(c.Document, counts)
	c.show(outcome)
	return report.NewRun(run), nil
}

func (c *invocation) emulate() (any, error) {
	e, err := backend.Emulate(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	c.show(c.EmulationOutcome(c.target, e))
	return report.NewEmulate(e, nil), nil
}

type coveredLine struct {
	URI   string `json:"uri"`
	Line  int    `json:"line"`
	Count uint64 `json:"count"`
}

func (c *invocation) test() (any, error) {
	names := c.args.Tests
	if c.args.Test != "" {
		names = append(names, c.args.Test)
	}
	for _, name := range names {
		if _, err := testrun.Find(c.target.Checked.Tests, name); err != nil {
			return nil, err
		}
	}
	suite, err := testrun.Run(c.ctx, c.target, testrun.Options{Only: names, MaxSteps: c.options.MaxSteps, Coverage: c.args.Coverage, Progress: c.options.Progress})
	if err != nil {
		return nil, err
	}
	c.show(c.TestOutcome(c.target, suite))
	result := struct {
		testrun.Summary
		Coverage []coveredLine `json:"coverage,omitzero"`
	}{Summary: testrun.Report(suite)}
	if suite.Profile != nil {
		uris := map[*source.File]string{}
		for _, line := range suite.Profile.Lines() {
			if uris[line.File] == "" {
				uris[line.File] = c.mapper.identify(line.File).URI
			}
			result.Coverage = append(result.Coverage, coveredLine{uris[line.File], line.Number, line.Count})
		}
	}
	return result, nil
}

// show makes an outcome the document's, unless its text has changed since. With nil it clears the results.
func (v *view) show(shown *ide.Outcome) {
	s := v.server
	var next *outcome
	if shown != nil {
		next = &outcome{shown, v.diagnostics(shown.Diagnostics)}
		// A client that cannot be asked to fetch its hints again may not show them until the next edit.
		if !s.client.inlayHints || !s.client.refreshHints {
			kind := map[bool]protocol.MessageType{false: protocol.MessageTypeInfo, true: protocol.MessageTypeWarning}[shown.Failed]
			s.showMessage(kind, "%s", shown.Message())
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	doc := s.documents[canonical(v.URI)]
	if doc == nil || doc.current.text != v.text {
		return
	}
	hadFailure := doc.outcome != nil && len(doc.outcome.diagnostics) > 0
	if doc.outcome = next; hadFailure || next != nil && len(next.diagnostics) > 0 {
		if doc.current.published {
			s.publish(doc)
		} else {
			s.check(doc)
		}
	}
	s.refresh()
}

// runOnSave runs a file quietly: one that cannot run, or is saved again, gets no message.
func (s *server) runOnSave(ctx context.Context, snap *snapshot) {
	defer func() {
		if problem := recover(); problem != nil {
			s.showMessage(protocol.MessageTypeError, "%v", s.panicked("the run on save", problem))
		}
	}()
	v, err := s.view(ctx, snap)
	if err != nil {
		return
	}
	unit, err := v.Only()
	if err != nil || unit.State.IsLibrary() {
		return
	}
	task := s.startTask(ctx, commands[ide.CommandRun].title, nil)
	defer task.finish()
	if run, err := backend.Interpret(task.ctx, unit.State, backend.Options{MaxSteps: snap.settings.maxSteps, Progress: task.report}); err == nil {
		v.show(v.RunOutcome(unit, run))
	} else if task.ctx.Err() == nil {
		s.showMessage(protocol.MessageTypeError, "%v", err)
	}
}
