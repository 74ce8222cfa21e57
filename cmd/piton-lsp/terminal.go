package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"
	"golang.org/x/term"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

type style string

const (
	bold   style = "1"
	dim    style = "2"
	red    style = "1;31"
	green  style = "1;32"
	yellow style = "1;33"
	cyan   style = "1;36"
)

// A palette says whether a stream shows colour.
type palette bool

func (p palette) paint(s style, text string) string {
	if !p || text == "" {
		return text
	}
	return "\x1b[" + string(s) + "m" + text + "\x1b[0m"
}

func isTerminal(stream any) bool {
	file, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func (a *app) paletteFor(w io.Writer) palette {
	if w == io.Writer(a.out) {
		w = a.stdout
	}
	auto := a.colorChoice == "auto" && isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
	return palette(auto || a.colorChoice == "always")
}

// paint styles text for standard output.
func (a *app) paint(s style, text string) string { return a.paletteFor(a.out).paint(s, text) }

// maxPrinted bounds the diagnostics in a report for people.
const maxPrinted = 100

func (a *app) printDiagnostics(w io.Writer, diagnostics []diag.Diagnostic, omitted int) {
	// When there are too many, the gravest are the ones to show.
	room, left := map[diag.Severity]int{}, maxPrinted
	for severity := diag.Error; severity <= diag.Hint; severity++ {
		for _, d := range diagnostics {
			if d.Severity == severity && left > 0 {
				room[severity]++
				left--
			}
		}
	}
	for _, d := range diagnostics {
		if room[d.Severity]--; room[d.Severity] >= 0 {
			a.printDiagnostic(w, d)
		} else {
			omitted++
		}
	}
	if omitted > 0 {
		fmt.Fprintf(w, "… and %s more, not shown\n", words.Number(omitted))
	}
}

func (a *app) printDiagnostic(w io.Writer, d diag.Diagnostic) {
	p := a.paletteFor(w)
	colour := map[diag.Severity]style{diag.Error: red, diag.Warning: yellow, diag.Info: cyan, diag.Hint: cyan}[d.Severity]
	fmt.Fprintf(w, "%s %s %s %s\n", p.paint(bold, where(d.Span)+":"), p.paint(colour, d.Severity.String()+":"), d.Message, p.paint(dim, "["+string(d.Code)+"]"))
	printExcerpt(w, p, colour, d.Span)
	printRelated(w, p, d)
}

func printRelated(w io.Writer, p palette, d diag.Diagnostic) {
	for _, related := range d.Related {
		fmt.Fprintf(w, "  %s %s\n", p.paint(dim, where(related.Span)+":"), related.Message)
	}
}

func where(span source.Span) string { return words.Printable(span.String()) }

// printExcerpt prints the line on which a span starts, or the part near it, with carets below.
func printExcerpt(w io.Writer, p palette, colour style, span source.Span) {
	const context = 100
	line, text := span.File.LineSpan(span.Line()), span.File.Text
	start, end := min(span.Start, line.End), min(span.End, line.End)
	from := max(line.Start, start-context)
	for from < start && !utf8.RuneStart(text[from]) {
		from++
	}
	show := func(text string) string {
		return words.Printable(strings.NewReplacer("\t", "    ", "\f", " ").Replace(text))
	}
	before, marked, after := show(text[from:start]), show(words.Clip(text[start:end], context)), ""
	if from > line.Start {
		before = "…" + before
	}
	if end-start <= context {
		after = show(words.Clip(text[end:line.End], context))
	}
	number := fmt.Sprintf("%5d", span.Line()+1)
	fmt.Fprintf(w, "%s %s%s%s\n", p.paint(dim, number+" |"), before, marked, after)
	fmt.Fprintf(w, "%s %s%s\n", p.paint(dim, strings.Repeat(" ", len(number))+" |"),
		strings.Repeat(" ", uniseg.StringWidth(before)), p.paint(colour, strings.Repeat("^", max(1, uniseg.StringWidth(marked)))))
}
