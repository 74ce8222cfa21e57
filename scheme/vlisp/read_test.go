package vlisp_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
)

func TestSourceAndReadGiveTheSameDatum(t *testing.T) {
	for text, want := range map[string]string{
		"(a'b c,d e`f g,@h i' 'j)":     "(a'b c,d e`f g,@h i' (quote j))",
		"(a#|b|#c #\\D#|e|#)":          `(a c #\D)`,
		`(#\' #\, #\(a)`:               `(#\' #\, #\( a)`,
		"(#\\\na #\\\r\nb #\\\rc)":     `(#\newline a #\newline b #\newline c)`,
		`(#\x "\x41;\x4a;\x4B;\\x41")`: `(#\x "AJK\\x41")`,
		"(\uFEFFa \uFEFF1)":            "(a 1)",
	} {
		expectAnswer(t, "'"+text, want, machine.Config{})
		expectAnswer(t, "(read)", want, machine.Config{Input: strings.NewReader(text)})
	}
}

func TestReadAtTheStartOfAFile(t *testing.T) {
	for _, start := range []string{"\uFEFF", "#!/bin/x (\n", "\uFEFF#!/bin/x\r\n", "#!\r", "\uFEFF; a\n"} {
		expectAnswer(t, "(list (read) (read) (read))", "((a) #t #<eof>)", machine.Config{Input: strings.NewReader(start + "(a)#t")})
	}
	// These letters start with the same bytes as the mark.
	expectAnswer(t, "(read)", "(\uFEFB \uFB01)", machine.Config{Input: strings.NewReader("(\uFEFB \uFB01)")})
	for input, want := range map[string]string{
		"\xff\xfea\x00": "UTF-16", "\xfe\xff\x00a": "UTF-16", "\x00\x00\xfe\xff": "UTF-32", "\n#!x": "does not know the syntax",
		`"\x4;"`: "hexadecimal", `"\x41"`: "hexadecimal", `"\x-1;"`: "hexadecimal", `"\x.#;"`: "hexadecimal",
	} {
		failure := run(t, "(read)", machine.Config{Input: strings.NewReader(input)}).failure
		if failure == nil || !strings.Contains(failure.Message, want) {
			t.Errorf("reading %q fails with %v, want %q", input, failure, want)
		}
	}
}

// Whatever a source file may quote, read gives as the same datum.
func TestReadAgreesWithTheSourceReader(t *testing.T) {
	pieces := strings.Split("a_B_1_-_+_._'_`_,_@_ _ _\n_\r\n_\t_\f_\v_#\\_#t_#x_#e_#d_#_|_\\_#|c|#_#;_;c\n_(a)_[b]_#(1)_\"s\"_space", "_")
	random := rand.New(rand.NewPCG(1, 2))
	for compared := 0; compared < 400; {
		text := "("
		for range 1 + random.IntN(7) {
			text += pieces[random.IntN(len(pieces))]
		}
		text += " )"
		if len(check("'"+text).Diagnostics) > 0 {
			continue
		}
		compared++
		expectAnswer(t, "(equal? (read) '"+text+")", "#t", machine.Config{Input: strings.NewReader(text)})
	}
}
