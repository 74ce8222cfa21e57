package schemelang

import (
	"strings"
	"testing"
)

func TestScannerFindsTheFirstForm(t *testing.T) {
	const open, nothing = "<open>", "<nothing>"
	for text, want := range map[string]string{
		"1 2\n": "1", "(a\n b) c\n": "(a\n b)", "; (\n'\n#(x)\n": "'\n#(x)", `(f #\( ")" #\))` + "\n": `(f #\( ")" #\))`,
		"(f \"a)\nb\\\"\n\") 1\n": "(f \"a)\nb\\\"\n\")", "#| (\n#| |#\n|# x\n": "x", "#;(a\nb) #; #; c d e\n": "e", "' #;a b\n": "' #;a b",
		"[a #;b]\n": "[a #;b]", ") 1\n": ")",
		"(a\n": open, "'\n": open, "\"a\n": open, "#| a\n": open, "#;\n": open,
		"\n; a\n": nothing, "#| a\n|#\n": nothing, "#;(a)\n": nothing,
	} {
		scan, given, got := NewScanner(), "", ""
		for line := range strings.Lines(text) {
			given += line
			start, end := scan(given)
			if end >= 0 {
				got = given[start:end]
				break
			}
			got = map[bool]string{true: open, false: nothing}[start >= 0]
		}
		if got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}
