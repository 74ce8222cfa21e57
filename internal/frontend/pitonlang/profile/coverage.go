package profile

import "piton-lsp/internal/output/coverage"

// Coverage returns the counts in the form that every language shares.
func (p *Profile) Coverage() *coverage.Counts {
	counts := new(coverage.Counts)
	for _, line := range p.Lines() {
		counts.Lines = append(counts.Lines, coverage.Line{File: line.File, Number: line.Number, Count: line.Count})
	}
	for i, program := range p.State.Programs {
		counts.Routines = append(counts.Routines, coverage.Routine{Name: program.Name, At: program.NameSpan, Calls: p.Programs[i].Calls})
	}
	return counts
}
