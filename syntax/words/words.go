// Package words helps to write the English of messages, so that they all read alike.
//
// Its functions are independent. [Count], [Number] and [List] phrase quantities and lists, [Nearest]
// finds the name for a "did you mean", and [Clip] and [Printable] make users' text safe to show.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Integer is any count.
type Integer interface {
	~int | ~int32 | ~int64 | ~uint32 | ~uint64
}

// Number groups the digits of n in threes, from five digits up.
func Number[N Integer](n N) string { return Grouped(fmt.Sprint(n)) }

// Grouped puts commas into a string of digits that has five or more.
func Grouped(digits string) string {
	if len(digits) < 5 || digits[0] == '-' {
		return digits
	}
	var out strings.Builder
	for i := range len(digits) {
		if i > 0 && (len(digits)-i)%3 == 0 {
			out.WriteByte(',')
		}
		out.WriteByte(digits[i])
	}
	return out.String()
}

// Count returns "1 word" or "2 words".
func Count[N Integer](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return Number(n) + " " + noun + "s"
}

// List returns "A, B or C", with the given conjunction.
func List(items []string, conjunction string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	last := len(items) - 1
	return strings.Join(items[:last], ", ") + " " + conjunction + " " + items[last]
}

// Clip shortens text to about limit bytes.
func Clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	for limit > 0 && !utf8.RuneStart(text[limit]) {
		limit--
	}
	return text[:limit] + "…"
}

// Printable escapes the characters that a terminal would obey instead of showing,
// except for tabs. It spells a byte that is part of no character in hexadecimal.
func Printable(text string) string {
	hidden := func(r rune) bool {
		if r < utf8.RuneSelf {
			return r != '\t' && unicode.IsControl(r)
		}
		return unicode.IsControl(r) || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
	}
	if !strings.ContainsFunc(text, hidden) && utf8.ValidString(text) {
		return text
	}
	var out strings.Builder
	for i, r := range text {
		switch {
		case hidden(r):
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		case r == utf8.RuneError && !strings.HasPrefix(text[i:], string(utf8.RuneError)):
			fmt.Fprintf(&out, `\x%02x`, text[i])
		default:
			out.WriteRune(r)
		}
	}
	return out.String()
}

// InCaseOf returns an upper-case text in lower case if model is written in lower case.
func InCaseOf(model, text string) string {
	if strings.ContainsFunc(model, unicode.IsLower) && !strings.ContainsFunc(model, unicode.IsUpper) {
		return strings.Map(func(r rune) rune {
			if r < utf8.RuneSelf {
				return unicode.ToLower(r)
			}
			return r
		}, text)
	}
	return text
}
