package debugging

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Statement is a place in the source where a run can stop. Statements may nest, and several may
// be compiled from one text.
type Statement struct {
	Span source.Span
	Site int
	// Procedure numbers the procedure that it is in, and Definition is the text of that.
	Procedure  int
	Definition source.Span
}

// A LineTable finds statements by their place. It does not change once it is made.
type LineTable struct {
	// byPath has each file's statements, in the order of its text.
	byPath map[string][]Statement
}

// Why a line has no breakpoint. A language may put these in its own terms.
var (
	ErrNoCodeInFile     = errors.New("the program being debugged has no code in this file")
	ErrNoCodeAfter      = errors.New("no code is on this line or after it")
	ErrOutsideProcedure = errors.New("this line is in no procedure of the program being debugged")
)

// NewLineTable returns the table of a program's statements.
func NewLineTable(statements []Statement) *LineTable {
	t := &LineTable{byPath: map[string][]Statement{}}
	paths := map[*source.File]string{}
	for _, s := range statements {
		file := s.Span.File
		if paths[file] == "" {
			paths[file] = source.RealPath(file.Name)
		}
		t.byPath[paths[file]] = append(t.byPath[paths[file]], s)
	}
	for _, inFile := range t.byPath {
		slices.SortStableFunc(inFile, func(a, b Statement) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	}
	return t
}

// SpansIn returns the statements of a file, in the order of its text.
func (t *LineTable) SpansIn(path string) (spans []source.Span) {
	for _, s := range t.byPath[source.RealPath(path)] {
		spans = append(spans, s.Span)
	}
	return slices.Compact(spans)
}

// Bind binds a travel.OnLine breakpoint to the statement at its column, or to each procedure's
// first on its line. Where there is none, it looks further down.
func (t *LineTable) Bind(b *travel.Breakpoint) (travel.Binding, error) {
	statements, err := from(t.byPath[source.RealPath(b.Name)], b.Line, b.Column)
	if err != nil {
		return travel.Binding{}, err
	}
	binding := travel.Binding{At: statements[0].Span}
	bound := map[int]bool{}
	for _, s := range statements {
		if s.Span.Line() != binding.At.Line() || b.Column >= 0 && s.Span != binding.At {
			break
		}
		if s.Span == binding.At || !bound[s.Procedure] {
			binding.Sites = append(binding.Sites, s.Site)
			bound[s.Procedure] = true
		}
	}
	return binding, nil
}

// from returns a file's statements, from the one that a line and column mean.
func from(statements []Statement, line, column int) ([]Statement, error) {
	if len(statements) == 0 {
		return nil, ErrNoCodeInFile
	}
	file := statements[0].Span.File
	if line < 0 || line >= file.LineCount() {
		return nil, fmt.Errorf("the file had %s when the run started", words.Count(file.LineCount(), "line"))
	}
	offset := int32(file.Offset(line, max(0, column), source.UTF16))
	for len(statements) > 0 && isBefore(statements, offset) {
		statements = statements[1:]
	}
	if len(statements) == 0 {
		return nil, ErrNoCodeAfter
	}
	// A statement that starts on the line is better than one that only ends there.
	if column < 0 && statements[0].Span.Line() < line && len(statements) > 1 && statements[1].Span.Line() == line {
		statements = statements[1:]
	}
	first := statements[0]
	if first.Span.Line() > line && hasCode(file, line) && first.Definition.File == file && first.Definition.Line() > line {
		return nil, ErrOutsideProcedure
	}
	return statements, nil
}

// isBefore reports whether the first statement ends before an offset, or starts before it and
// has other statements inside, which are then the better match.
func isBefore(statements []Statement, offset int32) bool {
	span := statements[0].Span
	if span.End <= offset {
		return true
	}
	next := slices.IndexFunc(statements, func(s Statement) bool { return s.Span != span })
	return span.Start < offset && next >= 0 && statements[next].Span.Start < span.End
}

// hasCode guesses whether a line of s-expressions is more than a comment.
func hasCode(file *source.File, line int) bool {
	text := strings.TrimSpace(file.LineSpan(line).Text())
	return strings.ContainsAny(text, "()") && text[0] != ';' && !strings.HasPrefix(text, "#|")
}
