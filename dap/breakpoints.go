package dap

import (
	"errors"
	"slices"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/travel"
	"piton-lsp/syntax/source"
)

// A breakpointSet is what one request replaces: the breakpoints of a kind or, for lines, of a file.
type breakpointSet struct {
	kind        travel.Kind
	path        string
	breakpoints []*travel.Breakpoint
}

type breakpoint struct {
	ID       int    `json:"id"`
	Verified bool   `json:"verified"`
	Message  string `json:"message,omitempty"`
	Reason   string `json:"reason,omitempty"`
	*place
	InstructionReference string `json:"instructionReference,omitempty"`
}

type sourceBreakpoint struct {
	protocol.SourceBreakpoint
	// Column is a pointer because a client may count from 0.
	Column *int `json:"column"`
}

type setBreakpointsArguments struct {
	Source      protocol.Source
	Breakpoints []sourceBreakpoint
	Lines       []int
}

func (s *session) setBreakpoints(arguments setBreakpointsArguments) (any, error) {
	if arguments.Source.Path == "" {
		return nil, errors.New("the source has no path; save the file first")
	}
	if arguments.Breakpoints == nil {
		for _, line := range arguments.Lines {
			arguments.Breakpoints = append(arguments.Breakpoints, sourceBreakpoint{SourceBreakpoint: protocol.SourceBreakpoint{Line: line}})
		}
	}
	path := source.RealPath(s.pathOf(arguments.Source.Path))
	return replaceSet(s, travel.OnLine, path, arguments.Breakpoints, func(b sourceBreakpoint) travel.Breakpoint {
		column := -1
		if b.Column != nil {
			column = *b.Column - s.firstColumn
		}
		return travel.Breakpoint{Name: path, Line: b.Line - s.firstLine, Column: column, Condition: b.Condition, HitCondition: b.HitCondition, LogMessage: b.LogMessage}
	})
}

func (s *session) setFunctionBreakpoints(arguments protocol.SetFunctionBreakpointsArguments) (any, error) {
	return replaceSet(s, travel.OnCall, "", arguments.Breakpoints, func(b protocol.FunctionBreakpoint) travel.Breakpoint {
		return travel.Breakpoint{Name: b.Name, Condition: b.Condition, HitCondition: b.HitCondition}
	})
}

func (s *session) setDataBreakpoints(arguments protocol.SetDataBreakpointsArguments) (any, error) {
	return replaceSet(s, travel.OnWrite, "", arguments.Breakpoints, func(b protocol.DataBreakpoint) travel.Breakpoint {
		return travel.Breakpoint{Name: b.DataId, Condition: b.Condition, HitCondition: b.HitCondition}
	})
}

func (s *session) setInstructionBreakpoints(arguments protocol.SetInstructionBreakpointsArguments) (any, error) {
	return replaceSet(s, travel.OnAddress, "", arguments.Breakpoints, func(b protocol.InstructionBreakpoint) travel.Breakpoint {
		address, err := parseAddress(b.InstructionReference, b.Offset)
		if err != nil {
			address = -1
		}
		return travel.Breakpoint{Address: address, Condition: b.Condition, HitCondition: b.HitCondition}
	})
}

func replaceSet[Wanted any](s *session, kind travel.Kind, path string, wanted []Wanted, convert func(Wanted) travel.Breakpoint) (any, error) {
	s.then(s.interrupt())
	set := breakpointSet{kind: kind, path: path}
	for _, w := range wanted {
		b := convert(w)
		s.lastBreakpointID++
		b.ID, b.Kind = s.lastBreakpointID, kind
		set.breakpoints = append(set.breakpoints, &b)
	}
	s.breakpoints = append(slices.DeleteFunc(s.breakpoints, func(old breakpointSet) bool { return old.kind == kind && old.path == path }), set)
	s.armBreakpoints()
	answers := []breakpoint{}
	for _, b := range set.breakpoints {
		answers = append(answers, s.describeBreakpoint(b))
	}
	return map[string]any{"breakpoints": answers}, nil
}

func (s *session) allBreakpoints() (all []*travel.Breakpoint) {
	for _, set := range s.breakpoints {
		all = append(all, set.breakpoints...)
	}
	return all
}

func (s *session) armBreakpoints() {
	if s.target != nil && !s.launched.NoDebug {
		s.target.Travel().SetBreakpoints(s.allBreakpoints())
	}
}

// announceBreakpoints tells the client how this run has bound the breakpoints that it set earlier.
func (s *session) announceBreakpoints() {
	for _, b := range s.allBreakpoints() {
		s.emit("breakpoint", map[string]any{"reason": "changed", "breakpoint": s.describeBreakpoint(b)})
	}
}

func (s *session) describeBreakpoint(b *travel.Breakpoint) breakpoint {
	switch {
	case s.target == nil:
		return breakpoint{ID: b.ID, Reason: "pending", Message: "no program is launched yet"}
	case s.launched.NoDebug:
		return breakpoint{ID: b.ID, Reason: "failed", Message: "the program runs without debugging"}
	case b.Problem != nil:
		return breakpoint{ID: b.ID, Reason: "failed", Message: b.Problem.Error()}
	}
	answer := breakpoint{ID: b.ID, Verified: true, place: s.placeOf(b.At)}
	if b.Kind == travel.OnAddress {
		answer.InstructionReference = formatAddress(b.Address)
	}
	return answer
}

func (s *session) setExceptionBreakpoints(arguments protocol.SetExceptionBreakpointsArguments) (any, error) {
	s.endFilters = arguments.Filters
	return nil, nil
}

type locationsArguments struct {
	Source  protocol.Source
	Line    int
	EndLine int
}

func (s *session) breakpointLocations(arguments locationsArguments) (any, error) {
	locations := []*place{}
	if s.target != nil {
		first, last := arguments.Line-s.firstLine, max(arguments.Line, arguments.EndLine)-s.firstLine
		for _, span := range s.target.Lines().SpansIn(s.pathOf(arguments.Source.Path)) {
			if line := span.Line(); first <= line && line <= last {
				at := s.placeOf(span)
				at.Source = nil
				locations = append(locations, at)
			}
		}
	}
	return map[string]any{"breakpoints": locations}, nil
}

func (s *session) dataBreakpointInfo(arguments protocol.DataBreakpointInfoArguments) (any, error) {
	name, err := s.watchName(arguments)
	if err != nil {
		return protocol.DataBreakpointInfoResponseBody{Description: err.Error()}, nil
	}
	return protocol.DataBreakpointInfoResponseBody{DataId: name, Description: name, AccessTypes: []protocol.DataBreakpointAccessType{"write"}, CanPersist: true}, nil
}

func (s *session) watchName(arguments protocol.DataBreakpointInfoArguments) (string, error) {
	watcher, err := feature[debugging.DataWatcher](s, "watch data")
	if err != nil {
		return "", err
	}
	v, _, err := s.find(arguments.VariablesReference, arguments.Name, arguments.FrameId)
	if err != nil {
		return "", err
	}
	return watcher.WatchName(v)
}
