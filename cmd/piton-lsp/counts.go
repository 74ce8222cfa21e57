package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/syntax/words"
)

func addCountsFlag(cmd *cobra.Command, counts *bool) {
	cmd.Flags().BoolVar(counts, "counts", false, "print how often each line and subroutine ran, and its share of FM8502 instructions")
}

// printLineCounts prints each line of code after its count and share.
func (a *app) printLineCounts(p *profile.Profile) {
	const hot = 10
	lines, width := p.Lines(), max(len(words.Number(p.Total.Steps)), len("never"))
	heads := map[profile.Line]bool{}
	for _, program := range p.State.Programs {
		heads[profile.Line{File: program.NameSpan.File, Number: program.NameSpan.Line()}] = true
	}
	print := func(counts string, line profile.Line, number int) {
		text := words.Printable(words.Clip(line.File.LineSpan(number).Text(), 120))
		a.printf("  %s %s %s\n", counts, a.paint(dim, fmt.Sprintf("%5d |", number+1)), text)
	}
	next := 0
	for i, line := range lines {
		if i == 0 || line.File != lines[i-1].File {
			next = 0
			a.printf("\n  %s\n", a.paint(bold, fmt.Sprintf("%*s  share %7s %s", width, "ran", "", words.Printable(line.File.Name))))
		}
		for ; next < line.Number; next++ {
			if heads[profile.Line{File: line.File, Number: next}] {
				print(strings.Repeat(" ", width+7), line, next)
			}
		}
		counts := fmt.Sprintf("%*s %5.1f%%", width, words.Number(line.Count), p.Share(line.Cost))
		if line.Count == 0 {
			counts = a.paint(red, fmt.Sprintf("%*s %6s", width, "never", ""))
		} else if p.Share(line.Cost) >= hot {
			counts = a.paint(yellow, counts)
		}
		print(counts, line, line.Number)
		next++
	}
}

// printProgramCounts prints a table of the subroutines, the costliest first.
func (a *app) printProgramCounts(p *profile.Profile) {
	order := make([]int, len(p.Programs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(p.Programs[j].Instructions, p.Programs[i].Instructions) })
	rows := [][]string{{"calls", "steps", "FM8502", "share", "max temp", "max ctrl", "subroutine"}}
	add := func(name string, t profile.Totals) {
		rows = append(rows, []string{words.Number(t.Calls), words.Number(t.Steps), words.Number(t.Instructions),
			fmt.Sprintf("%.1f%%", p.Share(t.Cost)), words.Number(t.MaxTemp), words.Number(t.MaxCtrl), words.Printable(name)})
	}
	for _, i := range order {
		add(p.State.Programs[i].Name, p.Programs[i])
	}
	add("total", p.Total)

	a.printf("\n")
	heading, total := rows[0], rows[len(rows)-1]
	for r, row := range rows {
		line := ""
		for i, cell := range row[:len(row)-1] {
			line += fmt.Sprintf("  %*s", max(len(heading[i]), len(total[i])), cell)
		}
		if line += "  " + row[len(row)-1]; r == 0 || r == len(rows)-1 {
			line = a.paint(bold, line)
		}
		a.printf("%s\n", line)
	}
}
