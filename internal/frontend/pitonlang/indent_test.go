package pitonlang

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/syntax/source"
)

// Each line of a formatted file, typed with nothing after it, gets the indentation that it has.
func TestTypingGivesTheFormattersLayout(t *testing.T) {
	paths, _ := filepath.Glob("../../../examples/*.piton")
	if len(paths) == 0 {
		t.Fatal("no examples")
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		lines := strings.Split(string(text), "\n")
		for i, line := range lines {
			own := strings.TrimLeft(line, " ")
			if !strings.HasPrefix(own, "(") {
				continue
			}
			typed := strings.Join(append(lines[:i:i], "         "+own), "\n")
			got, ok := Language{}.Indent(source.NewFile(path, typed), i)
			if want := len(line) - len(own); !ok || got != want {
				t.Errorf("%s:%d: column %d, %v; want %d", path, i+1, got, ok, want)
			}
		}
	}
}

func TestIndentOfANewLine(t *testing.T) {
	for text, want := range map[string]int{
		"(GCD (A B) ()\n":                              6,
		"(GCD (A B) ()\n  (DL L () (RET))\n)":          6,
		"(GCD (A B) ()\n  (DL L () (RET)))\n    ":      0,
		"(OLD () ()\n(NEW () ()\n      (DL L)":         2,
		"  (MOVED () ()\n":                             8,
		"(:test T\n":                                   2,
		"(GCD (A B) ()\n      (PUSH-LOCAL\n":           8,
		"#| a comment\n   of two lines |#":             -1,
		"(GCD (A B) () ; (\n      (NO-OP) ; ) )\n; so": 6,
	} {
		got, ok := Language{}.Indent(source.NewFile("a.piton", text), strings.Count(text, "\n"))
		if !ok {
			got = -1
		}
		if got != want {
			t.Errorf("%q: column %d, want %d", text, got, want)
		}
	}
}
