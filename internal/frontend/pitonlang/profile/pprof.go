//go:build !playground

package profile

import (
	"io"

	pprof "github.com/google/pprof/profile"

	"piton-lsp/internal/output/coverage"
	"piton-lsp/piton"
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
	for i, program := range p.State.Programs {
		// The name may be written apart from the code, in an event file.
		first := program.Body[0].Span()
		if name := program.NameSpan; name.File == first.File && name.Start < first.Start {
			first = name
		}
		out.Function = append(out.Function, &pprof.Function{ID: uint64(i + 1), Name: program.Name, Filename: coverage.PathOf(first.File), StartLine: int64(first.Line() + 1)})
	}
	locations := map[piton.Place]*pprof.Location{}
	locate := func(program, offset int32) *pprof.Location {
		at := piton.Place{Program: int(program), Offset: int(offset)}
		if locations[at] == nil {
			line := pprof.Line{Function: out.Function[program], Line: int64(p.State.Instruction(at).Span().Line() + 1)}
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
