package source

import (
	"bytes"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestPositionsRoundTrip(t *testing.T) {
	long := strings.Repeat("a😀é", 400)
	file := NewFile("", "one\r\n"+long+"\rthree\n\n"+long)
	if file.LineCount() != 5 || file.LineSpan(2).Text() != "three" || file.Newline() != "\r\n" {
		t.Fatalf("%d lines, the third %q", file.LineCount(), file.LineSpan(2).Text())
	}
	for _, unit := range []Unit{UTF16, Bytes, Runes} {
		for offset := range file.Text {
			line, column := file.Position(offset, unit)
			want := unit.Width(file.Text[file.LineSpan(line).Start:offset])
			if offset != len("one\r") && (column != want || file.Offset(line, column, unit) != offset) {
				t.Fatalf("unit %d, offset %d: column %d, want %d", unit, offset, column, want)
			}
		}
	}
	if got := file.Offset(1, 2, UTF16); got != len("one\r\na") {
		t.Errorf("inside a surrogate pair: offset %d", got)
	}
}

func TestEncodingsRoundTrip(t *testing.T) {
	for name, data := range map[string]string{
		"UTF-8":             "(A) ; é",
		"UTF-8 with a mark": "\xEF\xBB\xBF(A) ; é",
		"UTF-16LE":          "\xFF\xFE(\x00A\x00)\x00 \x00;\x00 \x00\xE9\x00",
		"UTF-16BE":          "\xFE\xFF\x00(\x00A\x00)\x00 \x00;\x00 \x00\xE9",
		"unmarked UTF-16LE": "(\x00A\x00)\x00 \x00;\x00 \x00\xE9\x00",
		"Latin-1":           "(A) ; \xE9",
	} {
		text, encoding := Decode([]byte(data))
		if again, err := encoding.Encode(text); text != "(A) ; é" || string(again) != data {
			t.Errorf("%s: read as %q, written as %q, %v", name, text, again, err)
		}
	}
	var every []byte
	for b := 1; b < 256; b++ {
		every = append(every, byte(b))
	}
	text, encoding := Decode(every)
	if again, err := encoding.Encode(text); !utf8.ValidString(text) || !bytes.Equal(again, every) {
		t.Errorf("a code page loses bytes: %q, %v", again, err)
	}
	text, encoding = Decode([]byte("\xFF\xFE;\x00\x00\xD8"))
	if _, err := encoding.Encode(text); err == nil {
		t.Error("half a surrogate pair would be lost without an error")
	}
}
