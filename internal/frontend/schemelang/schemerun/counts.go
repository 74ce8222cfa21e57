package schemerun

import (
	"fmt"
	"maps"
	"slices"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/coverage"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/scheme"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// Counts say how often each expression ran, by its place.
type Counts map[source.Span]uint64

// Add adds those of another run.
func (c Counts) Add(other Counts) {
	for at, count := range other {
		c[at] += count
	}
}

// Coverage gives each line the count of the busiest expression that starts on it. Tests do not count as code.
// The files that the program has loaded follow it.
func (c Counts) Coverage(program *scheme.Program, loaded ...*scheme.Program) *coverage.Counts {
	out := new(coverage.Counts)
	c.cover(program, out)
	for _, other := range loaded {
		c.cover(other, out)
	}
	return out
}

func (c Counts) cover(program *scheme.Program, out *coverage.Counts) {
	busiest := map[int]uint64{}
	note := func(e scheme.Expr, count uint64) {
		line := e.Place().Line()
		busiest[line] = max(busiest[line], count)
	}
	visit := func(e scheme.Expr) bool {
		// A compiler need not count a constant or a variable that runs whenever its form does.
		for _, operand := range operands(e) {
			switch operand.(type) {
			case *scheme.Const, *scheme.Ref:
				note(operand, c[e.Place()])
			}
		}
		switch e := e.(type) {
		case *scheme.Lambda:
			if e.Binding != nil && e.Binding.Kind == scheme.Global {
				out.Routines = append(out.Routines, coverage.Routine{Name: e.Binding.Name, At: e.At, Calls: c.entries(e.Body)})
			}
		case *scheme.Define, *scheme.Begin, *scheme.Unspecified:
		default:
			note(e, c[e.Place()])
		}
		return true
	}
	for _, form := range program.Body {
		scheme.Inspect(form, visit)
	}
	for _, line := range slices.Sorted(maps.Keys(busiest)) {
		out.Lines = append(out.Lines, coverage.Line{File: program.Syntax.File, Number: line, Count: busiest[line]})
	}
}

// operands returns the parts of a form that are evaluated each time it is.
func operands(e scheme.Expr) []scheme.Expr {
	switch e := e.(type) {
	case *scheme.Call:
		if !e.Implicit {
			return slices.Collect(scheme.Children(e))
		}
	case *scheme.Define:
		return []scheme.Expr{e.Value}
	case *scheme.Set:
		return []scheme.Expr{e.Value}
	case *scheme.If:
		return []scheme.Expr{e.Test}
	case *scheme.Case:
		return []scheme.Expr{e.Key}
	case *scheme.Let:
		if len(e.Bindings) > 0 && e.LoopStart() != nil {
			return e.LoopStart().Operands
		}
		return slices.Collect(scheme.Children(e))[:len(e.Bindings)]
	}
	return nil
}

// entries returns how often an expression was begun: the count of what it evaluates first.
func (c Counts) entries(e scheme.Expr) uint64 {
	if _, isProcedure := e.(*scheme.Lambda); !isProcedure {
		for first := range scheme.Children(e) {
			return max(c[e.Place()], c.entries(first))
		}
	}
	return c[e.Place()]
}

// AddCounts makes a result show how often each line ran: in the editor and, if byLine, in the terminal.
func AddCounts(result *language.Result, counts *coverage.Counts, byLine bool) {
	result.Coverage = counts
	print, outcome := result.Print, result.Outcome
	result.Print = func(p *terminal.Printer) {
		print(p)
		if byLine {
			printCounts(p, counts)
		}
	}
	result.Outcome = func() *language.Outcome {
		o := outcome()
		for _, line := range counts.Lines {
			label := "never ran"
			if line.Count > 0 {
				label = words.Number(line.Count) + "×"
			}
			o.Profile = append(o.Profile, language.Hint{At: line.File.LineSpan(line.Number).After(), Label: label})
		}
		return o
	}
}

func printCounts(p *terminal.Printer, counts *coverage.Counts) {
	width := len("never")
	for _, line := range counts.Lines {
		width = max(width, len(words.Number(line.Count)))
	}
	hasSeveralFiles := slices.ContainsFunc(counts.Lines, func(line coverage.Line) bool { return line.File != counts.Lines[0].File })
	if !hasSeveralFiles {
		p.Printf("\n")
	}
	for i, line := range counts.Lines {
		if hasSeveralFiles && (i == 0 || line.File != counts.Lines[i-1].File) {
			p.Printf("\n%s\n", p.Paint(terminal.Bold, words.Printable(line.File.Name)))
		}
		count := fmt.Sprintf("%*s", width, words.Number(line.Count))
		if line.Count == 0 {
			count = p.Paint(terminal.Red, fmt.Sprintf("%*s", width, "never"))
		}
		text := words.Printable(words.Clip(line.File.LineSpan(line.Number).Text(), 120))
		p.Printf("  %s %s %s\n", count, p.Paint(terminal.Dim, fmt.Sprintf("%5d |", line.Number+1)), text)
	}
}
