package profile

import (
	"piton-lsp/internal/output/coverage"
	"piton-lsp/internal/shared/sourcemap"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// Coverage returns the counts in the form that every language shares. Generated code counts for its
// source. What a compiler added of its own is left out, since no test of the source need reach it.
func (p *Profile) Coverage() *coverage.Counts {
	counts, generated := new(coverage.Counts), GeneratedFiles(p.State, p.Origins)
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

// GeneratedFiles returns the files in which some instruction of a state has an origin.
func GeneratedFiles(state *piton.State, origins sourcemap.Origins) map[*source.File]bool {
	generated := map[*source.File]bool{}
	for _, program := range state.Programs {
		for i := range program.Body {
			span := program.Body[i].Span()
			if !generated[span.File] && origins.Of(span).File != nil {
				generated[span.File] = true
			}
		}
	}
	return generated
}
