package lsp_test

import (
	"bytes"
	"encoding/json"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"piton-lsp/internal/testsupport/lspclient"
	"piton-lsp/internal/testsupport/testbin"
)

func TestMain(m *testing.M) { testbin.Main(m) }

type (
	object  = lspclient.Object
	message = lspclient.Message
)

const richClient = `{
	"general": {"positionEncodings": ["utf-16"]},
	"window": {"workDoneProgress": true, "showDocument": {"support": true}},
	"workspace": {"inlayHint": {"refreshSupport": true}, "codeLens": {"refreshSupport": true}, "applyEdit": true},
	"textDocument": {
		"publishDiagnostics": {"relatedInformation": true, "tagSupport": {"valueSet": [1]}},
		"hover": {"contentFormat": ["markdown"]},
		"completion": {"completionItem": {"snippetSupport": true, "documentationFormat": ["markdown"]}},
		"documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
		"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}},
		"rename": {"prepareSupport": true},
		"inlayHint": {}
	}
}`

type position struct {
	Line      int `json:"line"`
	Character int `json:"character"`
}

type span struct {
	Start position `json:"start"`
	End   position `json:"end"`
}

type location struct {
	URI   string
	Range span
}

type textEdit struct {
	Range   span
	NewText string
}

type diagnostic struct {
	Range              span
	Severity           int
	Code, Message      string
	Tags               []int
	RelatedInformation []struct {
		Location location
		Message  string
	}
}

type published struct {
	URI         string
	Version     int
	Diagnostics []diagnostic
}

// An editor is a client of the real binary that keeps its own copy of each buffer.
type editor struct {
	*lspclient.Client
	t        *testing.T
	dir      string
	texts    map[string]string
	versions map[string]int
	// initialized is the server's answer to initialize.
	initialized json.RawMessage
}

func launch(t *testing.T) *editor {
	t.Helper()
	e := &editor{t: t, dir: t.TempDir(), texts: map[string]string{}, versions: map[string]int{}}
	var log bytes.Buffer
	process := exec.Command(testbin.Path(), "--stdio")
	process.Stderr = &log
	process.Env = append(os.Environ(), "XDG_CACHE_HOME="+t.TempDir())
	var err error
	if e.Client, err = lspclient.Start(process, nil); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		e.CloseInput()
		if status := e.Wait(); status != 0 && status != 1 || strings.Contains(log.String(), "panic") {
			t.Errorf("the server ended with status %d and logged:\n%.4000s", status, log.String())
		}
	})
	return e
}

func start(t *testing.T, capabilities string, settings any) *editor {
	t.Helper()
	e := launch(t)
	e.initialized = e.call("initialize", object{"capabilities": json.RawMessage(capabilities), "rootUri": e.uri(""), "initializationOptions": settings})
	e.Notify("initialized", object{})
	return e
}

func (e *editor) uri(name string) string {
	return (&url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(filepath.Join(e.dir, name)), "/")}).String()
}

func (e *editor) write(name, text string) {
	path := filepath.Join(e.dir, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		e.t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		e.t.Fatal(err)
	}
}

func (e *editor) must(m message, err error) message {
	e.t.Helper()
	if err != nil {
		e.t.Fatal(err)
	}
	return m
}

func (e *editor) call(method string, params any) json.RawMessage {
	e.t.Helper()
	m := e.must(e.Call(method, params))
	if m.Error != nil {
		e.t.Fatalf("%s %v: %+v", method, params, *m.Error)
	}
	return m.Result
}

func as[T any](t *testing.T, data json.RawMessage) (value T) {
	t.Helper()
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%v in %.300s", err, data)
	}
	return value
}

func (e *editor) next(method string) json.RawMessage {
	e.t.Helper()
	return e.must(e.Await(func(m message) bool { return m.Method == method })).Params
}

// published waits for the next diagnostics of a document's current version.
func (e *editor) published(uri string) []diagnostic {
	e.t.Helper()
	for {
		m := e.must(e.Await(func(m message) bool {
			return m.Method == "textDocument/publishDiagnostics" && as[published](e.t, m.Params).URI == uri
		}))
		if p := as[published](e.t, m.Params); p.Version == e.versions[uri] {
			return p.Diagnostics
		}
	}
}

func (e *editor) open(uri, text string) []diagnostic {
	e.t.Helper()
	e.texts[uri] = text
	e.versions[uri]++
	// Without an id, the extension chooses the language.
	e.Notify("textDocument/didOpen", object{"textDocument": object{"uri": uri, "languageId": "", "version": e.versions[uri], "text": text}})
	return e.published(uri)
}

func (e *editor) close(uri string) {
	e.Notify("textDocument/didClose", about(uri))
	e.must(e.Await(func(m message) bool {
		return m.Method == "textDocument/publishDiagnostics" && as[published](e.t, m.Params).URI == uri && !bytes.Contains(m.Params, []byte(`"version"`))
	}))
}

// edit sends one incremental change, and does not wait.
func (e *editor) edit(uri string, start, end int, text string) {
	old := e.texts[uri]
	e.texts[uri] = old[:start] + text + old[end:]
	e.change(uri, object{"range": span{positionOf(old, start), positionOf(old, end)}, "text": text})
}

func (e *editor) change(uri string, changes ...object) {
	e.versions[uri]++
	e.Notify("textDocument/didChange", object{"textDocument": object{"uri": uri, "version": e.versions[uri]}, "contentChanges": changes})
}

func (e *editor) replace(uri, old, text string) {
	e.t.Helper()
	at := strings.Index(e.texts[uri], old)
	if at < 0 {
		e.t.Fatalf("no %q in %s", old, uri)
	}
	e.edit(uri, at, at+len(old), text)
}

func about(uri string) object { return object{"textDocument": object{"uri": uri}} }

func (e *editor) at(uri string, offset int) object {
	at := positionOf(e.texts[uri], offset)
	return object{"textDocument": object{"uri": uri}, "position": at, "positions": []position{at}, "range": span{at, at},
		"context": object{"includeDeclaration": true, "diagnostics": []any{}, "triggerKind": 1, "isRetrigger": false}}
}

func whole(uri string) object {
	return object{"textDocument": object{"uri": uri}, "range": span{End: position{Line: 1 << 30}}, "options": object{"tabSize": 2, "insertSpaces": true}}
}

func command(name string, args object) object {
	return object{"command": name, "arguments": []any{args}}
}

var lineEnd = regexp.MustCompile(`\r\n|\r|\n`)

func positionOf(text string, offset int) position {
	lines := lineEnd.Split(text[:offset], -1)
	return position{len(lines) - 1, len(utf16.Encode([]rune(lines[len(lines)-1])))}
}

func offsetOf(text string, p position) int {
	start := 0
	if ends := lineEnd.FindAllStringIndex(text, p.Line); p.Line > 0 {
		start = ends[p.Line-1][1]
	}
	for i, r := range text[start:] {
		if p.Character <= 0 {
			return start + i
		}
		p.Character -= utf16.RuneLen(r)
	}
	return len(text)
}

func textAt(text string, s span) string { return text[offsetOf(text, s.Start):offsetOf(text, s.End)] }

func applied(text string, edits []textEdit) string {
	original := text
	slices.SortStableFunc(edits, func(a, b textEdit) int { return offsetOf(original, a.Range.Start) - offsetOf(original, b.Range.Start) })
	for _, edit := range slices.Backward(edits) {
		text = text[:offsetOf(original, edit.Range.Start)] + edit.NewText + text[offsetOf(original, edit.Range.End):]
	}
	return text
}

func example(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "examples", name+".piton"))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func expect(t *testing.T, what string, got any, parts ...string) {
	t.Helper()
	text, isText := got.(string)
	if !isText {
		data, _ := json.Marshal(got)
		text = string(data)
	}
	for _, part := range parts {
		if absent, negated := strings.CutPrefix(part, "!"); strings.Contains(text, absent) == negated {
			t.Errorf("%s: want %q, got %.1500s", what, part, text)
		}
	}
}
