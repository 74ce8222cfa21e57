package reader

import (
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
)

// A Dialect is the syntax of one language. Every dialect has lists and dotted lists, strings with
// backslash escapes, ; comments, nested #| comments |# and a first line of #!…, which is a comment too.
// The zero Dialect adds only names and integers.
type Dialect struct {
	// LowerCase folds names to lower case instead of upper case.
	LowerCase bool
	// NilIsEmptyList makes NIL and () one atom, and needs upper case. Without it, nodes are [sexp.Distinct].
	NilIsEmptyList bool
	// Delimiters are the ASCII characters that end a word, besides white space, parentheses, brackets
	// that pair, " and ;. One that starts no prefix is a word by itself.
	Delimiters string
	// Prefixes maps a mark to the head of the list that it abbreviates, such as ' to quote.
	Prefixes map[string]string

	// Brackets makes [ and ] pair as parentheses do.
	Brackets bool
	// Vectors reads #(…).
	Vectors bool
	// Booleans reads #t and #f.
	Booleans bool
	// Characters reads #\a, #\(, #\space and #\newline. Other names go to Classify.
	Characters bool
	// DatumComments makes #; comment out the next datum.
	DatumComments bool
	// LispEscapes keeps #\( and |a name| whole as words, so that the parentheses in them do not count.
	LispEscapes bool

	// Classify says what a word is that does not start with an ASCII letter, and is not a dot, a boolean
	// or a character. It returns the kind and text for [sexp.NewAtom]; the reader folds a symbol's.
	// For an unreadable word it adds a problem, and returns [sexp.Bad]. If Classify is nil, what
	// [sexp.IsNumber] accepts is a number, and the rest are names.
	Classify func(word string, at source.Span, problems *diag.List) (sexp.Kind, string)
	// Grammar is called once, at the first unbalanced text. If it is nil, indentation alone guides repairs.
	Grammar func() Grammar
}

func integerOrName(word string, at source.Span, problems *diag.List) (sexp.Kind, string) {
	if !sexp.IsNumber(word) {
		return sexp.Symbol, word
	}
	if sexp.TooLong(word) {
		problems.Add(at, diag.LimitExceeded, "this number has too many digits")
		return sexp.Bad, word
	}
	return sexp.Number, word
}

func (d *Dialect) fold(name string) string {
	if d.LowerCase {
		return strings.ToLower(name)
	}
	return strings.ToUpper(name)
}

// isConstant reports whether a word cannot be the name of a function.
func (d *Dialect) isConstant(word string) bool {
	literal, _ := d.hashLiteral(word)
	return literal != sexp.Bad || sexp.IsNumber(word) || d.NilIsEmptyList && d.fold(word) == "NIL"
}

func (d *Dialect) buildGrammar() *Grammar {
	var g Grammar
	if d.Grammar != nil {
		g = d.Grammar()
	}
	if g.File == nil {
		g.File = &Shape{Rest: AnyDatum(), Free: true, Definitions: true}
	}
	return &g
}
