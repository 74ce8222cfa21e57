package terminal

import (
	"strings"
	"testing"
)

func TestProgramOutput(t *testing.T) {
	for redirected, want := range map[bool]string{true: "é\xe9\x1b\uFFFD\nb\n", false: "é\\xe9\\x1b\uFFFD\nb\n"} {
		var out strings.Builder
		p := Printer{Writer: &out, Redirected: redirected}
		p.ProgramOutput("é\xe9\x1b\uFFFD\nb")
		if out.String() != want {
			t.Errorf("got %q, want %q", out.String(), want)
		}
	}
}
