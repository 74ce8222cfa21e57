package scheme

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/reader"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

var dialect = sync.OnceValue(func() *reader.Reader {
	return reader.New(reader.Dialect{
		LowerCase: true, Brackets: true, Vectors: true, Booleans: true, Characters: true, DatumComments: true,
		Delimiters: "{}",
		Prefixes:   map[string]string{"'": "quote", "`": "quasiquote", ",": "unquote", ",@": "unquote-splicing"},
		Classify:   classify,
		Grammar:    grammar,
	})
})

// Reader returns the reader of both Schemes, whose lexical syntax is that of R4RS.
func Reader() *reader.Reader { return dialect() }

// characterNames are those beyond the reader's space and newline.
var characterNames = map[string]string{`#\tab`: "\t", `#\return`: "\r", `#\nul`: "\x00", `#\null`: "\x00"}

// otherNumber matches the numbers that other Schemes have: fractions, floats and inexact integers.
var otherNumber = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^((#i#[xob]|#[xob]#i)[+-]?[0-9a-f]+|(#[ei]|#d|#[ei]#d|#d#[ei])?[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([esfdl][+-]?\d+)?))$`)
})

// classify gives the kind Opaque to a number that neither Scheme has a value for. What that means is
// left to the parser and the checkers, so such a file can still be formatted.
func classify(word string, at source.Span, problems *diag.List) (sexp.Kind, string) {
	const longestNumber = 200
	lower := strings.ToLower(word)
	digits := strings.TrimPrefix(strings.TrimPrefix(lower, "#e"), "#d")
	if rest, found := strings.CutPrefix(lower, "#d#e"); found && !strings.HasPrefix(rest, "#") {
		digits = rest
	}
	switch {
	case sexp.IsNumber(digits) && len(digits) > longestNumber:
		return sexp.Opaque, digits
	case sexp.IsNumber(digits) && !strings.HasSuffix(digits, "."):
		return sexp.Number, digits
	case characterNames[lower] != "":
		return sexp.Character, characterNames[lower]
	case strings.ContainsAny(word, "0123456789") && otherNumber().MatchString(lower):
		return sexp.Opaque, word
	case lower == "#lang":
		problems.Add(at, diag.Unsupported, "this Scheme has no #lang: a program is one file of plain definitions and expressions; remove this line")
	case lower == "#true" || lower == "#false":
		problems.Add(at, diag.BadToken, "cannot read %s: this Scheme spells it %s", word, lower[:2])
	case strings.HasPrefix(word, `#\`):
		problems.Add(at, diag.BadToken, `no character is named %s; the names are space, newline, tab, return and nul`, words.Clip(word, 40))
	case strings.ContainsAny(word[:1], "#{}|"):
		problems.Add(at, diag.BadToken, `cannot read %s`, words.Clip(word, 40))
	default:
		return sexp.Symbol, word
	}
	return sexp.Bad, word
}

// grammar outlines the forms, to guide the repair of a parenthesis.
func grammar() reader.Grammar {
	word := reader.Slot{Atoms: reader.AnyAtom}
	call := &reader.Shape{Free: true}
	term := reader.Slot{Atoms: reader.AnyAtom, List: call, Quoted: reader.AnyDatum().List}
	list := func(rest reader.Slot, fixed ...reader.Slot) *reader.Shape {
		return &reader.Shape{Fixed: fixed, Rest: rest, Free: true}
	}
	formals := reader.Slot{Atoms: reader.AnyAtom, List: &reader.Shape{Rest: word}}
	bindings := reader.Slot{List: &reader.Shape{Rest: reader.Slot{List: &reader.Shape{Fixed: []reader.Slot{word, term}}}}}
	steps := reader.Slot{List: &reader.Shape{Rest: reader.Slot{List: &reader.Shape{Fixed: []reader.Slot{word, term}, Rest: term, RestOnce: true}}}}
	clause := reader.Slot{List: list(term, term)}
	let := list(term, word, bindings, term)
	testClause := reader.Slot{List: &reader.Shape{Fixed: []reader.Slot{word}, Rest: word}}
	call.Rest = term
	call.Heads = map[string]*reader.Shape{
		"define": list(term, word, formals, term), "define-integrable": list(term, word, formals, term), "lambda": list(term, word, formals, term),
		"let*": let, "letrec": let,
		"if":    {Fixed: []reader.Slot{word, term, term}, Rest: term, RestOnce: true},
		"set!":  {Fixed: []reader.Slot{word, word, term}},
		"quote": {Fixed: []reader.Slot{word, reader.AnyDatum()}},
		":test": {Fixed: []reader.Slot{word, word, term, term}, Rest: testClause},
		"cond":  list(clause, word, clause),
		"case":  list(reader.Slot{List: list(term, reader.AnyDatum())}, word, term),
		"do":    list(term, word, steps, clause),
	}
	// The second item of a named let is a word.
	call.Heads["let"] = list(term, word, reader.Slot{Atoms: reader.AnyAtom, List: bindings.List}, term)
	return reader.Grammar{
		File:         &reader.Shape{Rest: term, Free: true, Definitions: true},
		TopLevelOnly: []string{"define", "define-integrable", ":test"},
	}
}

// StringValue returns the characters of a string datum.
func StringValue(datum *sexp.Node) string {
	value, _ := unescape(datum.Atom())
	return value
}

var escapes = map[byte]byte{'"': '"', '\\': '\\', 'n': '\n', 't': '\t', 'r': '\r'}

// isByteEscape reports whether a text starts with an escape such as \x1b;, which gives a byte by two
// hexadecimal digits.
func isByteEscape(text string) bool {
	if len(text) < len(`\x00;`) || text[1] != 'x' || text[4] != ';' {
		return false
	}
	_, err := strconv.ParseUint(text[2:4], 16, 8)
	return err == nil
}

// unescape also returns the offset of the first unknown escape, or -1.
func unescape(literal string) (value string, unknown int) {
	unknown = -1
	var out strings.Builder
	for i := 1; i < len(literal)-1; i++ {
		switch c := literal[i]; {
		case c == '\r':
			// A line end in a string is one newline, however the file was saved.
			if literal[i+1] != '\n' {
				out.WriteByte('\n')
			}
		case c != '\\':
			out.WriteByte(c)
		case isByteEscape(literal[i:]):
			code, _ := strconv.ParseUint(literal[i+2:i+4], 16, 8)
			out.WriteByte(byte(code))
			i += len(`x00;`)
		default:
			i++
			meant, known := escapes[literal[i]]
			if !known && unknown < 0 {
				unknown = i - 1
			}
			out.WriteByte(meant)
		}
	}
	return out.String(), unknown
}
