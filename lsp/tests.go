package lsp

import (
	"piton-lsp/internal/language"
	"piton-lsp/internal/output/testreport"
	"piton-lsp/syntax/source"
)

// checkTestNames refuses a name that none of the document's tests has.
func (v *view) checkTestNames(names []string) error {
	var declared []string
	for _, target := range v.analyzed.Targets() {
		for _, test := range target.Tests {
			declared = append(declared, test.Name)
		}
	}
	for _, name := range names {
		if err := testreport.CheckName(name, declared); err != nil {
			return err
		}
	}
	return nil
}

// A testAnswer is what the subcommand prints, with the coverage if it was asked for.
type testAnswer struct {
	testreport.Summary
	Coverage []coveredLine `json:"coverage,omitzero"`
	Result   int           `json:"result,omitzero"`
}

type coveredLine struct {
	URI   string `json:"uri"`
	Line  int    `json:"line"`
	Count uint64 `json:"count"`
}

func (v *view) testAnswer(result *language.Result, number int) testAnswer {
	answer := testAnswer{Summary: testreport.Summarize(result.Tests), Result: number}
	if result.Coverage == nil {
		return answer
	}
	uris := map[*source.File]string{}
	for _, line := range result.Coverage.Lines {
		if uris[line.File] == "" {
			uris[line.File] = v.mapper.identify(line.File).URI
		}
		answer.Coverage = append(answer.Coverage, coveredLine{uris[line.File], line.Number, line.Count})
	}
	return answer
}
