package repl

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/term"
)

func TestKeysEditALine(t *testing.T) {
	names := func(text string) (int, []string) {
		start := strings.LastIndexAny(text, "( ") + 1
		return start, slices.DeleteFunc([]string{"list", "list-ref", "list-tail"}, func(name string) bool { return !strings.HasPrefix(name, text[start:]) })
	}
	e := &editor{names: names, keys: &keyReader{input: strings.NewReader("b\x1b[1~a\x1b[4~c\r\n" + "lost\x02\x03" + "\x1b[A\r" + "(l\t-\tt\t\r" + "\tx\r")}}
	e.line = term.NewTerminal(struct {
		io.Reader
		io.Writer
	}{e.keys, io.Discard}, "")
	e.line.History = &history{lines: []string{"earlier"}}
	e.line.AutoCompleteCallback = e.complete
	for _, want := range []string{"abc", "lost^C", "earlier", "(list-tail", "  x"} {
		e.keys.interrupted = false
		if got, err := e.line.ReadLine(); got != want || err != nil || e.keys.interrupted != (want == "lost^C") {
			t.Errorf("got %q, %v and %t; want %q", got, err, e.keys.interrupted, want)
		}
	}
}

func TestHistoryLastsBetweenRuns(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "history")
	open := func() *history {
		h, err := openHistory(path)
		if err != nil {
			t.Fatal(err)
		}
		return h
	}
	first, second := open(), open()
	for _, line := range []string{"a", "a", " ", "b\x1b"} {
		first.keep(line)
	}
	second.keep("c")
	if got := open().lines; !slices.Equal(got, []string{"a", "b ", "c"}) {
		t.Errorf("got %q", got)
	}
	for i := range 2 * maxHistory {
		first.keep(fmt.Sprint(i))
	}
	open()
	if got := open(); got.Len() != maxHistory || got.At(0) != fmt.Sprint(2*maxHistory-1) {
		t.Errorf("kept %d lines, up to %q", got.Len(), got.At(0))
	}
}

func TestHistoryWorksWithoutItsFile(t *testing.T) {
	h, err := openHistory(filepath.Join(os.DevNull, "history"))
	h.keep("a")
	if err == nil || h.At(0) != "a" {
		t.Errorf("got %v and %q", err, h.lines)
	}
}
