package schemerun

import (
	"strings"

	"piton-lsp/internal/language"
	"piton-lsp/internal/output/terminal"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// compiled is what compile --json prints.
type compiled struct {
	To   string `json:"to"`
	Text string `json:"text"`
	// Lines has the source line of each line of the text, from 1, or 0 if it has none.
	Lines []int `json:"lines"`
}

// Compiled is the result of compile, given the format, its name for people, and its lines.
func Compiled(format, title string, lines []language.Line) *language.Result {
	out := compiled{To: format}
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line.String() + "\n")
		number := 0
		if line.Source.File != nil {
			number = line.Source.Line() + 1
		}
		out.Lines = append(out.Lines, number)
	}
	out.Text = text.String()
	return &language.Result{
		JSON: out, Listing: format, Summary: words.Count(len(lines), "line") + " of " + title,
		Print: func(p *terminal.Printer) { p.Printf("%s", out.Text) },
	}
}

// WordAt returns the word around an offset in a line of a listing.
func WordAt(line string, offset int) (start, end int) {
	const delimiters = " \t()"
	return strings.LastIndexAny(line[:offset], delimiters) + 1, offset + strings.IndexAny(line[offset:]+" ", delimiters)
}

// IsQuickToSize reports whether a file's status may include its size. That takes a whole
// compilation, and the status is asked for at every keystroke.
func IsQuickToSize(file *source.File, options language.Options) bool {
	const quickBytes = 16 << 10
	return !options.ErrorsOnly && len(file.Text) <= quickBytes
}
