package to68000

import (
	_ "embed"
	"iter"
	"strings"
	"unicode"

	"piton-lsp/scheme/prescheme/internal/support"
)

// The run-time support is in parts, each of which may use only those before it. The core is in every file.
var (
	//go:embed runtime/core.s.txt
	coreText string
	//go:embed runtime/arithmetic.s.txt
	arithmeticText string
	//go:embed runtime/ports.s.txt
	portsText string
)

// runtimeStackBytes is more than the deepest chain of subroutines pushes. None of them is recursive.
const runtimeStackBytes = 512

// runtimeFor returns the subroutines that some code needs.
func runtimeFor(lines []line) string {
	names := map[string]bool{}
	for _, l := range lines {
		names[l.target] = true
	}
	return support.Split(coreText+"\n"+arithmeticText+"\n"+portsText, "|: ", symbols).For(names)
}

// symbols yields the words of assembly text that are outside its comments.
func symbols(text string) iter.Seq[string] {
	var code strings.Builder
	for line := range strings.Lines(text) {
		before, _, _ := strings.Cut(line, "|")
		code.WriteString(before + " ")
	}
	return strings.FieldsFuncSeq(code.String(), func(r rune) bool { return r != '_' && !unicode.IsLetter(r) })
}
