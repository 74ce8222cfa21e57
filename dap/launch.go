package dap

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	protocol "github.com/google/go-dap"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/debug"
	"piton-lsp/internal/pitonlang/testrun"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

type launchArguments struct {
	Program     string `json:"program"`
	Cwd         string `json:"cwd"`
	State       string `json:"state"`
	Test        string `json:"test"`
	Machine     string `json:"machine"`
	StopOnEntry bool   `json:"stopOnEntry"`
	NoDebug     bool   `json:"noDebug"`
}

func (s *session) launch(arguments launchArguments) (any, error) {
	if s.debugger != nil {
		return nil, errors.New("a program is already being debugged; restart it, or start another session")
	}
	return nil, s.replaceRun(arguments)
}

func (s *session) attach(none) (any, error) {
	return nil, errors.New(`a Piton program has no process to attach to; use "request": "launch"`)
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
	debugger, err := s.open(arguments)
	if err != nil {
		return err
	}
	s.interrupt()
	if s.debugger != nil && s.configured {
		// An editor would go on showing the old run's stop.
		s.then(func() {
			s.emit("continued", protocol.ContinuedEventBody{ThreadId: threadID, AllThreadsContinued: true})
		})
	}
	s.debugger, s.launched, s.realPaths, s.references = debugger, arguments, map[*source.File]string{}, nil
	s.armBreakpoints()
	s.then(s.announceBreakpoints)
	s.then(s.begin)
	return nil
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
	case !s.configured || s.debugger == nil || s.flight.motion != nil:
	case s.launched.StopOnEntry && !s.launched.NoDebug:
		s.announceStop("entry", "", nil)
	default:
		s.fly(s.debugger.Start())
	}
}

func (s *session) open(arguments launchArguments) (*debug.Debugger, error) {
	options := debug.Options{FM8502: strings.EqualFold(arguments.Machine, "fm8502"), Log: s.logPoint}
	if !options.FM8502 && arguments.Machine != "" && !strings.EqualFold(arguments.Machine, "piton") {
		return nil, fmt.Errorf(`"machine" is "piton" or "fm8502", not %q`, words.Clip(arguments.Machine, 40))
	}
	if arguments.Program == "" {
		return nil, errors.New(`the launch configuration needs "program": the path of a .piton or .events file`)
	}
	path := arguments.Program
	if arguments.Cwd != "" && !filepath.IsAbs(path) && !strings.HasPrefix(path, "file:") {
		path = filepath.Join(arguments.Cwd, path)
	}
	unit, err := s.analyze(s.pathOf(path), arguments.State)
	if err != nil {
		return nil, err
	}
	state, tests := unit.State, unit.Checked.Tests
	if arguments.Test != "" {
		if options.Test, err = testrun.Find(tests, arguments.Test); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		state = options.Test.State
	}
	debugger, err := debug.New(state, options)
	if errors.Is(err, backend.ErrLibrary) && len(tests) > 0 {
		return nil, fmt.Errorf(`%s: %w, or debug a test, as in "test": %q`, path, err, tests[0].Name)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return debugger, nil
}

func (s *session) analyze(path, state string) (*analysis.Unit, error) {
	file, _, err := source.ReadFile(path)
	if err != nil {
		return nil, err
	}
	result, err := analysis.Analyze(s.ctx, file, analysis.Options{State: state, ErrorsOnly: true})
	if err != nil {
		return nil, err
	}
	unit, err := result.Only()
	if ambiguous, ok := errors.AsType[*analysis.AmbiguousError](err); ok {
		return nil, fmt.Errorf(`%s: %w; pick one, as in "state": %q`, path, err, ambiguous.Names[0])
	} else if errors.Is(err, analysis.ErrImproper) {
		return nil, firstErrors(result)
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return unit, nil
}

func firstErrors(result *analysis.Result) error {
	const shown = 5
	lines, found := []string{filepath.Base(result.File.Name) + " cannot run, because it has errors:"}, result.Errors()
	for _, d := range found[:min(len(found), shown)] {
		lines = append(lines, fmt.Sprintf("%v: %s", d.Span, d.Message))
	}
	if len(found) > shown {
		lines = append(lines, "… and "+words.Number(len(found)-shown)+" more")
	}
	return errors.New(strings.Join(lines, "\n"))
}

func (s *session) terminate(none) (any, error) {
	s.interrupt()
	s.debugger = nil
	s.then(func() { s.emit("terminated", nil) })
	return nil, nil
}

// disconnect does not wait for a flight, which ends with the session's context.
func (s *session) disconnect(none) (any, error) {
	s.disconnected = true
	return nil, nil
}
