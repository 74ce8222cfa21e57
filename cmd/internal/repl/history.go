package repl

import (
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"

	"piton-lsp/internal/host/files"
)

// maxHistory is how many lines are kept between runs.
const maxHistory = 1000

// DefaultHistoryFile returns the usual place for a language's history, or "" if the user has no home.
func DefaultHistoryFile(languageID string) string {
	folder := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(folder) {
		home, err := os.UserHomeDir()
		if err != nil {
			return ""
		}
		folder = filepath.Join(home, ".local", "state")
		if runtime.GOOS == "windows" {
			folder = filepath.Join(home, "AppData", "Local")
		}
	}
	return filepath.Join(folder, "piton-lsp", languageID+"-history")
}

// A history has the lines typed at the prompt, oldest first. Each is appended to the file at once, so
// that two prompts, or one that is killed, lose nothing.
type history struct {
	path  string
	lines []string
}

// openHistory returns a history that works even with an error, but then keeps nothing.
func openHistory(path string) (*history, error) {
	h := new(history)
	if path == "" {
		return h, nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return h, err
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return h, err
	}
	data, err := io.ReadAll(io.LimitReader(file, maxForm))
	file.Close()
	if err != nil {
		return h, err
	}
	for line := range strings.Lines(string(data)) {
		h.keep(strings.TrimRight(line, "\r\n"))
	}
	h.path = path
	if len(h.lines) > 2*maxHistory {
		h.lines = h.lines[len(h.lines)-maxHistory:]
		_ = files.Write(path, []byte(strings.Join(h.lines, "\n")+"\n")) // a long file does no harm
	}
	return h, nil
}

// keep adds a line, unless it is blank or repeats the last.
func (h *history) keep(line string) {
	line = strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, line)
	if strings.TrimSpace(line) == "" || h.Len() > 0 && h.At(0) == line {
		return
	}
	h.lines = append(h.lines, line)
	if h.path == "" {
		return
	}
	if file, err := os.OpenFile(h.path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = file.WriteString(line + "\n") // not worth a complaint at every line
		file.Close()
	}
}

// Add implements term.History. It does nothing, since it also gets abandoned lines and the program's input.
func (h *history) Add(string) {}

// Len implements term.History.
func (h *history) Len() int { return len(h.lines) }

// At implements term.History.
func (h *history) At(back int) string { return h.lines[len(h.lines)-1-back] }
