package fm8502

import (
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"sync"
	"unicode/utf8"
)

const (
	endOfText  = -1
	maxNesting = 10_000
	maxKept    = 64 // bytes of a key or literal; the keys and words of an image are shorter
)

var jsonNumber = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][-+]?[0-9]+)?$`)
})

// A scanner reads JSON as a stream, in constant memory, and knows its line and column. After its
// first error it sees only the end of the text.
//
// It stands in for jsontext.Decoder, which buffers each token whole and gives places only as byte
// offsets. Measured on an image with a 32 MiB string under an ignored key, the decoder allocated
// 128 MiB and the scanner 30 KiB. On 2^22 words of memory the decoder took 1.5 times the CPU time
// if they count upwards, and 3 times if they are zeros, as stacks are.
type scanner struct {
	in     io.Reader
	buffer [4096]byte
	unread []byte // the rest of buffer, from next on
	next   int    // the next byte, or endOfText
	place  place  // of next
	depth  int
	kept   []byte
	err    error
}

type place struct{ line, column int }

func newScanner(in io.Reader) *scanner {
	s := &scanner{in: in, place: place{line: 1}}
	s.advance()
	return s
}

func (s *scanner) fail(at place, format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf("line %d, column %d: %w", at.line, at.column, fmt.Errorf(format, args...))
	}
	s.next, s.unread = endOfText, nil
}

func (s *scanner) advance() {
	if s.next == '\n' {
		s.place = place{line: s.place.line + 1}
	}
	if len(s.unread) > 1 {
		s.unread = s.unread[1:]
	} else {
		filled := s.fill()
		if !filled {
			return
		}
	}
	s.next = int(s.unread[0])
	if utf8.RuneStart(s.unread[0]) {
		s.place.column++
	}
}

// fill reads more of the input, or moves to the end of the text.
func (s *scanner) fill() bool {
	if s.next == endOfText {
		return false
	}
	n, err := io.ReadAtLeast(s.in, s.buffer[:], 1)
	s.unread = s.buffer[:n]
	if err != nil {
		s.next, s.unread = endOfText, nil
		s.place.column++
		if err != io.EOF {
			s.fail(s.place, "%w", err)
		}
	}
	return err == nil
}

// peek passes over white space and returns the next byte.
func (s *scanner) peek() int {
	for s.next == ' ' || s.next == '\n' || s.next == '\r' || s.next == '\t' {
		s.advance()
	}
	return s.next
}

// accept moves past white space and then b, and reports whether b was there.
func (s *scanner) accept(b int) bool {
	s.peek()
	if s.next != b {
		return false
	}
	s.advance()
	return true
}

// describe names what comes next, for an error.
func (s *scanner) describe() string {
	b := s.peek()
	switch {
	case b == endOfText:
		return "the end of the text"
	case b == '"':
		return "a string"
	case b == '[':
		return "a list"
	case b == '{':
		return "an object"
	case b < ' ' || b > '~':
		return fmt.Sprintf("the byte 0x%02X", b)
	}
	return fmt.Sprintf("%q", rune(s.next))
}

// found names a literal just read, or what stands in its place.
func (s *scanner) found(literal []byte) string {
	if len(literal) == 0 {
		return s.describe()
	}
	if len(literal) == maxKept {
		return string(literal) + "…"
	}
	return string(literal)
}

// keep moves past a byte of a key or literal.
func (s *scanner) keep() {
	if len(s.kept) < maxKept {
		s.kept = append(s.kept, byte(s.next))
	}
	s.advance()
}

// literal reads what could be a number, true, false or null. The text lasts until the next read.
func (s *scanner) literal() (start place, text []byte) {
	s.peek()
	start = s.place
	s.kept = s.kept[:0]
	for b := s.next; '0' <= b && b <= '9' || 'a' <= b|0x20 && b|0x20 <= 'z' || b == '-' || b == '+' || b == '.'; b = s.next {
		s.keep()
	}
	return start, s.kept
}

// plainWords is a shortcut through a long list. While words has spare capacity, it appends each
// word that has a comma straight after it, as far as the buffer goes.
func (s *scanner) plainWords(words []uint32) []uint32 {
	text, start := s.unread, 0
	for i := 0; i < len(text)-1 && len(words) < cap(words); i++ {
		if text[i] == ' ' && i == start {
			start++
		} else if text[i] == ',' {
			word, ok := parseWord(text[start:i])
			if !ok {
				break
			}
			words = append(words, word)
			start = i + 1
		} else if text[i] < '0' || text[i] > '9' {
			break
		}
	}
	if last := start - 1; last >= 0 {
		s.next, s.unread = int(text[last]), text[last:]
		s.place.column += last
		s.advance()
	}
	return words
}

// quoted reads a string, and returns it if it is short enough to be a key of an image.
func (s *scanner) quoted() (text string) {
	start := s.place
	s.kept = s.kept[:0]
	s.keep()
	for s.next != '"' {
		if s.next == '\\' {
			s.keep()
		}
		if s.next < ' ' {
			s.fail(start, "the string is not closed on its line, or has a control character")
			return ""
		}
		s.keep()
	}
	s.keep()
	if len(s.kept) >= maxKept {
		return ""
	}
	if err := json.Unmarshal(s.kept, &text); err != nil {
		s.fail(start, "the string has an invalid escape")
	}
	return text
}

// sequence reads the items between two brackets, and counts them.
func (s *scanner) sequence(what, kind string, opener, closer int, item func(index int)) (count int) {
	opened := s.accept(opener)
	if !opened {
		start, text := s.literal()
		s.fail(start, "%s must be %s, found %s", what, kind, s.found(text))
	}
	s.depth++
	if s.depth > maxNesting {
		s.fail(s.place, "the nesting is deeper than %d, the limit", maxNesting)
	}
	for ; s.err == nil; count++ {
		closed := s.accept(closer)
		if closed {
			break
		}
		if count > 0 {
			separated := s.accept(',')
			if !separated {
				s.fail(s.place, "expected ',' or %q in %s, found %s", rune(closer), what, s.describe())
			}
		}
		s.peek()
		item(count)
	}
	s.depth--
	return count
}

func (s *scanner) list(what string, item func(index int)) (count int) {
	return s.sequence(what, "a list", '[', ']', item)
}

// record reads an object that has each of the keys once. It passes over the values of other keys.
func (s *scanner) record(what string, keys []string, value func(key string)) {
	s.peek()
	start := s.place
	missing := slices.Clone(keys)
	s.sequence(what, "a JSON object", '{', '}', func(int) {
		at := s.place
		if s.next != '"' {
			s.fail(at, "expected a key in %s, found %s", what, s.describe())
		}
		key := s.quoted()
		hasColon := s.accept(':')
		if !hasColon {
			s.fail(s.place, "expected ':' after the key, found %s", s.describe())
		}
		if i := slices.Index(missing, key); i >= 0 {
			missing = slices.Delete(missing, i, i+1)
			value(key)
		} else if slices.Contains(keys, key) {
			s.fail(at, "%s has the key %q twice", what, key)
		} else {
			s.skipValue()
		}
	})
	if len(missing) > 0 {
		s.fail(start, "%s lacks the key %q", what, missing[0])
	}
}

func (s *scanner) skipValue() {
	s.peek()
	switch s.next {
	case '"':
		s.quoted()
	case '[':
		s.list("a list", func(int) { s.skipValue() })
	case '{':
		s.record("an object", nil, nil)
	default:
		start, text := s.literal()
		if len(text) == maxKept {
			text = append(text, '0') // A long number may have been cut after its point or exponent.
		}
		if !slices.Contains([]string{"true", "false", "null"}, string(text)) && !jsonNumber().Match(text) {
			s.fail(start, "expected a value, found %s", s.found(s.kept))
		}
	}
}
