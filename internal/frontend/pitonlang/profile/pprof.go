//go:build !playground

package profile

import (
	"io"

	pprof "github.com/google/pprof/profile"

	"piton-lsp/internal/output/coverage"
	"piton-lsp/piton"
	"piton-lsp/syntax/source"
)

// WritePprof writes the profile of one run for go tool pprof. Each subroutine is a function, and
// a sample has Piton steps and FM8502 instructions.
func (p *Profile) WritePprof(w io.Writer) error {
	mapping := &pprof.Mapping{ID: 1, HasFunctions: true, HasFilenames: true, HasLineNumbers: true}
	out := &pprof.Profile{
		SampleType:        []*pprof.ValueType{{Type: "steps", Unit: "count"}, {Type: "instructions", Unit: "count"}},
		DefaultSampleType: "instructions",
		Mapping:           []*pprof.Mapping{mapping},
	}
	// A function of pprof has one file, so a subroutine with code from several files is several functions.
	type part struct {
		program int
		file    *source.File
	}
	functions := map[part]*pprof.Function{}
	functionOf := func(program int, first source.Span) *pprof.Function {
		key := part{program, first.File}
		if functions[key] == nil {
			functions[key] = &pprof.Function{
				ID: uint64(len(out.Function) + 1), Name: p.State.Programs[program].Name, Filename: coverage.PathOf(first.File), StartLine: int64(first.Line() + 1),
			}
			out.Function = append(out.Function, functions[key])
		}
		return functions[key]
	}
	for i, program := range p.State.Programs {
		// The name may be written apart from the code, in an event file.
		first, head := program.Body[0].Span(), p.Head(program)
		if head != program.NameSpan || head.File == first.File && head.Start < first.Start {
			first = head
		}
		functionOf(i, first)
	}
	locations := map[piton.Place]*pprof.Location{}
	locate := func(program, offset int32) *pprof.Location {
		at := piton.Place{Program: int(program), Offset: int(offset)}
		if locations[at] == nil {
			span := p.Origins.Shown(p.State.Instruction(at).Span())
			line := pprof.Line{Function: functionOf(at.Program, span), Line: int64(span.Line() + 1)}
			locations[at] = &pprof.Location{ID: uint64(len(out.Location) + 1), Mapping: mapping, Line: []pprof.Line{line}}
			out.Location = append(out.Location, locations[at])
		}
		return locations[at]
	}
	for _, path := range p.paths {
		var callers []*pprof.Location
		for at := path; at.caller != noPath; at = p.paths[at.caller] {
			callers = append(callers, locate(p.paths[at.caller].program, at.site))
		}
		for offset, cost := range path.costs {
			if cost.Steps > 0 {
				stack := append([]*pprof.Location{locate(path.program, int32(offset))}, callers...)
				out.Sample = append(out.Sample, &pprof.Sample{Location: stack, Value: []int64{int64(cost.Steps), int64(cost.Instructions)}})
			}
		}
	}
	return out.Write(w)
}
