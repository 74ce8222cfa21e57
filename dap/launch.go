package dap

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/syntax/source"
)

type launchArguments struct {
	Program         string `json:"program"`
	Language        string `json:"language"`
	Cwd             string `json:"cwd"`
	State           string `json:"state"`
	Test            string `json:"test"`
	Call            string `json:"call"`
	Machine         string `json:"machine"`
	Input           string `json:"input"`
	Untrusted       bool   `json:"untrusted"`
	StopOnEntry     bool   `json:"stopOnEntry"`
	NoDebug         bool   `json:"noDebug"`
	StackWithLocals bool   `json:"stackWithLocals"`
	// SourceMaps is true unless it is given.
	SourceMaps *bool `json:"sourceMaps"`
	// LoadAddress overrides the file's directive. Settings are the editor's, and give way to directives.
	LoadAddress json.Number       `json:"loadAddress"`
	Settings    config.TargetKeys `json:"settings"`
	// ReportVerdict asks for an event of our own, which some clients would fail to decode.
	ReportVerdict bool `json:"reportVerdict"`
}

func (s *session) launch(arguments launchArguments) (any, error) {
	if s.target != nil {
		return nil, errors.New("a program is already being debugged; restart it, or start another session")
	}
	return nil, s.replaceRun(arguments)
}

func (s *session) attach(none) (any, error) {
	return nil, errors.New(`the program has no process to attach to; use "request": "launch"`)
}

// restart reads the program again, so that it runs what the user has saved since.
func (s *session) restart(arguments struct{ Arguments *launchArguments }) (any, error) {
	if arguments.Arguments != nil && arguments.Arguments.Program != "" {
		return nil, s.replaceRun(*arguments.Arguments)
	} else if s.launched.Program == "" {
		return nil, errNoProgram
	}
	return nil, s.replaceRun(s.launched)
}

// replaceRun leaves the old run as it is if the new one cannot start.
func (s *session) replaceRun(arguments launchArguments) error {
	output := &programOutput{sender: &s.sender}
	target, err := s.open(arguments, output)
	if err != nil {
		return err
	}
	s.interrupt()
	if s.target != nil && s.configured {
		// Without this event, an editor goes on showing the old run's stop.
		s.then(func() {
			s.emit("continued", protocol.ContinuedEventBody{ThreadId: threadID, AllThreadsContinued: true})
		})
	}
	s.target = target
	s.output = output
	s.launched = arguments
	s.edited = false
	s.machineName = target.MachineName()
	s.files = nil
	s.renewBreakpoints()
	s.references = nil
	s.armBreakpoints()
	s.then(s.announceBreakpoints)
	s.then(s.explainMachineSteps)
	s.then(s.begin)
	return nil
}

// explainMachineSteps says how to step a machine that was asked for and has addresses, since a plain
// step is still one of the source.
func (s *session) explainMachineSteps() {
	viewer, ok := s.target.(debugging.MemoryViewer)
	if !ok || s.launched.NoDebug || s.launched.Machine == "" {
		return
	}
	if _, err := viewer.Memory(); err == nil {
		s.print("console", fmt.Sprintf(`To step one %s instruction, step in the editor's disassembly view, or with the granularity "instruction". A step in the source runs all that was compiled from it.`, s.machineName))
	}
}

func (s *session) configurationDone(none) (any, error) {
	if !s.configured {
		s.configured = true
		s.then(s.begin)
	}
	return nil, nil
}

func (s *session) begin() {
	switch {
	case !s.configured || s.target == nil || s.running.motion != nil:
	case s.launched.StopOnEntry && !s.launched.NoDebug:
		s.announceStop("entry", "", nil)
	default:
		s.startMotion(s.target.Travel().Start())
	}
}

func (s *session) open(arguments launchArguments, output *programOutput) (debugging.Target, error) {
	if arguments.Program == "" {
		return nil, fmt.Errorf(`the launch configuration needs "program": the path of a %s file`, debuggableExtensions())
	}
	path := arguments.Program
	if arguments.Cwd != "" && !filepath.IsAbs(path) && !strings.HasPrefix(path, "file:") {
		path = filepath.Join(arguments.Cwd, path)
	}
	path = s.pathOf(path)
	lang := registry.Choose(arguments.Language, path)
	debuggable, ok := lang.(debugging.Language)
	if !ok {
		return nil, fmt.Errorf("%s: %s has no debugger", path, lang.Info().Title)
	}
	launch := debugging.Launch{
		Path: path, Files: s.view, State: arguments.State, Test: arguments.Test, Call: arguments.Call, Machine: arguments.Machine,
		StackWithLocals: arguments.StackWithLocals, Log: s.logPoint, Output: output,
		Input: arguments.Input, Untrusted: arguments.Untrusted,
		IgnoreSourceMaps: arguments.SourceMaps != nil && !*arguments.SourceMaps,
	}
	if err := chooseProcessor(&launch, arguments); err != nil {
		return nil, err
	}
	return debuggable.Debug(s.ctx, launch)
}

func debuggableExtensions() string {
	var extensions []string
	for _, lang := range registry.All() {
		if _, ok := lang.(debugging.Language); ok {
			extensions = append(extensions, lang.Info().Extensions...)
		}
	}
	return strings.Join(extensions, " or ")
}

func (s *session) terminate(none) (any, error) {
	s.interrupt()
	s.target = nil
	s.then(func() { s.emit("terminated", nil) })
	return nil, nil
}

// disconnect does not wait for a running motion, which ends with the session's context.
func (s *session) disconnect(none) (any, error) {
	s.disconnected = true
	return nil, nil
}

// chooseProcessor adds to a launch what its arguments and its program's settings say of the processor.
func chooseProcessor(launch *debugging.Launch, arguments launchArguments) error {
	given, givenErr := config.TargetKeys{LoadAddress: arguments.LoadAddress}.Parse()
	editor, editorErr := arguments.Settings.Parse()
	setting, settingErr := config.Target(cmp.Or(launch.Files, source.Disk), launch.Path, editor)
	launch.Processor, launch.DefaultProcessor = given, setting
	return errors.Join(givenErr, editorErr, settingErr)
}
