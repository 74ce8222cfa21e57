package vlisplang

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"

	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/report"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// The kinds of listing.
const (
	byteCodeListing = "bytecode"
	imageListing    = "image"
	heapListing     = "heap"
)

func (d *document) compile(_ context.Context, request language.Request) (*language.Result, error) {
	if _, err := language.Pick("--to", request.Format, byteCodeListing); err != nil {
		return nil, err
	}
	image, err := d.image()
	if err != nil {
		return nil, err
	}
	return schemerun.Compiled(byteCodeListing, "byte code", byteCodeLines(image)), nil
}

func byteCodeLines(image *sbc.Image) []language.Line {
	var lines []language.Line
	for _, line := range vlisp.Listing(image) {
		// The top level's heading stands for the whole file, which an editor would highlight.
		if at := line.At; at.File != nil && at.Len() == len(at.File.Text) {
			line.At = source.Span{}
		}
		lines = append(lines, language.Line{Code: line.Text, Source: line.At})
	}
	return lines
}

// link prints the stored image itself, so that it can be saved and run with or without --json.
func (d *document) link(_ context.Context, request language.Request) (*language.Result, error) {
	if request.Hex {
		return nil, language.Usagef("--format hex is for a processor's core image, from Piton or PreScheme; Scheme links to byte code")
	}
	image, err := d.image()
	if err != nil {
		return nil, err
	}
	return &language.Result{
		JSON: image, Listing: imageListing, Summary: d.summary(),
		Print: func(p *terminal.Printer) { _ = report.WriteJSON(p, image) }, // a failed write shows in the flush
	}, nil
}

// imageLines lists an image from the compiler: each object, and under it each word.
func imageLines(image *sbc.Image) iter.Seq[language.Line] {
	return func(yield func(language.Line) bool) {
		more := yield(language.Line{Comment: fmt.Sprintf("%s; the root is the template at %d", words.Count(len(image.Store), "word"), image.Root.Address())})
		for at := 0; at < len(image.Store) && more; at += 1 + image.Store[at].Cells() {
			header := image.Store[at]
			cells := image.Store[at+1:][:header.Cells()]
			heading := language.Line{Code: fmt.Sprintf("%s at %d:", header.Kind(), at+1), Comment: words.Count(header.Bytes(), "byte")}
			if header.Kind() == sbc.Template {
				info := image.Templates[cells[len(cells)-1].Int()]
				heading.Comment, heading.Source = info.Name, info.At
			}
			more = yield(heading)
			for i := 0; i < len(cells) && more; i++ {
				code := fmt.Sprintf("  %6d  #x%08X", at+1+i, uint32(cells[i]))
				more = yield(language.Line{Code: code, Comment: describe(header.Kind(), cells[i]), Source: heading.Source})
			}
		}
	}
}

// describe says what one word of an object means.
func describe(kind sbc.Kind, word sbc.Word) string {
	bytes := binary.BigEndian.AppendUint32(nil, uint32(word))
	switch {
	case kind == sbc.CodeVector:
		return strings.Trim(fmt.Sprint(bytes), "[]")
	case kind == sbc.String:
		return strconv.QuoteToASCII(strings.TrimRight(string(bytes), "\x00"))
	case word.IsPointer():
		return fmt.Sprint("→ ", word.Address())
	case word.IsFixnum():
		return fmt.Sprint(word.Int())
	case word.IsChar():
		return strconv.QuoteRuneToASCII(rune(word.Code()))
	}
	return map[sbc.Word]string{sbc.False: "#f", sbc.True: "#t", sbc.Null: "()", sbc.Undefined: "undefined", sbc.Unspecified: "unspecified"}[word]
}

// sizes is what size --json prints.
type sizes struct {
	Total     int            `json:"total"`
	Templates []templateSize `json:"templates"`
}

// A templateSize has no line if the template is not the user's.
type templateSize struct {
	Name  string `json:"name"`
	Words int    `json:"words"`
	Line  int    `json:"line,omitzero"`
}

func (d *document) size(context.Context, language.Request) (*language.Result, error) {
	image, err := d.image()
	if err != nil {
		return nil, err
	}
	out := sizes{Total: len(image.Store)}
	for _, size := range vlisp.Sizes(image) {
		row := templateSize{Name: size.Name, Words: size.Words}
		if size.At.File != nil {
			row.Line = size.At.Line() + 1
		}
		out.Templates = append(out.Templates, row)
	}
	return &language.Result{JSON: out, Summary: d.summary(), Print: out.print}, nil
}

func (s sizes) print(p *terminal.Printer) {
	width := len(words.Number(s.Total))
	for _, row := range s.Templates {
		place := ""
		if row.Line > 0 {
			place = p.Paint(terminal.Dim, fmt.Sprint("  line ", row.Line))
		}
		p.Printf("%*s  %s%s\n", width, words.Number(row.Words), words.Printable(row.Name), place)
	}
	p.Printf("%s\n", p.Paint(terminal.Bold, words.Number(s.Total)+"  words in total"))
}

func (d *document) Listing(_ context.Context, kind, _ string) (iter.Seq[language.Line], error) {
	if !d.program.Proper {
		return nil, d.Findings().Errors
	}
	if kind == heapListing {
		return d.heapLines()
	}
	image, err := d.image()
	switch {
	case err != nil:
		return nil, err
	case kind == imageListing:
		return imageLines(image), nil
	}
	return slices.Values(byteCodeLines(image)), nil
}

// HoverListing explains an instruction or a primitive.
func (d *document) HoverListing(line string, offset int) (text language.Markup, start, end int) {
	start, end = schemerun.WordAt(line, offset)
	for code := range 256 {
		switch op := sbc.Op(code); {
		case start == end || op.String() != line[start:end]:
		case op.IsPrimitive():
			text.Text("The primitive %s, opcode %d. It takes all of the argument stack, and leaves its result in the value register.", op, code)
		default:
			text.Code("text", "%s %s", op, strings.Join(op.Info().Operands, " "))
			text.Text("%s", op.Info().Doc)
		}
	}
	return text, start, end
}
