package preschemelang

import (
	"context"
	"iter"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang/reference"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/primitive"
)

// The kinds of listing.
const (
	byteCodeListing = "bytecode"
	pureListing     = "pure"
	pitonListing    = "piton"
	cListing        = "c"
	imageListing    = "image"
)

// formats are what compile can make.
var formats = []string{byteCodeListing, pureListing, pitonListing, cListing}

func (d *document) compile(_ context.Context, request language.Request) (*language.Result, error) {
	format, err := language.Pick("--to", request.Format, formats...)
	if err != nil {
		return nil, err
	}
	lines, err := d.translate(format, request.HeapWords)
	if err != nil {
		return nil, err
	}
	name := map[string]string{byteCodeListing: "byte code", pureListing: "Pure PreScheme", pitonListing: "Piton", cListing: "C"}[format]
	return schemerun.Compiled(format, name, lines), nil
}

// translate returns the program in one of the formats.
func (d *document) translate(format string, heapWords int) ([]language.Line, error) {
	pure, err := d.pure()
	if err != nil {
		return nil, err
	}
	switch format {
	case pureListing:
		return linesOf(pure.String()), nil
	case cListing:
		return linesOf(pure.C()), nil
	case pitonListing:
		return d.pitonLines(heapWords)
	}
	var lines []language.Line
	for _, line := range pure.ByteCode().Listing() {
		lines = append(lines, language.Line{Code: line.Text, Source: line.At})
	}
	return lines, nil
}

func linesOf(text string) []language.Line {
	var lines []language.Line
	for line := range strings.Lines(text) {
		lines = append(lines, language.Line{Code: strings.TrimSuffix(line, "\n")})
	}
	return lines
}

func (d *document) Listing(_ context.Context, kind, _ string) (iter.Seq[language.Line], error) {
	if !d.program.Proper {
		return nil, d.Findings().Errors
	}
	if kind == imageListing {
		_, lines, err := d.image(0)
		return lines, placed(err)
	}
	lines, err := d.translate(kind, 0)
	return slices.Values(lines), placed(err)
}

// HoverListing explains a byte code or a primitive, and leaves the rest to Piton.
func (d *document) HoverListing(line string, offset int) (text language.Markup, start, end int) {
	start, end = schemerun.WordAt(line, offset)
	word := line[start:end]
	for op := range bytecode.All() {
		if info := op.Info(); info.Name == word {
			text.Code("text", "%s %s", info.Name, info.Operands)
			text.Text("%s", info.Doc)
			return text, start, end
		}
	}
	if op := primitive.Named(word); op != primitive.None {
		text.Text("%s", op.Info().Doc)
		return text, start, end
	}
	return reference.Hover(line, offset)
}
