package dap

import (
	"io"
	"strings"
	"testing"
)

func TestProgramOutputKeepsLinesAndShowsControls(t *testing.T) {
	var wire strings.Builder
	io.WriteString(&programOutput{sender: &sender{out: &wire}}, "one\n\x1btwo")
	if want := `{"category":"stdout","output":"one\n\\x1btwo"}`; !strings.Contains(wire.String(), want) {
		t.Errorf("sent %s, want %s", wire.String(), want)
	}
}
