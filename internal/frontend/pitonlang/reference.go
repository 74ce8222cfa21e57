package pitonlang

import (
	"context"
	"strings"

	"piton-lsp/analysis"
	"piton-lsp/internal/frontend/pitonlang/reference"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/source"
)

var _ language.Reference = Language{}

// Entries implements language.Reference.
func (Language) Entries() []language.Entry { return reference.Entries() }

// Advise implements language.Reference. It gives what the checker says of the name as an instruction,
// if that is more than what it says of any unknown one.
func (Language) Advise(name string) string {
	const meaningless = "QQQQQQQQ"
	name = strings.ToUpper(name)
	advice := adviceOnInstruction(name)
	if advice == strings.ReplaceAll(adviceOnInstruction(meaningless), meaningless, name) {
		return ""
	}
	return advice
}

func adviceOnInstruction(name string) string {
	file := source.NewFile("doc.piton", "(MAIN () () ("+name+") (RET))")
	result, err := analysis.Analyze(context.Background(), file, analysis.Options{ErrorsOnly: true, Files: new(files.Memory)})
	if err != nil {
		return ""
	}
	for _, problem := range result.Diagnostics {
		if problem.Code == diag.UnknownOpcode && strings.Trim(problem.Span.Text(), "()") == name {
			return problem.Message
		}
	}
	return ""
}

func (d *document) HoverListing(line string, offset int) (text language.Markup, start, end int) {
	return reference.Hover(d.Processor(), line, offset)
}
