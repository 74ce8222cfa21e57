package analysis

import (
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

// Origin returns the place in a compiler's source that a span of the file, or of an included one,
// was made from. It is the zero span unless a source map says. It reaches to the end of its line,
// but is empty if the text came from outside the Piton file's folder, and so should not be quoted.
func (r *Result) Origin(span source.Span) source.Span { return r.maps.Origin(span) }

// Origin is that of the unit's [Result].
func (u *Unit) Origin(span source.Span) source.Span { return u.maps.Origin(span) }

// loadSourceMaps reads the map that each file names, if it names one.
func (a *analyzer) loadSourceMaps() {
	files := []*reader.Syntax{a.Syntax}
	for _, include := range a.Includes {
		if include.Syntax != nil {
			files = append(files, include.Syntax)
		}
	}
	loader := sourcemap.NewLoader(a.options.Files, a.options.Open)
	for _, file := range files {
		comment := sourcemap.Comment(file.Comments)
		if comment.File == nil || a.ctx.Err() != nil {
			continue
		}
		a.maps = loader.Set
		problem := loader.Load(comment)
		if problem != nil {
			a.report(*problem)
		}
	}
	for _, unit := range a.Units {
		unit.maps = a.maps
	}
}

// noteOrigins adds the source's places to some diagnostics.
func (r *Result) noteOrigins(found []diag.Diagnostic) {
	if r.maps == nil {
		return
	}
	for i, d := range found {
		found[i] = sourcemap.Origins(r.Origin).Annotate(d)
	}
}
