package debug

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
)

// A Dialect is what a Session needs from the debugger of one Scheme, whose values are of type V.
type Dialect[V any] interface {
	// SpanOf and DescribeWrite are those of travel.Source.
	SpanOf(site int) source.Span
	DescribeWrite(travel.Cell) string

	// BindWrite binds a data breakpoint, whose name is in lower case.
	BindWrite(name string) (travel.Binding, error)
	// BindAddress binds a breakpoint on an instruction.
	BindAddress(address int) (travel.Binding, error)

	// Parse reads the expression of a condition or a watch.
	Parse(text string) (scheme.Expr, error)
	// WorldOf returns a frame of the machine as it is now, counted from the top.
	WorldOf(frame int) World[V]
	// Preview writes a value, cut short if it is long.
	Preview(V) string
}

// A Session is the part of a debugging.Target that is the same for both Schemes. Each embeds one.
type Session[V any] struct {
	dialect Dialect[V]
	files   []codeFile
	// lines is replaced when a file is added, which a motion may do while the adapter reads it.
	lines    atomic.Pointer[debugging.LineTable]
	debugger *travel.Debugger
}

// A codeFile is the statements of one file, with the sites at which a run stops for each.
type codeFile struct {
	*Map
	path, text string
	sitesOf    func(statement int) []int
}

// AddFile lets breakpoints be set in a file, in place of any other text that the file has had.
func (s *Session[V]) AddFile(file *source.File, statements *Map, sitesOf func(statement int) []int) {
	added := codeFile{statements, source.RealPath(file.Name), file.Text, sitesOf}
	s.files = slices.DeleteFunc(s.files, func(old codeFile) bool { return old.path == added.path && old.text != added.text })
	s.files = append(s.files, added)
	if s.debugger != nil {
		s.listLines()
		s.debugger.Rebind()
	}
}

func (s *Session[V]) listLines() {
	var all []debugging.Statement
	firstProcedure := 0
	for _, file := range s.files {
		all = append(all, file.placed(file.sitesOf, firstProcedure)...)
		firstProcedure += len(file.procedures) + 1
	}
	s.lines.Store(debugging.NewLineTable(all))
}

// Binds reports whether any of the files binds a name.
func (s *Session[V]) Binds(name string) bool {
	return slices.ContainsFunc(s.files, func(file codeFile) bool { return file.names[name] })
}

// Begin makes the session ready for use, once it has the program's file. The configuration needs no Source.
func (s *Session[V]) Begin(dialect Dialect[V], config travel.Config) {
	s.dialect = dialect
	s.listLines()
	config.Stepwise = true
	// The session and the dialect each have some of the methods of a travel.Source.
	config.Source = struct {
		*Session[V]
		Dialect[V]
	}{s, dialect}
	s.debugger = travel.New(config)
}

// Travel implements debugging.Target.
func (s *Session[V]) Travel() *travel.Debugger { return s.debugger }

// Lines implements debugging.Target.
func (s *Session[V]) Lines() *debugging.LineTable { return s.lines.Load() }

// Bind implements travel.Source.
func (s *Session[V]) Bind(b *travel.Breakpoint) (travel.Binding, error) {
	name := strings.ToLower(strings.TrimSpace(b.Name))
	switch b.Kind {
	case travel.OnCall:
		return bindCall(s.files, name)
	case travel.OnWrite:
		return s.dialect.BindWrite(name)
	case travel.OnAddress:
		return s.dialect.BindAddress(b.Address)
	}
	return s.Lines().Bind(b)
}

// CompileCondition implements travel.Source.
func (s *Session[V]) CompileCondition(text string) (func() (bool, error), error) {
	parsed, err := s.dialect.Parse(text)
	return func() (bool, error) {
		world := s.dialect.WorldOf(0)
		v, err := Evaluate(parsed, world)
		if err != nil {
			return false, err
		}
		return world.Holds(v)
	}, err
}

// CompileValue implements travel.Source.
func (s *Session[V]) CompileValue(text string) (func() (string, error), error) {
	parsed, err := s.dialect.Parse(text)
	return func() (string, error) {
		v, err := Evaluate(parsed, s.dialect.WorldOf(0))
		if err != nil {
			return "", err
		}
		return s.dialect.Preview(v), nil
	}, err
}

// ValueOf reads an expression and evaluates it in a frame.
func (s *Session[V]) ValueOf(text string, frame int) (v V, err error) {
	parsed, err := s.dialect.Parse(text)
	if err != nil {
		return v, err
	}
	return Evaluate(parsed, s.dialect.WorldOf(frame))
}

// ValueToSet is ValueOf for the new value of a variable, which only a run in progress can take.
func (s *Session[V]) ValueToSet(text string, frame int) (v V, err error) {
	if s.debugger.Ended() {
		return v, errors.New("the run has ended; step back, and then set the value")
	}
	return s.ValueOf(text, frame)
}
