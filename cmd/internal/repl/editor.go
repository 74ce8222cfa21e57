package repl

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"golang.org/x/term"

	"piton-lsp/syntax/words"
)

// An editor reads lines at a terminal. That is raw only while a line is typed, so that during a run
// Ctrl-C is a signal and the program's newlines work.
type editor struct {
	input, output *os.File
	keys          *keyReader
	line          *term.Terminal
	history       *history
	names         func(text string) (start int, names []string)
}

func newEditor(input, output *os.File, past *history, names func(string) (int, []string)) *editor {
	e := &editor{input: input, output: output, keys: &keyReader{input: input}, history: past, names: names}
	e.reset()
	return e
}

func (e *editor) reset() {
	e.line = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{e.keys, e.output}, "")
	e.line.History = e.history
	e.line.AutoCompleteCallback = e.complete
}

func (e *editor) readLine(_ context.Context, prompt string) (string, error) {
	cooked, err := term.MakeRaw(int(e.input.Fd()))
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(int(e.input.Fd()), cooked) }() // a terminal that has gone needs no restoring
	e.line.SetBracketedPasteMode(true)
	defer e.line.SetBracketedPasteMode(false)
	if width, height, err := term.GetSize(int(e.output.Fd())); err == nil && width > 0 {
		_ = e.line.SetSize(width, height) // a failed write shows in the next output
	}
	e.line.SetPrompt(prompt)

	line, err := e.line.ReadLine()
	switch {
	case e.keys.interrupted:
		e.keys.interrupted = false
		return "", context.Canceled
	case err == io.EOF:
		// The library keeps the Ctrl-D, and would end every later line with it.
		e.reset()
		fmt.Fprint(e.output, "\r\n")
		return "", err
	case err != nil && !errors.Is(err, term.ErrPasteIndicator):
		return "", err
	case prompt != "":
		e.history.keep(line)
	}
	return line + "\n", nil
}

// complete extends the word before the cursor at a Tab, and lists the choices if it cannot.
func (e *editor) complete(line string, cursor int, key rune) (string, int, bool) {
	if key != '\t' {
		return "", 0, false
	}
	start, names := e.names(line[:cursor])
	replacement := line[start:cursor]
	switch shared := commonPrefix(names); {
	case start == cursor:
		replacement = "  "
	case len(names) == 0:
		fmt.Fprint(e.output, "\a")
	case len(shared) > len(replacement) || len(names) == 1:
		replacement = shared
	default:
		const longest = 1000
		fmt.Fprintln(e.line, words.Printable(words.Clip(strings.Join(names, "  "), longest)))
	}
	return line[:start] + replacement + line[cursor:], start + len(replacement), true
}

// commonPrefix takes sorted names.
func commonPrefix(names []string) string {
	if len(names) == 0 {
		return ""
	}
	first, last := names[0], names[len(names)-1]
	for i, c := range first {
		if !strings.HasPrefix(last[i:], string(c)) {
			return first[:i]
		}
	}
	return first
}

const (
	ctrlC     = '\x03'
	toStart   = "\x01"
	toEnd     = "\x05"
	wordLeft  = "\x1b[1;3D"
	wordRight = "\x1b[1;3C"
)

// A keyReader stands between the terminal and the library, which takes Ctrl-C for the end of the
// input and knows only one spelling of each key.
type keyReader struct {
	input  io.Reader
	unread string
	// interrupted is set once Ctrl-C has been passed on, as a line that ends in ^C.
	interrupted bool
}

func (k *keyReader) Read(into []byte) (int, error) {
	if k.unread == "" {
		buffer := make([]byte, 1<<16)
		count, err := k.input.Read(buffer)
		if count == 0 {
			return 0, err
		}
		k.unread = strings.NewReplacer(
			"\r\n", "\r", "\x1b[1~", toStart, "\x1bOH", toStart, "\x1b[4~", toEnd, "\x1bOF", toEnd,
			"\x1bb", wordLeft, "\x1b[1;5D", wordLeft, "\x1bf", wordRight, "\x1b[1;5C", wordRight,
		).Replace(string(buffer[:count]))
	}
	if k.unread[0] == ctrlC {
		k.interrupted = true
		k.unread = toEnd + "^C\r" + k.unread[1:]
	}
	// The library gets nothing past the key that may end its line.
	next := k.unread
	if at := strings.IndexAny(next, "\r\n\x04"); at >= 0 {
		next = next[:at+1]
	}
	next, _, _ = strings.Cut(next, string(ctrlC))
	count := copy(into, next)
	k.unread = k.unread[count:]
	return count, nil
}
