package language

import (
	"iter"
	"slices"
	"strings"

	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/source"
)

// An Includer is a Language whose files can name other files, as with :include or load.
type Includer interface {
	// Mentions returns the paths that a file names, as they are written. It is much quicker than an
	// analysis, and may return a path that an analysis would not follow.
	Mentions(file *source.File) []string
	// PathsStartAtMain reports whether a relative path starts beside the file that is run, and
	// not beside the file in which it is written.
	PathsStartAtMain() bool
}

// A Project lets an analysis look upwards, at the files that include the analysed one. What it
// reads here may change its advice, such as "never used", but never what a command computes.
type Project interface {
	source.Files
	// Includers returns the real paths of the files that reach the analysed one, directly or not,
	// sorted. It may search folders, so call it only when the answer matters.
	Includers() []string
}

// StringOperands yields each list that starts with one of some words and then a string, as
// (load "lib.vlisp") does. It gives the word in upper case, and the string with its quotes.
func StringOperands(text string, tokens iter.Seq[reader.Token], heads ...string) iter.Seq2[string, string] {
	return func(yield func(head, literal string) bool) {
		var open, word reader.Token
		for token := range tokens {
			if token.Kind == reader.Comment {
				continue
			}
			if open.Kind == reader.Open && word.Kind == reader.Word && token.Kind == reader.Text && token.End-token.Start > 2 {
				head := strings.ToUpper(text[word.Start:word.End])
				if slices.Contains(heads, head) && !yield(head, text[token.Start:token.End]) {
					return
				}
			}
			open, word = word, token
		}
	}
}
