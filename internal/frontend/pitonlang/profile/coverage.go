package profile

import "piton-lsp/internal/output/coverage"

// Coverage returns the counts in the form that every language shares. Generated code counts for its
// source. What a compiler added of its own is left out, since no test of the source need reach it.
func (p *Profile) Coverage() *coverage.Counts {
	counts, generated := new(coverage.Counts), p.Origins.GeneratedFiles(p.State)
	for _, line := range p.SourceLines() {
		if !generated[line.File] {
			counts.Lines = append(counts.Lines, coverage.Line{File: line.File, Number: line.Number, Count: line.Count})
		}
	}
	for i, program := range p.State.Programs {
		if head := p.Head(program); !generated[head.File] {
			counts.Routines = append(counts.Routines, coverage.Routine{Name: program.Name, At: head, Calls: p.Programs[i].Calls})
		}
	}
	return counts
}
