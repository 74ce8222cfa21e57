//go:build !playground

package profile

import (
	"io"

	pprof "github.com/google/pprof/profile"

	"piton-lsp/internal/output/coverage"
)

// WritePprof writes the profile for go tool pprof, with one sample for each line on each call path.
func (p *Profile) WritePprof(w io.Writer) error {
	mapping := &pprof.Mapping{ID: 1, HasFunctions: true, HasFilenames: true, HasLineNumbers: true}
	out := &pprof.Profile{SampleType: []*pprof.ValueType{{Type: "steps", Unit: "count"}}, Mapping: []*pprof.Mapping{mapping}}
	functions := map[*Procedure]*pprof.Function{}
	for i, procedure := range p.procedures {
		function := &pprof.Function{ID: uint64(i + 1), Name: procedure.name}
		if at := procedure.at; at.File != nil {
			function.Filename, function.StartLine = coverage.PathOf(at.File), int64(at.Line()+1)
		}
		functions[procedure] = function
		out.Function = append(out.Function, function)
	}
	locations := map[*Place]*pprof.Location{}
	locate := func(at *Place) *pprof.Location {
		if locations[at] == nil {
			line := pprof.Line{Function: functions[at.procedure]}
			if at.isUsers() {
				line.Line = int64(at.line + 1)
			}
			locations[at] = &pprof.Location{ID: uint64(len(out.Location) + 1), Mapping: mapping, Line: []pprof.Line{line}}
			out.Location = append(out.Location, locations[at])
		}
		return locations[at]
	}
	for _, counted := range p.tree.counters {
		stack := []*pprof.Location{locate(counted.at)}
		for path := p.tree.paths[counted.path]; path.caller != noPath; path = p.tree.paths[path.caller] {
			stack = append(stack, locate(path.from))
		}
		out.Sample = append(out.Sample, &pprof.Sample{Location: stack, Value: []int64{int64(counted.steps)}})
	}
	return out.Write(w)
}
