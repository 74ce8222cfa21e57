package preschemelang

import (
	"context"
	"iter"
	"slices"
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/pitonlang/reference"
	"piton-lsp/internal/terminal"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/words"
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

// compiled is what compile --json prints.
type compiled struct {
	To   string `json:"to"`
	Text string `json:"text"`
	// Lines has the source line of each line of the text, from 1, or 0 if it has none.
	Lines []int `json:"lines"`
}

func (d *document) compile(_ context.Context, request language.Request) (*language.Result, error) {
	format, err := language.Pick("--to", request.Format, formats...)
	if err != nil {
		return nil, err
	}
	lines, err := d.translate(format, request.HeapWords)
	if err != nil {
		return nil, err
	}
	out := compiled{To: format}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line.String() + "\n")
		number := 0
		if line.Source.File != nil {
			number = line.Source.Line() + 1
		}
		out.Lines = append(out.Lines, number)
	}
	out.Text = text.String()
	name := map[string]string{byteCodeListing: "byte code", pureListing: "Pure PreScheme", pitonListing: "Piton", cListing: "C"}[format]
	return &language.Result{
		JSON: out, Listing: format, Summary: words.Count(len(lines), "line") + " of " + name,
		Print: func(p *terminal.Printer) { p.Printf("%s", out.Text) },
	}, nil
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
	const delimiters = " \t()"
	start = strings.LastIndexAny(line[:offset], delimiters) + 1
	end = offset + strings.IndexAny(line[offset:]+" ", delimiters)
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
