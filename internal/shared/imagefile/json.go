package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
)

const (
	// maxNesting is jsontext's own limit. It is checked here first, so that the error can state it.
	maxNesting = 10_000
	// maxKept is how many bytes of a wrong literal an error quotes.
	maxKept = 64
)

// A decoder reads JSON with jsontext, and adds what a user needs in an error: the line and column,
// and the name of what was found there.
//
// jsontext gives places only as byte offsets, and the input is a stream that cannot be read again.
// So the decoder keeps a cursor at the start of the current token, counts lines as the cursor
// moves, and holds a copy of the text from the cursor on.
//
// Only the first error is kept, and nothing is read after it. So callers need not check each call.
type decoder struct {
	tokens *jsontext.Decoder
	err    error

	in    io.Reader
	inErr error // what ended the input, which may be io.EOF
	given int64 // how many bytes jsontext has had

	cursor int64        // as a byte offset
	place  place        // of the cursor
	ahead  bytes.Buffer // the text from the cursor on
}

// A place counts from 1, and its column is in characters.
type place struct{ line, column int }

// after returns the place that follows a text which starts at p.
func (p place) after(text []byte) place {
	for _, b := range text {
		if b == '\n' {
			p = place{p.line + 1, 1}
		} else if utf8.RuneStart(b) {
			p.column++
		}
	}
	return p
}

func newDecoder(in io.Reader) *decoder {
	d := &decoder{in: in, place: place{1, 1}}
	// What stands under an ignored key must not stop an image from opening. The method record still
	// refuses a repeat of a key that matters.
	d.tokens = jsontext.NewDecoder(d, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return d
}

// Read feeds jsontext. It keeps maxKept bytes further on in the input, so that an error can quote a
// literal of which jsontext has seen only the start.
func (d *decoder) Read(p []byte) (int, error) {
	seen := int(d.given - d.cursor)
	if lacking := seen + len(p) + maxKept - d.ahead.Len(); lacking > 0 && d.inErr == nil {
		_, d.inErr = io.CopyN(&d.ahead, d.in, int64(lacking))
	}
	n := copy(p, d.ahead.Bytes()[seen:])
	d.given += int64(n)
	if n > 0 {
		return n, nil
	}
	if d.inErr != io.EOF {
		d.fail(d.place.after(d.ahead.Bytes()), "%w", d.inErr)
	}
	return 0, d.inErr
}

func (d *decoder) fail(at place, format string, args ...any) {
	if d.err == nil {
		d.err = fmt.Errorf("line %d, column %d: %w", at.line, at.column, fmt.Errorf(format, args...))
	}
}

func (d *decoder) advance(count int) {
	d.place = d.place.after(d.ahead.Next(count))
	d.cursor += int64(count)
}

// next moves the cursor past the last token read and any white space, and returns the kind of the
// next token. The kind is invalid if the text is not JSON there.
func (d *decoder) next() jsontext.Kind {
	if d.err != nil {
		return jsontext.KindInvalid
	}
	kind := d.tokens.PeekKind()
	text := d.ahead.Bytes()
	count := int(max(d.tokens.InputOffset()-d.cursor, 0))
	for count < len(text) && (text[count] == ' ' || text[count] == '\n' || text[count] == '\r' || text[count] == '\t') {
		count++
	}
	d.advance(count)
	return kind
}

// passSeparator moves the cursor past a comma or a colon, which jsontext does not count as tokens.
// It reports whether the cursor was at one.
func (d *decoder) passSeparator(separator byte) bool {
	if d.ahead.Len() == 0 || d.ahead.Bytes()[0] != separator {
		return false
	}
	d.advance(1)
	return true
}

// literal reads a number, true, false or null. It returns nil if anything else comes next.
// The text lasts until the next read.
func (d *decoder) literal() []byte {
	kind := d.next()
	if kind != '0' && kind != 't' && kind != 'f' && kind != 'n' {
		return nil
	}
	text, err := d.tokens.ReadValue()
	// To jsontext, 007 is a good 0 with no comma after it. To a user it is one wrong number.
	if err != nil || len(literalAt(d.ahead.Bytes()[len(text):])) > 0 {
		return nil
	}
	return text
}

// literalAt returns the start of a text that looks like one number or word, up to maxKept bytes.
func literalAt(text []byte) []byte {
	text = text[:min(len(text), maxKept)]
	for i, b := range text {
		isLetter := 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
		if !isLetter && (b < '0' || b > '9') && b != '-' && b != '+' && b != '.' {
			return text[:i]
		}
	}
	return text
}

// foundValue names what stands at the cursor in place of a value.
func (d *decoder) foundValue() string {
	switch literal := literalAt(d.ahead.Bytes()); len(literal) {
	case 0:
		return d.found()
	case maxKept:
		return string(literal) + "…"
	default:
		return string(literal)
	}
}

// found names what stands at the cursor, by its first byte.
func (d *decoder) found() string {
	if d.ahead.Len() == 0 {
		return "the end of the text"
	}
	switch b := d.ahead.Bytes()[0]; {
	case b == '"':
		return "a string"
	case b == '[':
		return "a list"
	case b == '{':
		return "an object"
	case b < ' ' || b > '~':
		return fmt.Sprintf("the byte 0x%02X", b)
	default:
		return fmt.Sprintf("%q", rune(b))
	}
}

// token reads the bracket or string that next has found. Only a string can still be wrong.
func (d *decoder) token() jsontext.Token {
	token, err := d.tokens.ReadToken()
	wrong, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	if isSyntax && !errors.Is(err, io.ErrUnexpectedEOF) && d.ahead.Bytes()[wrong.ByteOffset-d.cursor] == '\\' {
		d.fail(d.place, "the string has an invalid escape")
	} else if err != nil {
		d.fail(d.place, "the string is not closed on its line, or has a control character")
	}
	return token
}

// items reads a list or an object, calls item at the start of each of its items, and counts them.
func (d *decoder) items(what, expected string, opener, closer jsontext.Kind, item func(index int)) (count int) {
	if d.next() != opener {
		d.fail(d.place, "%s must be %s, found %s", what, expected, d.foundValue())
		return 0
	}
	if d.tokens.StackDepth() == maxNesting {
		d.fail(place{d.place.line, d.place.column + 1}, "the nesting is deeper than %d, the limit", maxNesting)
		return 0
	}
	d.token()
	for ; d.next() != closer; count++ {
		separated := count == 0 || d.passSeparator(',')
		if !separated {
			d.fail(d.place, "expected ',' or %q in %s, found %s", rune(closer), what, d.found())
		}
		d.next()
		if d.err != nil {
			return count
		}
		item(count)
	}
	d.token()
	return count
}

func (d *decoder) list(what string, item func(index int)) (count int) {
	return d.items(what, "a list", '[', ']', item)
}

// record reads an object that has each of the keys once. It passes over the values of other keys,
// unless they are among the optional ones.
func (d *decoder) record(what string, keys []string, value func(key string), optional ...string) {
	d.next()
	start := d.place
	missing := slices.Clone(keys)
	d.items(what, "a JSON object", '{', '}', func(int) {
		at := d.place
		if d.next() != '"' {
			d.fail(at, "expected a key in %s, found %s", what, d.found())
			return
		}
		key := d.token().String()
		d.next()
		hasColon := d.passSeparator(':')
		if !hasColon {
			d.fail(d.place, "expected ':' after the key, found %s", d.found())
		}
		if i := slices.Index(missing, key); i >= 0 {
			missing = slices.Delete(missing, i, i+1)
			value(key)
		} else if slices.Contains(keys, key) {
			d.fail(at, "%s has the key %q twice", what, key)
		} else if slices.Contains(optional, key) {
			value(key)
		} else {
			d.skipValue()
		}
	})
	if len(missing) > 0 {
		d.fail(start, "%s lacks the key %q", what, missing[0])
	}
}

// skipValue passes over a value. jsontext's SkipValue would leave the cursor behind, and so hold the
// whole value in memory.
func (d *decoder) skipValue() {
	switch d.next() {
	case '"':
		d.token()
	case '[':
		d.list("a list", func(int) { d.skipValue() })
	case '{':
		d.record("an object", nil, nil)
	default:
		text := d.literal()
		if text == nil {
			d.fail(d.place, "expected a value, found %s", d.foundValue())
		}
	}
}
