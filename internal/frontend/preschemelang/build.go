package preschemelang

import (
	"context"
	"iter"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang/reference"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/target"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/scheme/prescheme/bytecode"
	"piton-lsp/scheme/prescheme/primitive"
	"piton-lsp/syntax/source"
)

// The kinds of listing.
const (
	byteCodeListing = "bytecode"
	pureListing     = "pure"
	pitonListing    = "piton"
	cListing        = "c"
	m68000Listing   = "68000"
	imageListing    = "image"
)

// An Output is a form that PreScheme compiles to.
type Output struct {
	// Name is the value of --to, and also the kind of the listing that shows the output.
	Name string
	// Title names the output in a menu or a message.
	Title string
	lines func(d *document, pure *prescheme.Pure, heapWords int) ([]language.Line, error)
}

// Outputs is the one table of what compile can make, the default first. The flag's help, the
// listings and the editors' menus are made from it.
var Outputs = []Output{
	{byteCodeListing, "byte code", byteCodeLines},
	{pureListing, "Pure PreScheme", func(_ *document, pure *prescheme.Pure, _ int) ([]language.Line, error) {
		return linesOf(pure.Listing()), nil
	}},
	{pitonListing, "Piton", func(d *document, _ *prescheme.Pure, heapWords int) ([]language.Line, error) {
		return d.pitonLines(heapWords)
	}},
	{cListing, "C", func(_ *document, pure *prescheme.Pure, _ int) ([]language.Line, error) {
		return linesOf(pure.CListing()), nil
	}},
	{m68000Listing, "68000 assembly", func(_ *document, pure *prescheme.Pure, heapWords int) ([]language.Line, error) {
		return linesOf(pure.M68000Listing(heapWords)), nil
	}},
}

// OutputNames returns the name of each of the Outputs.
func OutputNames() []string {
	var names []string
	for _, output := range Outputs {
		names = append(names, output.Name)
	}
	return names
}

func (d *document) compile(_ context.Context, request language.Request) (*language.Result, error) {
	if request.SourceMap {
		return d.compileWithMap(request)
	}
	output, lines, err := d.translate(request.Format, request.HeapWords)
	if err != nil {
		return nil, err
	}
	return schemerun.Compiled(output.Name, output.Title, lines), nil
}

// translate compiles the program to the output with a name, or to the default if the name is empty.
func (d *document) translate(name string, heapWords int) (Output, []language.Line, error) {
	names := OutputNames()
	name, err := language.Pick("--to", name, names...)
	if err != nil {
		return Output{}, nil, err
	}
	pure, err := d.pure()
	if err != nil {
		return Output{}, nil, err
	}
	output := Outputs[slices.Index(names, name)]
	lines, err := output.lines(d, pure, heapWords)
	return output, lines, err
}

func byteCodeLines(_ *document, pure *prescheme.Pure, _ int) ([]language.Line, error) {
	var lines []language.Line
	for _, line := range pure.ByteCode().Listing() {
		lines = append(lines, language.Line{Code: line.Text, Source: line.At})
	}
	return lines, nil
}

// linesOf splits a text, and gives its first lines their places in the source.
func linesOf(text string, places []source.Span) []language.Line {
	var lines []language.Line
	for line := range strings.Lines(text) {
		lines = append(lines, language.Line{Code: strings.TrimSuffix(line, "\n")})
	}
	for i, place := range places {
		lines[i].Source = place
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
	_, lines, err := d.translate(kind, 0)
	return slices.Values(lines), placed(err)
}

// HoverListing explains a byte code or a primitive, and leaves the rest to Piton.
func (d *document) HoverListing(line string, offset int) (text language.Markup, start, end int) {
	// Only the 68000's instructions start with a tab. Its jmp is not the byte code of that name.
	if strings.HasPrefix(line, "\t") {
		return text, 0, 0
	}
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
	return reference.Hover(target.Chosen(d.Processor), line, offset)
}
