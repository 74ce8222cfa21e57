// Package reader parses Piton source, and the Nqthm event files that may hold it, into s-expressions.
//
// It is Piton's dialect of the package syntax/reader: the lexical rules of Nqthm, and a loose grammar
// of Piton that guides the repair of a missing or extra parenthesis. It accepts any text, and what it
// cannot read becomes a diagnostic. Start with [Read]; [IsEvent], [IsStateTerm] and [LooksLikeProgram]
// then tell the top-level forms apart.
package reader

import (
	"iter"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

type (
	// Syntax is a file as read.
	Syntax = reader.Syntax
	// A Token is a stretch of text.
	Token = reader.Token
	// TokenKind tells the sorts of token apart.
	TokenKind = reader.TokenKind
)

// The kinds of token. Only white space lies between tokens.
const (
	Open    = reader.Open
	Close   = reader.Close
	Prefix  = reader.Prefix
	Word    = reader.Word
	Text    = reader.Text
	Comment = reader.Comment
)

// pitonReader is set in init, because its grammar calls Tokens, which uses it.
var pitonReader *reader.Reader

func init() {
	pitonReader = reader.New(reader.Dialect{
		NilIsEmptyList: true,
		Delimiters:     "'`,",
		Prefixes:       map[string]string{"'": sexp.Quote, "`": sexp.Backquote, ",": sexp.Unquote, ",@": sexp.Splice},
		LispEscapes:    true, // event files hold Common Lisp too
		Classify:       classify,
		Grammar:        repairGrammar,
	})
}

// Piton returns the reader of Piton's dialect, for code that serves any language.
func Piton() *reader.Reader { return pitonReader }

// Read reads a whole file.
func Read(file *source.File) *Syntax { return pitonReader.Read(file) }

// Tokens yields the tokens of any text, comments included.
func Tokens(text string) iter.Seq[Token] { return pitonReader.Tokens(text) }

// classify tells numbers, names and unreadable words apart.
func classify(word string, at source.Span, problems *diag.List) (sexp.Kind, string) {
	switch {
	case len(word) == 1 && word[0] >= '0' && word[0] <= '9' || sexp.IsNumber(word):
		if len(word) <= limits.WordBits/4 || !sexp.TooLong(word) {
			return sexp.Number, word
		}
		problems.Add(at, diag.LimitExceeded, "this number has %s digits, past the limit of %s bits for a word",
			words.Number(len(word)), words.Number(limits.WordBits))
	case word[0] == '#':
		problems.Add(at, diag.BadToken, "cannot read %s; # starts a number such as #b101, #o17 or #xFF, or a #| comment |#", words.Clip(word, 40))
	case strings.Trim(word, ".") == "":
		problems.Add(at, diag.BadToken, "a row of dots is not a datum; write out what it stands for")
	default:
		return sexp.Symbol, word
	}
	return sexp.Bad, word
}
