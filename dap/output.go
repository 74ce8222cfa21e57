package dap

import (
	"strings"
	"unicode/utf8"

	protocol "github.com/google/go-dap"

	"piton-lsp/syntax/words"
)

// programOutput shows what the program writes in the debug console. A program writes bytes, often
// one at a time, but an event holds text. So the start of a UTF-8 character waits for the rest.
type programOutput struct {
	*sender
	waiting []byte
}

func (o *programOutput) Write(data []byte) (int, error) {
	o.waiting = append(o.waiting, data...)
	whole := 0
	for utf8.FullRune(o.waiting[whole:]) {
		_, size := utf8.DecodeRune(o.waiting[whole:])
		whole += size
	}
	o.show(o.waiting[:whole])
	o.waiting = o.waiting[whole:]
	return len(data), nil
}

// finish shows the bytes that still wait at the end of the run.
func (o *programOutput) finish() {
	o.show(o.waiting)
	o.waiting = nil
}

func (o *programOutput) show(data []byte) {
	if len(data) == 0 {
		return
	}
	lines := strings.Split(string(data), "\n")
	for i, line := range lines {
		lines[i] = words.Printable(line)
	}
	o.emit("output", protocol.OutputEventBody{Category: "stdout", Output: strings.Join(lines, "\n")})
}
