package dap

import (
	"net/url"
	"path/filepath"
	"strings"

	protocol "github.com/google/go-dap"

	"piton-lsp/syntax/source"
)

// A client is how the other side spells places, and what it understands.
type client struct {
	// view holds the files that the client's paths name.
	view                   source.Files
	firstLine, firstColumn int
	usesURIs               bool
	takesInvalidated       bool
	// spellings has the client's own name for each real path that it has mentioned.
	spellings map[string]string
}

type initializeArguments struct {
	// These are pointers because they default to true.
	LinesStartAt1, ColumnsStartAt1 *bool
	ClientID                       string
	PathFormat                     string
	SupportsInvalidatedEvent       bool
}

const (
	failedTestFilter = "test"
	haltFilter       = "halt"
)

func (s *session) initialize(arguments initializeArguments) (any, error) {
	first := func(startsAt1 *bool) int {
		if startsAt1 != nil && !*startsAt1 {
			return 0
		}
		return 1
	}
	s.firstLine, s.firstColumn = first(arguments.LinesStartAt1), first(arguments.ColumnsStartAt1)
	s.usesURIs = arguments.PathFormat == "uri"
	s.takesInvalidated = arguments.SupportsInvalidatedEvent
	// With delayed loading VS Code draws the top frame first, and does not draw again if the rest are
	// as they were, so "Load More Stack Frames" stays under a whole stack. It pages without it too.
	delaysFrames := arguments.ClientID != "vscode"
	s.then(func() { s.emit("initialized", nil) })
	return protocol.Capabilities{
		SupportsConfigurationDoneRequest:   true,
		SupportsRestartRequest:             true,
		SupportsTerminateRequest:           true,
		SupportsFunctionBreakpoints:        true,
		SupportsConditionalBreakpoints:     true,
		SupportsHitConditionalBreakpoints:  true,
		SupportsLogPoints:                  true,
		SupportsDataBreakpoints:            true,
		SupportsInstructionBreakpoints:     true,
		SupportsBreakpointLocationsRequest: true,
		SupportsStepBack:                   true,
		SupportsRestartFrame:               true,
		SupportsSteppingGranularity:        true,
		SupportsDelayedStackTraceLoading:   delaysFrames,
		SupportsExceptionInfoRequest:       true,
		SupportsEvaluateForHovers:          true,
		SupportsClipboardContext:           true,
		SupportsSetVariable:                true,
		SupportsSetExpression:              true,
		SupportsDisassembleRequest:         true,
		SupportsReadMemoryRequest:          true,
		SupportsWriteMemoryRequest:         true,
		ExceptionBreakpointFilters: []protocol.ExceptionBreakpointsFilter{
			{Filter: failedTestFilter, Label: "Failed test", Description: "Stop at the end of a test that fails, to walk back from there", Default: true},
			{Filter: haltFilter, Label: "Halt", Description: "Stop at the end of every run, to walk back from there"},
		},
	}, nil
}

// pathOf returns the path that a client's path or file URI means, and remembers the spelling.
func (c *client) pathOf(name string) string {
	path, spelling := name, name
	if location, err := url.Parse(name); err == nil && location.Scheme == "file" {
		path = location.Path
		if location.Host != "" && location.Host != "localhost" {
			path = "//" + location.Host + path
		} else if filepath.VolumeName(strings.TrimPrefix(path, "/")) != "" {
			path = path[1:]
		}
		path = filepath.FromSlash(path)
		if !c.usesURIs {
			spelling = path
		}
	} else {
		spelling = c.spell(path)
	}
	if c.spellings == nil {
		c.spellings = map[string]string{}
	}
	c.spellings[c.view.RealPath(path)] = spelling
	return path
}

func (c *client) spell(path string) string {
	if absolute, err := filepath.Abs(path); err == nil && !filepath.IsAbs(path) {
		path = absolute
	}
	if !c.usesURIs {
		return path
	}
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}).String()
}

// A place is a span as the client counts. The library's types leave out a line or column of 0.
type place struct {
	Source    *protocol.Source `json:"source,omitempty"`
	Line      int              `json:"line"`
	Column    int              `json:"column"`
	EndLine   int              `json:"endLine"`
	EndColumn int              `json:"endColumn"`
}

// placeOf returns nil for a span that is nowhere.
func (s *session) placeOf(span source.Span) *place {
	if span.File == nil {
		return nil
	}
	at := s.rangeOf(span)
	at.Source = s.sourceOf(span.File)
	return at
}

// rangeOf is placeOf without the file.
func (s *session) rangeOf(span source.Span) *place {
	line, column := span.File.Position(int(span.Start), source.UTF16)
	endLine, endColumn := span.File.Position(int(span.End), source.UTF16)
	return &place{
		nil,
		line + s.firstLine, column + s.firstColumn, endLine + s.firstLine, endColumn + s.firstColumn,
	}
}
