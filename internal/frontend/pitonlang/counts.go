package pitonlang

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/frontend/pitonlang/profile"
	"piton-lsp/internal/output/terminal"
	processors "piton-lsp/internal/shared/target"
	"piton-lsp/syntax/words"
)

// lineCounts prints each line of code after its count and share.
func (p printer) lineCounts(counts *profile.Profile) {
	const hot = 10
	lines, width := counts.SourceLines(), max(len(words.Number(counts.Total.Steps)), len("never"))
	heads := map[profile.Line]bool{}
	for _, program := range counts.State.Programs {
		head := counts.Head(program)
		// A head without text has been withheld, and a bare number would say nothing.
		heads[profile.Line{File: head.File, Number: head.Line()}] = head.Len() > 0
	}
	print := func(columns string, line profile.Line) {
		text := ""
		if !line.IsWithheld {
			text = " " + words.Printable(words.Clip(line.File.LineSpan(line.Number).Text(), 120))
		}
		p.Printf("  %s %s%s\n", columns, p.Paint(terminal.Dim, fmt.Sprintf("%5d |", line.Number+1)), text)
	}
	next := 0
	for i, line := range lines {
		if i == 0 || line.File != lines[i-1].File {
			next = 0
			p.Printf("\n  %s\n", p.Paint(terminal.Bold, fmt.Sprintf("%*s  share %7s %s", width, "ran", "", words.Printable(line.File.Name))))
			if line.IsWithheld && line.File.LineSpan(line.Number).Len() > 0 {
				p.Printf("  %s\n", p.Paint(terminal.Dim, `its text is not shown, since it is outside the Piton's folder; put it in the map's "sourcesContent"`))
			}
		}
		for ; next < line.Number; next++ {
			if head := (profile.Line{File: line.File, Number: next}); heads[head] {
				print(strings.Repeat(" ", width+7), head)
			}
		}
		columns := fmt.Sprintf("%*s %5.1f%%", width, words.Number(line.Count), counts.Share(line.Cost))
		if line.Count == 0 {
			columns = p.Paint(terminal.Red, fmt.Sprintf("%*s %6s", width, "never", ""))
		} else if counts.Share(line.Cost) >= hot {
			columns = p.Paint(terminal.Yellow, columns)
		}
		print(columns, line)
		next++
	}
}

// sourceCounts returns the counts by line as a text, if a source map leads to other files. The server
// does not have those files open, so it cannot show hints in them.
func (t target) sourceCounts(counts *profile.Profile) string {
	if len(profile.GeneratedFiles(counts.State, t.Origin)) == 0 {
		return ""
	}
	var text strings.Builder
	t.printer(&terminal.Printer{Writer: &text}).lineCounts(counts)
	return strings.TrimPrefix(text.String(), "\n")
}

// programCounts prints a table of the subroutines, the costliest first.
func (p printer) programCounts(counts *profile.Profile) {
	order := make([]int, len(counts.Programs))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		return cmp.Compare(counts.Programs[j].Instructions, counts.Programs[i].Instructions)
	})
	rows := [][]string{{"calls", "steps", processors.Of(counts.State).Name(), "share", "max temp", "max ctrl", "subroutine"}}
	add := func(name string, t profile.Totals) {
		rows = append(rows, []string{words.Number(t.Calls), words.Number(t.Steps), words.Number(t.Instructions),
			fmt.Sprintf("%.1f%%", counts.Share(t.Cost)), words.Number(t.MaxTemp), words.Number(t.MaxCtrl), words.Printable(name)})
	}
	for _, i := range order {
		add(counts.State.Programs[i].Name, counts.Programs[i])
	}
	add("total", counts.Total)

	p.Printf("\n")
	heading, total := rows[0], rows[len(rows)-1]
	for r, row := range rows {
		line := ""
		for i, cell := range row[:len(row)-1] {
			line += fmt.Sprintf("  %*s", max(len(heading[i]), len(total[i])), cell)
		}
		line += "  " + row[len(row)-1]
		if r == 0 || r == len(rows)-1 {
			line = p.Paint(terminal.Bold, line)
		}
		p.Printf("%s\n", line)
	}
}
