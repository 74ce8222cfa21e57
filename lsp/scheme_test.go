package lsp_test

import (
	"os"
	"path/filepath"
	"testing"

	"piton-lsp/internal/host/qemu"
)

// openAs opens a document whose language its id decides.
func (e *editor) openAs(id, uri, text string) []diagnostic {
	e.t.Helper()
	e.texts[uri] = text
	e.versions[uri]++
	e.Notify("textDocument/didOpen", object{"textDocument": object{"uri": uri, "languageId": id, "version": e.versions[uri], "text": text}})
	return e.published(uri)
}

func TestAPreSchemeProgramInTheEditor(t *testing.T) {
	e := start(t, ownClient, nil)
	expect(t, "diagnostics", e.openAs("prescheme", untitled, "(write \"hi\")\n(if (eof-object? (read-char)) 42 0)\n"), "[]")
	expect(t, "lenses", string(e.call("textDocument/codeLens", about(untitled))), "N0 ", "words on FM8502", `"to":"piton"`, "piton.emulate")
	expect(t, "emulate", e.execute("piton.emulate", untitled), `"answer":"42"`, `"agrees":true`)
	expect(t, "its outcome", string(e.next("piton/outcome")), `"output":"hi"`, "FM8502 agrees")
	expect(t, "its hints", e.hints(untitled), "answer 42", "output")
	for _, kind := range []string{"bytecode", "piton", "68000", "image"} {
		expect(t, kind, string(e.call("piton/listing", object{"uri": untitled, "kind": kind})), `"range":{"start":{"line":1,`)
	}
}

func TestThe68000InTheEditor(t *testing.T) {
	if err := qemu.Check(); err != nil {
		t.Skip(err)
	}
	e := start(t, ownClient, nil)
	e.openAs("prescheme", untitled, `(write "hi") 1000`)
	answer := e.call("workspace/executeCommand", command("piton.emulate", object{"uri": untitled, "machine": "68000"}))
	expect(t, "emulate", string(answer), `"answer":"1000"`, `"agrees":true`)
	expect(t, "its outcome", string(e.next("piton/outcome")), `"output":"hi"`, "the 68000 agrees")
}

func TestWhatAProgramMayDoInTheEditor(t *testing.T) {
	e := start(t, ownClient, object{"runOnSave": true, "maxSteps": 20_000_000})
	uri, made := e.uri("a.prescheme"), filepath.Join(e.dir, "made.txt")
	e.openAs("prescheme", uri, `(close-output-port (open-output-file "made.txt")) 0`)
	e.Notify("textDocument/didSave", about(uri))
	expect(t, "on save", string(e.next("piton/outcome")), `"failed":true`, `"onSave":true`)
	e.call("workspace/executeCommand", command("piton.run", object{"uri": uri, "untrusted": true}))
	expect(t, "untrusted", string(e.next("piton/outcome")), `"failed":true`)
	if _, err := os.Stat(made); err == nil {
		t.Fatal("the program opened a file")
	}
	e.execute("piton.run", uri)
	if _, err := os.Stat(made); err != nil {
		t.Errorf("a run that was asked for: %v", err)
	}
	e.openAs("prescheme", untitled, `(define (flood) (write "0123456789") (flood)) (flood)`)
	if answer := e.execute("piton.run", untitled); len(answer) > 2<<20 {
		t.Errorf("the answer has %d bytes", len(answer))
	}
}

func TestASchemeProgramInTheEditor(t *testing.T) {
	e := start(t, ownClient, nil)
	uri := e.uri("a.scm")
	e.openAs("vlisp", uri, "(define (f n) (if (= n 0) 'none (begin (make-vector 500) (f (- n 1)))))\n(list 1 \"a\")\n(display 7)\n(f 9000)\n")
	e.execute("piton.run", uri)
	expect(t, "the values", e.hints(uri), `⇒ (1 \"a\")`, "answer none", "!unspecified")
	expect(t, "before a picture", string(e.call("piton/listing", object{"uri": uri, "kind": "heap"})), "has not been run")
	expect(t, "the picture", e.execute("piton.heap", uri), "<svg", `"kept":`)
	expect(t, "its listing", string(e.next("piton/showListing")), `"kind":"heap"`)
	expect(t, "as text", string(e.call("piton/listing", object{"uri": uri, "kind": "heap"})), "░", "half-space")
	expect(t, "the image", string(e.call("piton/listing", object{"uri": uri, "kind": "image"})), "template at", `"range":{"start":{"line":0,`)
}
