package reader

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

// word reads a dot, or any atom but a string.
func (p *parser) word(token Token) {
	span := p.span(token)
	text := p.text[token.Start:token.End]
	if text[0] == '#' {
		if kind, value := p.dialect.hashLiteral(text); kind != sexp.Bad {
			p.add(sexp.NewAtom(kind, value, span))
			return
		}
	}
	if token.traits&hasUnusual != 0 {
		meant, readable := p.unusualWord(span)
		if !readable {
			p.add(sexp.NewAtom(sexp.Bad, meant, span))
			return
		}
		if meant == "" {
			return
		}
		text = meant
	}
	kind := sexp.Symbol
	if first := text[0] | 0x20; first < 'a' || first > 'z' {
		if text == "." {
			p.dot(span)
			return
		}
		kind, text = p.dialect.Classify(text, span, p.problems)
	}
	if kind == sexp.Symbol && token.traits != 0 {
		text = p.foldOnce(text)
	}
	p.add(sexp.NewAtom(kind, text, span))
}

// hashLiteral returns the boolean or character that a word spells, or Bad if it is neither.
func (d *Dialect) hashLiteral(word string) (sexp.Kind, string) {
	if d.Booleans && (strings.EqualFold(word, "#t") || strings.EqualFold(word, "#f")) {
		return sexp.Boolean, strings.ToLower(word)
	}
	name, isCharacter := strings.CutPrefix(word, `#\`)
	if !d.Characters || !isCharacter {
		return sexp.Bad, ""
	}
	switch r, size := utf8.DecodeRuneInString(name); {
	case name == "\r\n" || name == "\r":
		// A line end is one newline, however the file was saved.
		return sexp.Character, "\n"
	case size == len(name) && r != utf8.RuneError:
		return sexp.Character, name
	case strings.EqualFold(name, "space"):
		return sexp.Character, " "
	case strings.EqualFold(name, "newline"):
		return sexp.Character, "\n"
	}
	return sexp.Bad, ""
}

// unusualWord reports a word's unreadable or pasted characters, and returns what was meant.
func (p *parser) unusualWord(span source.Span) (text string, readable bool) {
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
		p.reportPasted(span, culprit, meant)
		// With a full-width parenthesis the structure is unknown, so reading stops.
		p.Cut = p.Cut || strings.ContainsAny(meant, "();")
		return meant, true
	}
	return text, true
}

func (p *parser) reportPasted(span source.Span, culprit rune, meant string) {
	advice, title := "write "+words.Clip(meant, 40), "Replace with "+words.Clip(meant, 40)
	if meant == "" {
		advice, title = "delete it", "Delete the character"
	}
	p.problems.Add(span, diag.PastedCharacter, "%s, as in text pasted from a document; %s", describe(culprit), advice).Replace(title, span, meant)
}

// foldOnce folds a name's case, once for each spelling.
func (p *parser) foldOnce(text string) string {
	name, ok := p.folded[text]
	if !ok {
		name = p.dialect.fold(text)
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
	case token.traits&hasUnusual != 0:
		_, last := utf8.DecodeLastRuneInString(text)
		text = `"` + text[size:len(text)-last] + `"`
		p.reportPasted(span, first, text)
	}
	p.add(sexp.NewAtom(kind, text, span))
}

// prefix opens the list that a prefix abbreviates. A datum comment is read the same way, and then dropped.
func (p *parser) prefix(token Token) {
	span := p.span(token)
	head := span.Text()
	if token.traits&hasUnusual != 0 {
		culprit, _ := utf8.DecodeRuneInString(head)
		head = "'"
		p.reportPasted(span, culprit, head)
	}
	kind := abbreviation
	if head == datumCommentMark {
		kind = datumComment
	}
	p.open(span, kind)
	symbol := sexp.NewAtom(sexp.Symbol, p.dialect.Prefixes[head], span)
	symbol.Flags = p.flags
	p.pending = append(p.pending, symbol)
}
