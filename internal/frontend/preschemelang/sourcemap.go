package preschemelang

import (
	"cmp"
	"path/filepath"

	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/syntax/source"
)

// compileWithMap compiles to the same Piton as without a map, and adds the comment that names one.
func (d *document) compileWithMap(request language.Request) (*language.Result, error) {
	translation, err := d.toPiton(request.HeapWords)
	if err != nil {
		return nil, err
	}
	lines := d.linesOfPiton(translation)
	origins := make([]source.Span, len(lines))
	for i := range origins {
		origins[i] = translation.LineOrigin(i)
	}
	// An inline map may be saved anywhere, so it has no folder.
	folder, name := filepath.Split(request.SourceMapFile)
	encoded, err := sourcemap.Write(cmp.Or(request.Files, source.Disk), folder, origins)
	if err != nil {
		return nil, err
	}
	comment := sourcemap.CommentNaming(name)
	if name == "" {
		comment, encoded = sourcemap.CommentHolding(encoded), nil
	}
	result := schemerun.Compiled(pitonListing, "Piton", append(lines, language.Line{Code: comment}))
	result.SourceMap = encoded
	return result, nil
}
