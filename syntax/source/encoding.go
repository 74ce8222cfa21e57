package source

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// An Encoding is how a file was stored. The zero Encoding is plain UTF-8.
type Encoding struct {
	mark   string            // the byte-order mark, if there was one
	wide   encoding.Encoding // UTF-16 or UTF-32
	legacy bool              // one byte a character
	lossy  bool              // decoding replaced bytes, so encoding cannot restore them
}

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)

	// The mark of UTF-32LE starts with that of UTF-16LE, so it comes first.
	marked = []Encoding{
		{mark: "\xEF\xBB\xBF"},
		{mark: "\xFF\xFE\x00\x00", wide: utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{mark: "\x00\x00\xFE\xFF", wide: utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{mark: "\xFF\xFE", wide: utf16LE},
		{mark: "\xFE\xFF", wide: utf16BE},
	}
)

// Decode turns a file's bytes into UTF-8. What is neither marked nor valid Unicode is read as
// Windows-1252. Piton's own syntax is ASCII, so a wrong one-byte code page garbles only the
// display of comments, and Encode gives the same bytes back.
func Decode(data []byte) (string, Encoding) {
	enc := detect(data)
	data = data[len(enc.mark):]
	switch {
	case enc.wide != nil:
		text, _ := enc.wide.NewDecoder().Bytes(data) // bad units become U+FFFD, never an error
		again, _ := enc.wide.NewEncoder().Bytes(text)
		enc.lossy = !bytes.Equal(again, data)
		return string(text), enc
	case utf8.Valid(data):
		return string(data), enc
	}
	enc.legacy = true
	var text strings.Builder
	for _, b := range data {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b)
		}
		text.WriteRune(r)
	}
	return text.String(), enc
}

func detect(data []byte) Encoding {
	for _, enc := range marked {
		if bytes.HasPrefix(data, []byte(enc.mark)) {
			return enc
		}
	}
	// Unmarked UTF-16 of mostly ASCII text has a zero in every other byte.
	sample := data[:min(len(data), 4096)]
	var zeros [2]int
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch quarter := len(sample) / 4; {
	case zeros[1] > quarter && zeros[0] < zeros[1]/8+1:
		return Encoding{wide: utf16LE}
	case zeros[0] > quarter && zeros[1] < zeros[0]/8+1:
		return Encoding{wide: utf16BE}
	}
	return Encoding{}
}

// Encode is the inverse of Decode.
func (enc Encoding) Encode(text string) ([]byte, error) {
	out := []byte(enc.mark)
	switch {
	case enc.lossy:
		return nil, fmt.Errorf("the file is not valid %v, and rewriting it would lose bytes", enc.wide)
	case enc.wide != nil:
		body, err := enc.wide.NewEncoder().Bytes([]byte(text))
		return append(out, body...), err
	case !enc.legacy:
		return append(out, text...), nil
	}
	for _, r := range text {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok && r > 0xFF {
			return nil, fmt.Errorf("the file's code page has no %q", r)
		}
		if !ok {
			b = byte(r)
		}
		out = append(out, b)
	}
	return out, nil
}
