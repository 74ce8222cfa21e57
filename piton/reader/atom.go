package reader

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// word reads a name, a number or a dot.
func (p *parser) word(token Token) {
	span := p.span(token)
	text := p.text[token.Start:token.End]
	if token.traits&hasExotic != 0 {
		var readable bool
		if text, readable = p.exoticWord(span); !readable {
			p.add(sexp.NewAtom(sexp.Bad, text, span))
			return
		} else if text == "" {
			return
		}
	}
	if first := text[0]; first < 'A' && p.nonName(text, span) {
		return
	}
	if token.traits != 0 {
		text = p.upper(text)
	}
	p.add(sexp.NewAtom(sexp.Symbol, text, span))
}

// nonName reads a word that does not start with a letter, unless it can only be taken as a name.
func (p *parser) nonName(text string, span source.Span) bool {
	kind := sexp.Bad
	switch {
	case text == ".":
		p.dot(span)
		return true
	case len(text) == 1 && text[0] >= '0' && text[0] <= '9' || sexp.IsNumber(text):
		if len(text) > limits.WordBits/4 && sexp.TooLong(text) {
			p.problems.Add(span, diag.LimitExceeded, "this number has %s digits, past the limit of %s bits for a word",
				words.Number(len(text)), words.Number(limits.WordBits))
		} else {
			kind = sexp.Number
		}
	case text[0] == '#':
		p.problems.Add(span, diag.BadToken, "cannot read %s; # starts a number such as #b101, #o17 or #xFF, or a #| comment |#", words.Clip(text, 40))
	case strings.Trim(text, ".") == "":
		p.problems.Add(span, diag.BadToken, "a row of dots is not a datum; write out what it stands for")
	default:
		return false
	}
	p.add(sexp.NewAtom(kind, text, span))
	return true
}

// exoticWord reports a word's unreadable or pasted characters, and returns what was meant.
func (p *parser) exoticWord(span source.Span) (text string, readable bool) {
	text = span.Text()
	if at := strings.IndexFunc(text, func(r rune) bool { return r == utf8.RuneError || unicode.IsControl(r) }); at >= 0 {
		r, size := utf8.DecodeRuneInString(text[at:])
		place := span.File.Span(int(span.Start)+at, int(span.Start)+at+size)
		if r == utf8.RuneError {
			p.problems.Add(place, diag.BadToken, "bytes that are not text in the file's encoding; save the file as UTF-8")
		} else {
			p.problems.Add(place, diag.BadToken, "control character U+%04X outside a comment; delete it", r).Replace("Delete the character", place, "")
		}
		return text, false
	}
	if meant, culprit, ok := unpaste(text); ok {
		p.pasted(span, culprit, meant)
		// With a full-width parenthesis the structure is unknown, so reading stops.
		p.Cut = p.Cut || strings.ContainsAny(meant, "();")
		return meant, true
	}
	return text, true
}

func (p *parser) pasted(span source.Span, culprit rune, meant string) {
	advice, title := "write "+words.Clip(meant, 40), "Replace with "+words.Clip(meant, 40)
	if meant == "" {
		advice, title = "delete it", "Delete the character"
	}
	p.problems.Add(span, diag.PastedCharacter, "%s, as in text pasted from a document; %s", describe(culprit), advice).Replace(title, span, meant)
}

// upper folds a name's case, once for each spelling.
func (p *parser) upper(text string) string {
	name, ok := p.folded[text]
	if !ok {
		name = strings.ToUpper(text)
		p.folded[text] = name
	}
	return name
}

func (p *parser) string(token Token) {
	span := p.span(token)
	kind, text := sexp.String, span.Text()
	switch first, size := utf8.DecodeRuneInString(text); {
	case token.traits&unterminated != 0:
		kind = sexp.Bad
		p.problems.Add(span, diag.UnclosedString, `this string never ends; add its closing "`)
	case token.traits&hasExotic != 0:
		_, last := utf8.DecodeLastRuneInString(text)
		text = `"` + text[size:len(text)-last] + `"`
		p.pasted(span, first, text)
	}
	p.add(sexp.NewAtom(kind, text, span))
}

// prefix opens the list that a quote, backquote or comma abbreviates.
func (p *parser) prefix(token Token) {
	span := p.span(token)
	head := span.Text()
	if token.traits&hasExotic != 0 {
		culprit, _ := utf8.DecodeRuneInString(head)
		head = "'"
		p.pasted(span, culprit, head)
	}
	if head == "'" {
		head = sexp.Quote
	}
	p.open(span, true)
	p.pending = append(p.pending, sexp.NewAtom(sexp.Symbol, head, span))
}
