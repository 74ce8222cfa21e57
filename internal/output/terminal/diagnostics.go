package terminal

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// maxPrinted bounds the diagnostics in a report for people.
const maxPrinted = 100

// Diagnostics prints a list that leaves out so many more. Of a long one it prints the gravest.
func (p *Printer) Diagnostics(diagnostics []diag.Diagnostic, omitted int) {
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
		if room[d.Severity] == 0 {
			omitted++
			continue
		}
		room[d.Severity]--
		p.Diagnostic(d)
	}
	if omitted > 0 {
		p.Printf("… and %s more, not shown\n", words.Number(omitted))
	}
}

// Diagnostic prints one, with its source and related places.
func (p *Printer) Diagnostic(d diag.Diagnostic) {
	colour := map[diag.Severity]Style{diag.Error: Red, diag.Warning: Yellow, diag.Info: Cyan, diag.Hint: Cyan}[d.Severity]
	p.Printf("%s %s %s %s\n", p.Paint(Bold, where(d.Span)), p.Paint(colour, d.Severity.String()+":"), d.Message, p.Paint(Dim, "["+string(d.Code)+"]"))
	p.Excerpt(colour, d.Span)
	p.related(d)
}

// Failure prints why a run or a test stopped, as Diagnostic does but without a severity or a code.
func (p *Printer) Failure(colour Style, d diag.Diagnostic) {
	// A stored image has a name, and no text.
	if file := d.Span.File; file.Text == "" {
		p.Printf("%s %s\n", p.Paint(Bold, words.Printable(file.Name)+":"), d.Message)
		return
	}
	p.Printf("%s %s\n", p.Paint(Bold, where(d.Span)), d.Message)
	p.Excerpt(colour, d.Span)
	p.related(d)
}

func (p *Printer) related(d diag.Diagnostic) {
	for _, related := range d.Related {
		p.Printf("  %s %s\n", p.Paint(Dim, where(related.Span)), related.Message)
	}
}

func where(span source.Span) string { return words.Printable(span.String()) + ":" }

// Excerpt prints the line on which a span starts, or the part near it, with carets below.
func (p *Printer) Excerpt(colour Style, span source.Span) {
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
	p.Printf("%s %s%s%s\n", p.Paint(Dim, number+" |"), before, marked, after)
	p.Printf("%s %s%s\n", p.Paint(Dim, strings.Repeat(" ", len(number))+" |"),
		strings.Repeat(" ", uniseg.StringWidth(before)), p.Paint(colour, strings.Repeat("^", max(1, uniseg.StringWidth(marked)))))
}
