package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"go.lsp.dev/uri"

	"piton-lsp/internal/testsupport/lspclient"
)

type object = lspclient.Object

// An editor has one file open in a server, and a name in the middle of it to misspell.
type editor struct {
	*lspclient.Client
	uri          string
	version      int
	line, column int
	// letter is the right first letter of the name.
	letter   string
	misspelt bool
	// severity is how the server marks a misspelt name in its diagnostics.
	severity []byte
	// Each keystroke rewrites a comment on lastLine. It starts with comment, and is now stampLength bytes long.
	lastLine, stampLength int
	comment               string
}

// openIn starts a server on a file in a folder of its own, and waits for the first diagnostics.
// The name to misspell follows the first marker in the second half of the text.
func openIn(server, name, text, marker string) (*editor, error) {
	dir, err := os.MkdirTemp(scratch, "")
	if err != nil {
		return nil, err
	}
	for file, content := range map[string]string{name: text, "go.mod": "module large\n\ngo 1.22\n"} {
		if err := os.WriteFile(filepath.Join(dir, file), []byte(content), 0o644); err != nil {
			return nil, err
		}
	}
	at := len(text)/2 + strings.Index(text[len(text)/2:], marker) + len(marker)
	e := &editor{uri: string(uri.File(filepath.Join(dir, name))), version: 1, letter: text[at : at+1]}
	e.line, e.column = strings.Count(text[:at], "\n"), at-strings.LastIndex(text[:at], "\n")-1
	e.lastLine = strings.Count(text, "\n")
	e.comment = ";"
	e.severity = []byte(`"severity":1`)
	languageID := filepath.Ext(name)[1:]
	switch languageID {
	case "go":
		e.comment = "//"
	case "scm":
		languageID = "vlisp"
		e.severity = []byte(`"severity":2`)
	}
	e.Client, err = lspclient.Start(exec.Command(server), nil)
	if err != nil {
		return nil, err
	}
	capabilities := object{"textDocument": object{"inlayHint": object{}}, "workspace": object{"codeLens": object{"refreshSupport": true}}}
	if _, err := e.Call("initialize", object{"capabilities": capabilities, "rootUri": uri.File(dir)}); err != nil {
		return nil, err
	}
	e.Notify("initialized", object{})
	e.Notify("textDocument/didOpen", object{"textDocument": object{"uri": e.uri, "version": 1, "languageId": languageID, "text": text}})
	return e, e.awaitDiagnostics()
}

func (e *editor) close() {
	e.CloseInput()
	e.Wait()
}

// awaitDiagnostics waits for those of the current version, which must complain if the name is misspelt.
func (e *editor) awaitDiagnostics() error {
	last, err := e.Await(func(m lspclient.Message) bool {
		var params struct{ Version int }
		return m.Method == "textDocument/publishDiagnostics" && json.Unmarshal(m.Params, &params) == nil &&
			params.Version == e.version && (!e.misspelt || bytes.Contains(m.Params, e.severity))
	})
	e.Held = nil
	if err == nil && !e.misspelt && bytes.Contains(last.Params, e.severity) {
		return fmt.Errorf("a sound file has the diagnostics %.400s", last.Params)
	}
	return err
}

// awaitProof waits until a lens has changed, as it does at the end of each proof.
func (e *editor) awaitProof() error {
	_, err := e.Await(func(m lspclient.Message) bool { return m.Method == "workspace/codeLens/refresh" })
	return err
}

func (e *editor) position(line, column int) object { return object{"line": line, "character": column} }

// keystroke misspells the name, or mends it, and waits for the diagnostics. It also numbers the
// version in a comment: gopls would answer from its cache for a text that it had seen before.
func (e *editor) keystroke() error {
	e.version++
	letter := e.letter
	e.misspelt = !e.misspelt
	if e.misspelt {
		letter = "Q"
	}
	stamp := e.comment + fmt.Sprint(e.version)
	e.Notify("textDocument/didChange", object{"textDocument": object{"uri": e.uri, "version": e.version}, "contentChanges": []object{{
		"range": object{"start": e.position(e.line, e.column), "end": e.position(e.line, e.column+1)}, "text": letter,
	}, {
		"range": object{"start": e.position(e.lastLine, 0), "end": e.position(e.lastLine, e.stampLength)}, "text": stamp,
	}}})
	e.stampLength = len(stamp)
	return e.awaitDiagnostics()
}

// replaceLastLines puts text in place of as many lines before the comment, and waits for the diagnostics.
func (e *editor) replaceLastLines(text string) error {
	e.version++
	e.Notify("textDocument/didChange", object{"textDocument": object{"uri": e.uri, "version": e.version}, "contentChanges": []object{{
		"range": object{"start": e.position(e.lastLine-strings.Count(text, "\n"), 0), "end": e.position(e.lastLine, 0)}, "text": text,
	}}})
	return e.awaitDiagnostics()
}

// request returns a trial that asks about the name, or about the screenful around it, and checks the answer.
func (e *editor) request(method, want string) func() error {
	return func() error {
		m, err := e.Call("textDocument/"+method, object{"textDocument": object{"uri": e.uri}, "position": e.position(e.line, e.column),
			"range": object{"start": e.position(e.line-50, 0), "end": e.position(e.line+50, 0)}})
		if err == nil && !bytes.Contains(m.Result, []byte(want)) {
			return fmt.Errorf("%s answers %.200s", method, m.Result)
		}
		return err
	}
}

// megabytes reads a size of the server's process from Linux: VmRSS for now, VmHWM for the peak.
func (e *editor) megabytes(field string) int {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", e.Process.Process.Pid))
	match := regexp.MustCompile(field + `:\s*(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	size, _ := strconv.Atoi(string(match[1]))
	return size * 1024 / 1e6
}
