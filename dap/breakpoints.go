package dap

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
)

// A breakpointSet is what one request replaces: the breakpoints of a kind or, for lines, of a file.
type breakpointSet struct {
	setKey
	breakpoints []*travel.Breakpoint
	// stale is set if the lines are those of a newer text than the run's. They wait for a restart.
	stale bool
}

type setKey struct {
	kind travel.Kind
	path string
	// inOldText is set for lines of the text that the run keeps of a changed file.
	inOldText bool
}

type breakpoint struct {
	ID       int    `json:"id"`
	Verified bool   `json:"verified"`
	Message  string `json:"message,omitempty"`
	Reason   string `json:"reason,omitempty"`
	*place
	// Source and Line hide those of the place, since a line breakpoint that is not bound has them too.
	Source               *protocol.Source `json:"source,omitempty"`
	Line                 *int             `json:"line,omitempty"`
	InstructionReference string           `json:"instructionReference,omitempty"`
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
	path, stale := s.resolve(arguments.Source)
	if path == "" {
		return nil, errors.New("the source has no path; save the file first")
	}
	if arguments.Breakpoints == nil {
		for _, line := range arguments.Lines {
			arguments.Breakpoints = append(arguments.Breakpoints, sourceBreakpoint{SourceBreakpoint: protocol.SourceBreakpoint{Line: line}})
		}
	}
	set := breakpointSet{setKey: setKey{travel.OnLine, path, arguments.Source.SourceReference > 0}, stale: stale}
	return replaceSet(s, set, arguments.Breakpoints, func(b sourceBreakpoint) travel.Breakpoint {
		column := -1
		if b.Column != nil {
			column = *b.Column - s.firstColumn
		}
		return travel.Breakpoint{Name: path, Line: b.Line - s.firstLine, Column: column, Condition: b.Condition, HitCondition: b.HitCondition, LogMessage: b.LogMessage}
	})
}

func (s *session) setFunctionBreakpoints(arguments protocol.SetFunctionBreakpointsArguments) (any, error) {
	return replaceSet(s, setOf(travel.OnCall), arguments.Breakpoints, func(b protocol.FunctionBreakpoint) travel.Breakpoint {
		return travel.Breakpoint{Name: b.Name, Condition: b.Condition, HitCondition: b.HitCondition}
	})
}

func (s *session) setDataBreakpoints(arguments protocol.SetDataBreakpointsArguments) (any, error) {
	return replaceSet(s, setOf(travel.OnWrite), arguments.Breakpoints, func(b protocol.DataBreakpoint) travel.Breakpoint {
		watch := travel.Breakpoint{Name: b.DataId, Condition: b.Condition, HitCondition: b.HitCondition}
		if b.AccessType != "" && b.AccessType != "write" {
			watch.Problem = errOnlyWrites
		}
		return watch
	})
}

func (s *session) setInstructionBreakpoints(arguments protocol.SetInstructionBreakpointsArguments) (any, error) {
	return replaceSet(s, setOf(travel.OnAddress), arguments.Breakpoints, func(b protocol.InstructionBreakpoint) travel.Breakpoint {
		address, err := parseAddress(b.InstructionReference, b.Offset)
		if err != nil {
			address = -1
		}
		return travel.Breakpoint{Address: address, Condition: b.Condition, HitCondition: b.HitCondition}
	})
}

var errOnlyWrites = errors.New("a data breakpoint stops only at a write")

func setOf(kind travel.Kind) breakpointSet { return breakpointSet{setKey: setKey{kind: kind}} }

func replaceSet[Wanted any](s *session, set breakpointSet, wanted []Wanted, convert func(Wanted) travel.Breakpoint) (any, error) {
	s.then(s.interrupt())
	for _, w := range wanted {
		b := convert(w)
		s.lastBreakpointID++
		b.ID, b.Kind = s.lastBreakpointID, set.kind
		if set.stale {
			b.Problem = errors.New(s.changedMessage(set.path))
		}
		set.breakpoints = append(set.breakpoints, &b)
	}
	s.breakpoints = append(slices.DeleteFunc(s.breakpoints, func(old breakpointSet) bool { return old.setKey == set.setKey }), set)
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
	if s.target == nil || s.launched.NoDebug {
		return
	}
	var usable []*travel.Breakpoint
	for _, set := range s.breakpoints {
		for _, b := range set.breakpoints {
			if !set.stale && b.Problem != errOnlyWrites {
				usable = append(usable, b)
			}
		}
	}
	s.target.Travel().SetBreakpoints(usable)
}

// renewBreakpoints prepares them for a run that has read the files afresh.
func (s *session) renewBreakpoints() {
	s.breakpoints = slices.DeleteFunc(s.breakpoints, func(set breakpointSet) bool { return set.inOldText })
	for i := range s.breakpoints {
		s.breakpoints[i].stale = false
	}
}

// announceBreakpoints tells the client how this run has bound the breakpoints that it set earlier.
func (s *session) announceBreakpoints() {
	s.announcedLines = s.target.Lines()
	for _, b := range s.allBreakpoints() {
		s.emit("breakpoint", map[string]any{"reason": "changed", "breakpoint": s.describeBreakpoint(b)})
	}
}

// describeBreakpoint gives a line breakpoint a line even if it is not bound, because nvim-dap finds it by that.
func (s *session) describeBreakpoint(b *travel.Breakpoint) breakpoint {
	answer := s.describeBinding(b)
	if answer.place != nil {
		answer.Source = answer.place.Source
		answer.Line = &answer.place.Line
	} else if b.Kind == travel.OnLine {
		answer.Source = &protocol.Source{Name: filepath.Base(b.Name), Path: cmp.Or(s.spellings[b.Name], s.spell(b.Name))}
		answer.Line = new(b.Line + s.firstLine)
	}
	return answer
}

func (s *session) describeBinding(b *travel.Breakpoint) breakpoint {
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
	Source protocol.Source
	Line   int
	// These are pointers because a client may count from 0.
	Column, EndLine, EndColumn *int
}

// includes reports whether a place starts in the range that is asked about.
func (a locationsArguments) includes(at *place) bool {
	last := a.Line
	if a.EndLine != nil {
		last = max(last, *a.EndLine)
	}
	before := at.Line < a.Line || at.Line == a.Line && a.Column != nil && at.Column < *a.Column
	after := at.Line > last || at.Line == last && a.EndColumn != nil && at.Column > *a.EndColumn
	return !before && !after
}

func (s *session) breakpointLocations(arguments locationsArguments) (any, error) {
	locations := []*place{}
	if path, stale := s.resolve(arguments.Source); s.target != nil && !stale {
		for _, span := range s.target.Lines().SpansIn(path) {
			if at := s.rangeOf(span); arguments.includes(at) {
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
