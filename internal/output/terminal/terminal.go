// Package terminal prints results for people, in colour where the stream shows it. A Printer
// wraps one stream, and has the layout of a diagnostic with its excerpt of the source.
package terminal

import (
	"fmt"
	"io"
	"strings"

	"piton-lsp/syntax/words"
)

// A Style is a colour or a weight.
type Style string

// The styles.
const (
	Bold   Style = "1"
	Dim    Style = "2"
	Red    Style = "1;31"
	Green  Style = "1;32"
	Yellow Style = "1;33"
	Cyan   Style = "1;36"
)

// MaxValues bounds what is printed of one long list of values. --json prints all.
const MaxValues = 64

// A Printer writes on a stream. It ignores a failed write, which shows when the stream is flushed.
type Printer struct {
	io.Writer
	Colour bool
	// Redirected is set if the stream is a file or a pipe, which no byte can disturb.
	Redirected bool
}

// Printf prints as fmt does.
func (p *Printer) Printf(format string, args ...any) { fmt.Fprintf(p.Writer, format, args...) }

// ProgramOutput prints what a program wrote, and ends its last line. A terminal gets control
// characters and stray bytes as escapes, and any other stream gets the bytes themselves.
func (p *Printer) ProgramOutput(output string) {
	for line := range strings.Lines(output) {
		line = strings.TrimSuffix(line, "\n")
		if !p.Redirected {
			line = words.Printable(line)
		}
		p.Printf("%s\n", line)
	}
}

// Paint returns text in a style, if the stream shows styles.
func (p *Printer) Paint(style Style, text string) string {
	if !p.Colour || text == "" {
		return text
	}
	return "\x1b[" + string(style) + "m" + text + "\x1b[0m"
}
