package reader

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"
)

// TokenKind tells the sorts of token apart.
type TokenKind uint8

// The kinds of token. Only white space lies between tokens.
const (
	end TokenKind = iota
	// Open is ( and, where the dialect has them, [ or #(.
	Open
	Close
	// Prefix is one of the dialect's prefixes, such as a quote, or the #; of a datum comment.
	Prefix
	// Word is a dot, or any atom but a string.
	Word
	// Text is a string.
	Text
	// Comment runs from ; to the end of the line, or from #| to its |#. A first line that starts
	// with #! is one too.
	Comment
)

// traits are what the scanner noticed in passing, so that plain words need no second look.
type traits uint8

const (
	needsFolding traits = 1 << iota
	hasUnusual
	unterminated
	crossesLines
)

// A Token is a stretch of text.
type Token struct {
	Kind       TokenKind
	traits     traits
	Start, End int32
}

// Tokens yields the tokens of any text, comments included.
func (r *Reader) Tokens(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		s := scanner{Reader: r, text: text}
		for token := s.next(); token.Kind != end && yield(token); token = s.next() {
		}
	}
}

type class uint8

const (
	plain     class = iota
	otherCase       // a letter that folding changes
	unusual         // a control character, or part of a character beyond ASCII
	escape          // # | and \ may change how the next bytes are read
	space
	delimiter
)

// byteClasses tells the scanner what each byte means inside a word.
func byteClasses(d *Dialect) (table [256]class) {
	for c := range table {
		switch {
		case strings.ContainsRune(" \t\n\r\f\v", rune(c)):
			table[c] = space
		case strings.ContainsRune(`()";`+d.Delimiters, rune(c)), d.Brackets && (c == '[' || c == ']'):
			table[c] = delimiter
		case strings.ContainsRune(`#|\`, rune(c)):
			table[c] = escape
		case c < ' ' || c > '~':
			table[c] = unusual
		case d.LowerCase && c >= 'A' && c <= 'Z', !d.LowerCase && c >= 'a' && c <= 'z':
			table[c] = otherCase
		}
	}
	return table
}

type scanner struct {
	*Reader
	text string
	at   int
	// noTextEndBefore is where a failed search for a closing quote stopped, which keeps scanning linear.
	noTextEndBefore int
	// oneLineTexts makes a string that is still open at the end of its line one that never ends.
	oneLineTexts bool
}

func (s *scanner) next() Token {
	text, at := s.text, s.at
	classes := &s.classes
	for at < len(text) {
		if c := classes[text[at]]; c == space {
			at++
		} else if c != unusual {
			break
		} else if size := s.blank(at); size > 0 {
			at += size
		} else {
			break
		}
	}
	if at == len(text) {
		s.at = at
		return Token{Start: int32(at), End: int32(at)}
	}
	token := Token{Start: int32(at)}
	s.at = at + 1
	switch text[at] {
	case '(':
		token.Kind = Open
	case ')':
		token.Kind = Close
	case ';':
		token.Kind = Comment
		s.skipLine()
	case '"':
		token.Kind, token.traits = Text, s.scanText()
	default:
		if s.startsWordOnly[text[at]] {
			token.Kind, token.traits = Word, s.scanWord(at)
		} else {
			token.Kind, token.traits = s.scanOther(at)
		}
	}
	token.End = int32(s.at)
	return token
}

// skipLine moves to the end of the line.
func (s *scanner) skipLine() {
	for s.at < len(s.text) && s.text[s.at] != '\n' && s.text[s.at] != '\r' {
		s.at++
	}
}

// blank returns the size of the unusual white space at an offset, or 0. A byte-order mark is
// blank anywhere, since joining files moves it, and so is the Ctrl-Z that ends a DOS file.
func (s *scanner) blank(at int) int {
	r, size := utf8.DecodeRuneInString(s.text[at:])
	if unicode.IsSpace(r) || r == '\uFEFF' || r == 0x1A && len(s.text)-at <= 128 && strings.Trim(s.text[at:], "\x1a \r\n") == "" {
		return size
	}
	return 0
}

// scanOther reads a token whose first byte means what the dialect says.
func (s *scanner) scanOther(at int) (TokenKind, traits) {
	rest := s.text[at:]
	if strings.HasPrefix(rest, "#|") {
		return Comment, s.scanBlockComment(at + 2)
	}
	// An editor may leave the byte-order mark in the text that it sends.
	if strings.HasPrefix(rest, "#!") && (at == 0 || s.text[:at] == "\uFEFF") {
		s.skipLine()
		return Comment, 0
	}
	for _, mark := range s.marks {
		if mark.text[0] == rest[0] && strings.HasPrefix(rest, mark.text) {
			s.at = at + len(mark.text)
			return mark.kind, 0
		}
	}
	switch {
	case s.dialect.Characters && strings.HasPrefix(rest, `#\`):
		return Word, s.scanCharacter(at + 2)
	case s.classes[rest[0]] == delimiter:
		return Word, 0
	case rest[0] >= utf8.RuneSelf:
		r, size := utf8.DecodeRuneInString(rest)
		if lookalikes[r] == "'" && s.dialect.Prefixes["'"] != "" {
			s.at = at + size
			return Prefix, hasUnusual
		}
		if lookalikes[r] == `"` {
			return Text, s.scanCurlyText(at + size)
		}
	}
	return Word, s.scanWord(at)
}

// scanCharacter reads what follows #\, which may be a delimiter, a space or a line end.
func (s *scanner) scanCharacter(at int) traits {
	s.at = at
	if at == len(s.text) {
		return 0
	}
	if strings.HasPrefix(s.text[at:], "\r\n") {
		s.at += 2
		return 0
	}
	switch s.classes[s.text[at]] {
	case delimiter, space:
		s.at++
		return 0
	case escape:
		at++
	}
	return s.scanWord(at)
}

func (s *scanner) scanWord(at int) (seen traits) {
	text, start := s.text, at
	classes := &s.classes
scan:
	for ; at < len(text); at++ {
		switch classes[text[at]] {
		case plain:
		case otherCase:
			seen |= needsFolding
		case unusual:
			if s.blank(at) > 0 {
				break scan
			}
			seen |= hasUnusual
		case escape:
			if strings.HasPrefix(text[at:], "#|") {
				break scan
			}
			if s.dialect.LispEscapes {
				at += s.escaped(text[start:at], text[at:])
			}
		default:
			break scan
		}
	}
	s.at = at
	return seen
}

// escaped returns how many bytes after a | or \ belong to the word whatever they are.
func (s *scanner) escaped(before, rest string) int {
	switch {
	case before == "#" && rest[0] == '\\' && len(rest) > 1 && s.classes[rest[1]] == delimiter:
		return 1
	case before == "" && rest[0] == '|' && !strings.HasPrefix(rest, "|#"):
		nearby := rest[1:min(len(rest), 80)]
		if at := strings.IndexAny(nearby, "|\r\n"); at >= 0 && nearby[at] == '|' {
			return at + 1
		}
	}
	return 0
}

func (s *scanner) scanBlockComment(at int) traits {
	for depth := 1; at+1 < len(s.text); at++ {
		switch s.text[at : at+2] {
		case "#|":
			depth++
			at++
		case "|#":
			depth--
			at++
		}
		if depth == 0 {
			s.at = at + 1
			return 0
		}
	}
	s.at = len(s.text)
	return unterminated
}

// scanText reads a string. One that never ends is cut at the next delimiter, so that the rest
// of the file is still read.
func (s *scanner) scanText() traits {
	var found traits
	at := s.at
	if at <= s.noTextEndBefore {
		s.scanWord(s.at)
		return unterminated
	}
	for ; at < len(s.text) && !(s.oneLineTexts && found != 0); at++ {
		switch s.text[at] {
		case '\\':
			at++
		case '\n', '\r':
			found = crossesLines
		case '"':
			s.at = at + 1
			return found
		}
	}
	s.noTextEndBefore = at
	s.scanWord(s.at)
	return unterminated
}

func (s *scanner) scanCurlyText(at int) traits {
	for i, r := range s.text[at:min(len(s.text), at+256)] {
		if r == '\n' || r == '\r' {
			break
		}
		if r == '"' || lookalikes[r] == `"` {
			s.at = at + i + utf8.RuneLen(r)
			return hasUnusual
		}
	}
	s.scanWord(at)
	return hasUnusual | unterminated
}
