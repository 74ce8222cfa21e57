package structure

import (
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// Silence adds the comment that hides a diagnostic, on a line of its own above. It returns nothing
// for an error or a failure, or if that would be inside a comment or a string.
func (t Tree) Silence(problem diag.Diagnostic) []source.Edit {
	if problem.Code.Severity() == diag.Error || problem.Code == diag.RunFailed || problem.Code == diag.TestFailed {
		return nil
	}
	line := t.File.LineSpan(problem.Span.Line())
	path := t.Path(int(line.Start))
	inString := len(path) > 0 && path[len(path)-1].Kind == sexp.String && path[len(path)-1].Start < line.Start
	if inString || t.CommentAt(int(line.Start)).File != nil {
		return nil
	}
	if problem.Span.Line() > 0 {
		above := t.CommentAt(int(t.File.LineSpan(problem.Span.Line() - 1).End))
		if strings.Contains(above.Text(), diag.IgnoreMarker) && StartsLine(above) {
			return []source.Edit{{Span: above.After(), Text: " " + string(problem.Code)}}
		}
	}
	indent := line.Text()[:line.Len()-len(strings.TrimLeft(line.Text(), " \t"))]
	return []source.Edit{{Span: line.Before(), Text: indent + "; " + diag.IgnoreMarker + " " + string(problem.Code) + t.File.Newline()}}
}
