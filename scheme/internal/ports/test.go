package ports

import (
	"io"
	"strings"

	"piton-lsp/scheme"
)

// surplusBytes is how much more output is kept than a test expects, to show in its failure.
const surplusBytes = 16 << 10

// A transcript is the standard output since a test's expression began. It is a part of the run's state,
// so a debugger that goes back takes it along.
type transcript struct {
	hasBegun bool
	text     []byte
	// room counts the bytes that may still be added.
	room int
}

func (t *transcript) add(data []byte) {
	kept := min(len(data), t.room)
	t.text = append(t.text, data[:kept]...)
	t.room -= kept
}

// BeginTest gives a test's expression its input, and starts to keep its output. It starts afresh each
// time, since a continuation may take the run back to the forms before the test.
func (t *Table) BeginTest(test *scheme.Test) {
	t.Reopen()
	t.transcript = transcript{hasBegun: true}
	if test.Output != nil {
		t.transcript.room = len(test.Output.Text) + surplusBytes
	}
	if test.Input != nil {
		text := test.Input.Text
		t.Redirect(io.NewSectionReader(strings.NewReader(text), 0, int64(len(text))), t.ports[StandardOutput].writer)
	}
}

// TestOutput returns the start of what was written since BeginTest, and whether that was called.
func (t *Table) TestOutput() (text string, hasBegun bool) {
	return string(t.transcript.text), t.transcript.hasBegun
}
