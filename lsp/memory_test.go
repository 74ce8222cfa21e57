package lsp_test

import (
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"testing"

	"go.uber.org/zap"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/testsupport/lspclient"
	"piton-lsp/lsp"
)

// startInMemory returns the editor of a server in this process, whose saved files are in memory.
// The workspace is a folder that is on no disk.
func startInMemory(t *testing.T, memory *files.Memory, capabilities string) *editor {
	t.Helper()
	serverIn, toServer := io.Pipe()
	fromServer, serverOut := io.Pipe()
	go lsp.ServeFiles(t.Context(), memory, serverIn, serverOut, zap.NewNop().Sugar(), "test")
	e := &editor{t: t, dir: filepath.Join(filepath.VolumeName(os.TempDir())+"/", "only-in-memory"), texts: map[string]string{}, versions: map[string]int{}}
	e.Client = lspclient.Connect(toServer, fromServer, nil)
	t.Cleanup(e.CloseInput)
	e.call("initialize", object{"capabilities": json.RawMessage(capabilities), "rootUri": e.uri("")})
	e.Notify("initialized", object{})
	return e
}

func TestFilesThatExistOnlyInMemory(t *testing.T) {
	memory := new(files.Memory)
	e := startInMemory(t, memory, richClient)
	for name, text := range map[string]string{
		".piton-lsp.json": `{"lints": {"unused-label": "off"}}`,
		"lib/next.piton":  "(NEXT (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))",
		"sizes.events":    "(DEFN WIDTH () 32)",
		"lib/scale.vlisp": "(define (scale x) (* x 2))",
		"number.txt":      "21",
	} {
		memory.Write(filepath.Join(e.dir, name), []byte(text))
	}

	main := e.uri("main.piton")
	expect(t, "the diagnostics, under the settings", e.open(main, `(:include "lib/next.piton")
(MAIN () () (DL IDLE () (PUSH-CONSTANT (NAT 4))) (CALL NEXT) (RET))
(:contract NEXT (:takes (X (NAT 0 9))))`), "!bad-include", "!unused-label")
	expect(t, "a run", e.execute("piton.run", main), `"psw":"HALT"`, "(NAT 5)")
	expect(t, "a proof", e.execute("piton.prove", main), `"status":"proved"`)

	events := e.uri("state.events")
	e.open(events, `(NOTE-LIB "sizes" T)
(DEFN START () (P-STATE '(PC (MAIN . 0)) '((NIL (PC (MAIN . 0)))) NIL '((MAIN NIL NIL (RET))) NIL 9 9 (WIDTH) 'RUN))`)
	expect(t, "a state that needs its library", e.execute("piton.run", events), `"psw":"HALT"`)

	scheme := e.uri("main.vlisp")
	e.open(scheme, `(load "lib/scale.vlisp")
(define answer (scale (call-with-input-file "number.txt" read)))
(call-with-output-file "answer.txt" (lambda (port) (write answer port)))`)
	e.execute("piton.run", scheme)
	if written, err := memory.ReadFile(filepath.Join(e.dir, "answer.txt")); err != nil || written.Text != "42" {
		t.Errorf("the program wrote %+v, %v", written, err)
	}

	expect(t, "the workspace search", string(e.call("workspace/symbol", object{"query": "scale"})), "lib/scale.vlisp")
	if _, err := os.Stat(e.dir); err == nil {
		t.Errorf("%s is on the disk", e.dir)
	}
}
