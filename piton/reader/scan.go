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
	Open
	Close
	// Prefix is one of ' ` , and ,@
	Prefix
	// Word is a name, a number or a dot.
	Word
	Text
	Comment
)

// traits are what the scanner noticed in passing, so that plain words need no second look.
type traits uint8

const (
	hasLower traits = 1 << iota
	hasExotic
	unterminated
)

// A Token is a stretch of text.
type Token struct {
	Kind       TokenKind
	traits     traits
	Start, End int32
}

// Tokens yields the tokens of any text, comments included.
func Tokens(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		s := scanner{text: text}
		for token := s.next(); token.Kind != end && yield(token); token = s.next() {
		}
	}
}

type class uint8

const (
	plain class = iota
	lower
	exotic // a control character, or part of a character beyond ASCII
	escape // # | and \ may change how the next bytes are read
	space
	delimiter
)

var classes = func() (table [256]class) {
	for c := range table {
		switch {
		case strings.ContainsRune(" \t\n\r\f\v", rune(c)):
			table[c] = space
		case strings.ContainsRune("()'`,\";", rune(c)):
			table[c] = delimiter
		case strings.ContainsRune(`#|\`, rune(c)):
			table[c] = escape
		case c < ' ' || c > '~':
			table[c] = exotic
		case c >= 'a' && c <= 'z':
			table[c] = lower
		}
	}
	return table
}()

type scanner struct {
	text string
	at   int
	// noTextEnd remembers a failed search for a closing quote, which keeps scanning linear.
	noTextEnd bool
}

func (s *scanner) next() Token {
	text, at := s.text, s.at
	for at < len(text) {
		if c := classes[text[at]]; c == space {
			at++
		} else if c != exotic {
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
	case '\'', '`':
		token.Kind = Prefix
	case ',':
		if token.Kind = Prefix; strings.HasPrefix(text[at:], ",@") {
			s.at++
		}
	case ';':
		for token.Kind = Comment; s.at < len(text) && text[s.at] != '\n' && text[s.at] != '\r'; {
			s.at++
		}
	case '"':
		token.Kind, token.traits = Text, s.scanText()
	default:
		token.Kind, token.traits = s.scanOther(at)
	}
	token.End = int32(s.at)
	return token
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

func (s *scanner) scanOther(at int) (TokenKind, traits) {
	if c := s.text[at]; c == '#' && strings.HasPrefix(s.text[at:], "#|") {
		return Comment, s.scanBlockComment(at + 2)
	} else if c >= utf8.RuneSelf {
		switch r, size := utf8.DecodeRuneInString(s.text[at:]); lookalikes[r] {
		case "'":
			s.at = at + size
			return Prefix, hasExotic
		case `"`:
			return Text, s.scanCurlyText(at + size)
		}
	}
	return Word, s.scanWord(at)
}

func (s *scanner) scanWord(at int) (seen traits) {
	text, start := s.text, at
scan:
	for ; at < len(text); at++ {
		switch classes[text[at]] {
		case plain:
		case lower:
			seen |= hasLower
		case exotic:
			if s.blank(at) > 0 {
				break scan
			}
			seen |= hasExotic
		case escape:
			if strings.HasPrefix(text[at:], "#|") {
				break scan
			}
			at += escaped(text[start:at], text[at:])
		default:
			break scan
		}
	}
	s.at = at
	return seen
}

// escaped returns how many bytes after a | or \ belong to the word whatever they are. Event
// files hold Lisp such as #\( and |a name|, whose parentheses must not count.
func escaped(before, rest string) int {
	switch {
	case before == "#" && rest[0] == '\\' && len(rest) > 1 && classes[rest[1]] == delimiter:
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
	for at := s.at; at < len(s.text) && !s.noTextEnd; at++ {
		switch s.text[at] {
		case '\\':
			at++
		case '"':
			s.at = at + 1
			return 0
		}
	}
	s.noTextEnd = true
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
			return hasExotic
		}
	}
	s.scanWord(at)
	return hasExotic | unterminated
}
