package profile

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// A Report has a run's procedures and lines, the costliest first.
type Report struct {
	Procedures []ProcedureCost `json:"procedures"`
	Lines      []LineCost      `json:"lines"`
	steps      uint64
}

// A ProcedureCost has a procedure's own steps, without those of what it calls. A standard one has no file.
type ProcedureCost struct {
	Name  string `json:"name"`
	File  string `json:"file,omitzero"`
	Line  int    `json:"line,omitzero"`
	Calls uint64 `json:"calls"`
	Steps uint64 `json:"steps"`
}

// A LineCost has the steps of a line, with those of the standard procedures that it calls.
type LineCost struct {
	File  string `json:"file"`
	Line  int    `json:"line"`
	Steps uint64 `json:"steps"`
	text  source.Span
}

// Report sums up the run so far.
func (p *Profile) Report() *Report {
	r := &Report{Procedures: []ProcedureCost{}, Lines: []LineCost{}}
	byLine := map[source.Span]uint64{}
	for _, procedure := range p.procedures {
		if procedure.steps == 0 {
			continue
		}
		r.steps += procedure.steps
		cost := ProcedureCost{Name: procedure.name, Calls: procedure.calls, Steps: procedure.steps}
		if file := procedure.at.File; file != nil {
			cost.File, cost.Line = file.Name, procedure.at.Line()+1
			for line, place := range procedure.places {
				byLine[file.LineSpan(line)] += place.steps
			}
		}
		r.Procedures = append(r.Procedures, cost)
	}
	for text, steps := range byLine {
		if steps > 0 {
			r.Lines = append(r.Lines, LineCost{text.File.Name, text.Line() + 1, steps, text})
		}
	}
	slices.SortStableFunc(r.Procedures, func(a, b ProcedureCost) int { return cmp.Compare(b.Steps, a.Steps) })
	slices.SortFunc(r.Lines, func(a, b LineCost) int {
		return cmp.Or(cmp.Compare(b.Steps, a.Steps), cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line))
	})
	return r
}

// Print writes a table of the costliest procedures, and one of the costliest lines.
func (r *Report) Print(p *terminal.Printer) {
	const mostProcedures, mostLines = 20, 10
	width := max(len("steps"), len(words.Number(r.steps)))
	cost := func(steps uint64) string {
		return fmt.Sprintf("%*s  %5.1f%%", width, words.Number(steps), 100*float64(steps)/float64(r.steps))
	}
	noteRest := func(count int, noun string) {
		if count > 0 {
			p.Printf("  %s\n", p.Paint(terminal.Dim, "and "+words.Count(count, "more "+noun)))
		}
	}
	p.Printf("\n  %s\n", p.Paint(terminal.Bold, fmt.Sprintf("%*s   share  %*s  procedure", width, "steps", width, "calls")))
	for _, procedure := range r.Procedures[:min(len(r.Procedures), mostProcedures)] {
		place := ""
		if procedure.File != "" {
			place = "  " + p.Paint(terminal.Dim, words.Printable(fmt.Sprintf("%s:%d", procedure.File, procedure.Line)))
		}
		p.Printf("  %s  %*s  %s%s\n", cost(procedure.Steps), width, words.Number(procedure.Calls), words.Printable(words.Clip(procedure.Name, 80)), place)
	}
	noteRest(len(r.Procedures)-mostProcedures, "procedure")
	p.Printf("\n  %s\n", p.Paint(terminal.Bold, fmt.Sprintf("%*s   share  line", width, "steps")))
	for _, line := range r.Lines[:min(len(r.Lines), mostLines)] {
		place := p.Paint(terminal.Dim, words.Printable(fmt.Sprintf("%s:%d", line.File, line.Line)))
		p.Printf("  %s  %s  %s\n", cost(line.Steps), place, words.Printable(words.Clip(strings.TrimSpace(line.text.Text()), 80)))
	}
	noteRest(len(r.Lines)-mostLines, "line")
}
