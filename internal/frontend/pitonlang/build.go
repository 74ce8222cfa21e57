package pitonlang

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang/listing"
	"piton-lsp/internal/frontend/pitonlang/pitonreport"
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	processors "piton-lsp/internal/shared/target"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// The kinds of listing.
const (
	icodeListing    = "icode"
	imageListing    = "image"
	analysisListing = "analysis"
)

func (t target) compile(context.Context, language.Request) (*language.Result, error) {
	return &language.Result{
		JSON: pitonreport.NewCompile(t.unit.State), Listing: icodeListing,
		Summary: words.Count(t.unit.Size.Code, "word") + " of i-code in " + words.Count(len(t.unit.State.Programs), "program"),
		Print:   func(p *terminal.Printer) { language.PrintListing(p, listing.ICode(t.unit.State, t.File)) },
	}, nil
}

func (t target) link(_ context.Context, request language.Request) (*language.Result, error) {
	image, _, err := processors.Load(t.processor(), t.unit.State)
	if err != nil {
		return nil, err
	}
	if request.Hex {
		return pitonreport.Hex(image), nil
	}
	return &language.Result{
		JSON: pitonreport.NewLink(t.unit.State, image), Listing: imageListing,
		Summary: fmt.Sprintf("a core image of %s: %s of code, %s of data and %s for the stacks", words.Count(len(image.Memory), "word"),
			words.Number(t.unit.Size.Code), words.Number(t.unit.Size.Data), words.Grouped(t.unit.Size.System.String())),
		Print: func(p *terminal.Printer) { language.PrintListing(p, listing.Image(t.unit.State, t.File, image)) },
	}, nil
}

func (t target) size(context.Context, language.Request) (*language.Result, error) {
	size := pitonreport.NewSize(t.unit.State)
	return &language.Result{
		JSON: size, Summary: pitonreport.SizeSummary(t.unit.Size),
		Print: func(p *terminal.Printer) { t.printer(p).size(size, t.unit.State.WordSize) },
	}, nil
}

func analysisResult(verdict pitonreport.Analysis) *language.Result {
	return &language.Result{
		JSON: verdict, Listing: analysisListing, Summary: verdict.Verdict,
		Print: func(p *terminal.Printer) { printer{Printer: p}.analysis(verdict) },
	}
}

func (d *document) Listing(ctx context.Context, kind, state string) (iter.Seq[language.Line], error) {
	t, err := d.choose(ctx, state, "")
	if err != nil {
		return nil, err
	}
	lines, err := t.lines(ctx, kind)
	if err != nil {
		return nil, err
	}
	return func(yield func(language.Line) bool) {
		for line := range lines {
			// Code from a library or from the state's own term is in no file that an editor can show.
			if line.Source.File != nil && t.SyntaxOf(line.Source.File) == nil {
				line.Source = source.Span{}
			}
			if !yield(line) {
				return
			}
		}
	}, nil
}

func (t target) lines(ctx context.Context, kind string) (iter.Seq[language.Line], error) {
	switch kind {
	case imageListing:
		image, _, err := processors.Load(t.processor(), t.unit.State)
		return listing.Image(t.unit.State, t.File, image), err
	case analysisListing:
		var lines []language.Line
		verdict, err := t.lastVerdict(ctx)
		for _, line := range verdict.Lines() {
			lines = append(lines, language.Line{Code: line.Text, Source: line.Span})
		}
		return slices.Values(lines), err
	}
	return listing.ICode(t.unit.State, t.File), nil
}

func (p printer) analysis(verdict pitonreport.Analysis) {
	colours := map[string]terminal.Style{pitonreport.Holds: terminal.Green, pitonreport.Fails: terminal.Red, pitonreport.Unknown: terminal.Yellow}
	for _, line := range verdict.Lines() {
		switch {
		case line.Heading:
			line.Text = p.Paint(terminal.Bold, line.Text)
		case line.Status != "":
			line.Text = strings.Replace(line.Text, line.Status, p.Paint(colours[line.Status], line.Status), 1)
		}
		p.Printf("%s\n", line.Text)
	}
}

func (p printer) size(size pitonreport.Size, wordSize int) {
	width := len(words.Grouped(size.Total.String()))
	row := func(count any, label string) string {
		return fmt.Sprintf("%*s  %s", width, words.Grouped(fmt.Sprint(count)), words.Printable(label))
	}
	segment := func(name string, total any, regions []pitonreport.Region) {
		p.Printf("%s\n", p.Paint(terminal.Bold, row(total, name)))
		for _, region := range regions {
			p.Printf("%s\n", row(region.Words, "  "+region.Name))
		}
	}
	if size.Target == targetchoice.FM8502Name {
		segment("code", size.Code, size.Programs)
		segment("data", size.Data, size.Areas)
	} else {
		segment("below the load address, for FM9001's boot code", size.LoadAddress, nil)
		segment("data", size.Data, size.Areas)
		segment("code", size.Code, size.Programs)
	}
	segment("system", size.System, size.SystemAreas)
	verdict := p.Paint(terminal.Green, "loadable") + fmt.Sprintf(" (fewer than 2^%d)", wordSize)
	if !size.Loadable {
		verdict = p.Paint(terminal.Red, "not loadable") + fmt.Sprintf(" (P-LOADABLEP needs fewer than 2^%d)", wordSize)
	}
	p.Printf("%s %s\n", p.Paint(terminal.Bold, row(size.Total, "words in total:")), verdict)
	if size.HighestLoadAddress != nil {
		p.Printf("the highest load address that fits is %d\n", size.HighestLoadAddress)
	}
}
