package analysis

import (
	"cmp"
	"path/filepath"
	"slices"

	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// An identity is what makes two diagnostics duplicates.
type identity struct {
	span source.Span
	code diag.Code
}

func (a *analyzer) report(d diag.Diagnostic) {
	id := identity{d.Span, d.Code}
	d.Configure(a.options.Severities)
	if d.Severity == diag.Off || a.inLibrary(d) {
		return
	}
	if a.seen[id] {
		a.keepGraver(d)
		return
	}
	if a.seen == nil {
		a.seen = map[identity]bool{}
	}
	a.seen[id] = true
	a.found.Append(d)
}

// keepGraver lets one state's warning or note replace the hint that another state has in the same place.
func (a *analyzer) keepGraver(d diag.Diagnostic) {
	if d.Severity != diag.Warning && d.Severity != diag.Info {
		return
	}
	for i, old := range a.found.Items {
		if old.Severity == diag.Hint && old.Span == d.Span && old.Code == d.Code {
			a.found.Items[i] = d
		}
	}
}

func (a *analyzer) reportList(list *diag.List) {
	for _, d := range list.Items {
		a.report(d)
	}
	a.Omitted += list.Omitted
}

func (a *analyzer) finish() {
	a.Proper = a.found.Errors == 0
	a.Omitted = a.Omitted + a.found.Omitted
	a.Diagnostics = slices.DeleteFunc(a.found.Items, a.silenced)
	a.noteOrigins(a.Diagnostics)
	slices.SortStableFunc(a.Diagnostics, byPlace)
}

func byPlace(x, y diag.Diagnostic) int {
	return cmp.Or(cmp.Compare(x.Span.File.Name, y.Span.File.Name), cmp.Compare(x.Span.Start, y.Span.Start), cmp.Compare(x.Severity, y.Severity))
}

// Errors returns the diagnostics that are errors.
func (r *Result) Errors() []diag.Diagnostic {
	return slices.DeleteFunc(slices.Clone(r.Diagnostics), func(d diag.Diagnostic) bool { return d.Severity != diag.Error })
}

// SyntaxOf returns the analysed file or an included one as read, or nil for any other.
func (r *Result) SyntaxOf(file *source.File) *reader.Syntax {
	if file == r.File {
		return r.Syntax
	}
	for _, include := range r.Includes {
		if include.Syntax != nil && include.Syntax.File == file {
			return include.Syntax
		}
	}
	return nil
}

// IgnoreMarker, in a comment, silences a line: the comment's own if it follows code, and otherwise
// the next. Codes after the marker limit it to those.
const IgnoreMarker = diag.IgnoreMarker

func (a *analyzer) silenced(d diag.Diagnostic) bool {
	if d.Code.Severity() == diag.Error || a.options.NoIgnore {
		return false
	}
	if syntax := a.SyntaxOf(d.Span.File); syntax != nil && a.silences[d.Span.File] == nil {
		a.silences[d.Span.File] = diag.SilencesOf(syntax.Comments)
	}
	return a.silences[d.Span.File].Hides(d)
}

// Local returns the diagnostics for a view of the analysed file alone. The errors and warnings of
// an included file become one diagnostic on the directive that includes it.
func (r *Result) Local() []diag.Diagnostic {
	const maxRelated = 10
	var local []diag.Diagnostic
	foreign := map[*source.File][]diag.Diagnostic{}
	for _, d := range r.Diagnostics {
		if d.Span.File == r.File {
			local = append(local, d)
		} else if d.Severity <= diag.Warning {
			foreign[d.Span.File] = append(foreign[d.Span.File], d)
		}
	}
	for _, include := range r.Includes {
		if include.Syntax == nil || len(foreign[include.Syntax.File]) == 0 {
			continue
		}
		found := foreign[include.Syntax.File]
		slices.SortStableFunc(found, func(x, y diag.Diagnostic) int { return cmp.Compare(x.Severity, y.Severity) })
		first, more := found[0], ""
		if len(found) > 1 {
			more = " (and " + words.Number(len(found)-1) + " more)"
		}
		summary := diag.New(include.Root, first.Code, "in %s, line %d: %s%s", filepath.Base(include.Path), first.Span.Line()+1, first.Message, more)
		summary.Severity = first.Severity
		for _, d := range found[:min(len(found), maxRelated)] {
			summary.Note(d.Span, "%s", d.Message)
		}
		local = append(local, sourcemap.Origins(r.Origin).Annotate(summary))
	}
	return local
}
