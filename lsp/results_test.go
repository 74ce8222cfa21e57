package lsp_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"go.lsp.dev/protocol"
)

const (
	includer = "(:include \"lib.piton\")\n(MAIN () () (CALL F) (RET))\n(:test ONE (:expect (:temp-stk (NAT 1))))\n"
	library  = "(F () ()\n (PUSH-CONSTANT (NAT 1)) (RET))"
)

// resultOf carries out a command, and returns the number of its result.
func (e *editor) resultOf(name, uri string) int {
	e.t.Helper()
	e.execute(name, uri)
	return as[struct{ Result int }](e.t, e.next("piton/outcome")).Result
}

func (e *editor) wantStale(what string, number int) {
	e.t.Helper()
	expect(e.t, what, string(e.next("piton/stale")), fmt.Sprintf(`"results":[%d]`, number))
}

func (e *editor) wantNothingStale(what string) {
	e.t.Helper()
	e.call("textDocument/codeLens", about(untitled))
	for _, m := range e.Held {
		if m.Method == "piton/stale" {
			e.t.Errorf("%s made results stale: %s", what, m.Params)
		}
	}
}

func TestResultsOutliveOpeningAndClosing(t *testing.T) {
	e := start(t, trackingClient, nil)
	main, lib := e.uri("main.piton"), e.uri("lib.piton")
	e.write("main.piton", includer)
	e.write("lib.piton", "\uFEFF"+strings.ReplaceAll(library, "\n", "\r\n"))
	number := e.resultOf("piton.test", main)
	e.open(main, includer)
	expect(t, "a file that was tested while closed", e.hints(main), "✓")
	e.open(lib, library+"\n")
	e.close(lib)
	e.close(main)
	e.open(main, includer)
	expect(t, "after all that", e.hints(main), "✓")
	e.wantNothingStale("opening and closing")

	// No client reports this change, and the file keeps its size.
	e.write("lib.piton", "\uFEFF"+strings.NewReplacer("\n", "\r\n", "1", "2").Replace(library))
	e.wantStale("a library that changed on disk", number)
	expect(t, "the hints", e.hints(main), "!✓")
}

func TestACommandSeesASavedFileAtOnce(t *testing.T) {
	e := start(t, richClient, nil)
	main := e.uri("main.piton")
	e.write("lib.piton", library)
	e.open(main, includer)
	e.write("lib.piton", strings.Replace(library, "1", "2", 1))
	expect(t, "the tests", e.execute("piton.test", main), `"failed":1`)
}

func TestAResultDependsOnTheStepLimitAndOnItsData(t *testing.T) {
	e := start(t, trackingClient, nil)
	uri := e.uri("copy.vlisp")
	e.write("in.txt", "1")
	e.open(uri, `(call-with-output-file "out.txt" (lambda (port) (write (call-with-input-file "in.txt" read) port)))
(call-with-input-file "out.txt" read)`)
	number := e.resultOf("piton.run", uri)
	e.write("out.txt", "its own output")
	e.Notify("workspace/didChangeWatchedFiles", object{"changes": []object{{"uri": e.uri("out.txt")}}})
	e.Notify("workspace/didChangeConfiguration", object{"settings": object{"piton": object{"hints.stack": false}}})
	e.wantNothingStale("the output, or a setting for hints,")
	e.write("in.txt", "2")
	e.wantStale("changed data", number)

	number = e.resultOf("piton.run", uri)
	e.Notify("workspace/didChangeConfiguration", object{"settings": object{"piton": object{"maxSteps": 5}}})
	e.wantStale("another step limit", number)
}

func TestSavingALibraryRunsItsIncluders(t *testing.T) {
	e := start(t, trackingClient, object{"runOnSave": true})
	main, lib := e.uri("main.piton"), e.uri("lib.piton")
	e.write("lib.piton", library)
	e.open(main, includer)
	e.open(lib, library)
	e.replace(lib, "1", "7")
	e.write("lib.piton", e.texts[lib])
	e.Notify("textDocument/didSave", about(lib))
	expect(t, "a save in the editor", string(e.next("piton/outcome")), "main.piton", `"onSave":true`)
	expect(t, "its value", e.hints(main), "(NAT 7)")
	e.close(lib)
	// The answer shows that the server has finished closing. Until then, other text on the disk looks
	// like edits that were thrown away, which is no save.
	expect(t, "after closing", e.hints(main), "(NAT 7)")
	e.write("lib.piton", strings.Replace(library, "1", "8", 1))
	e.next("piton/outcome")
	expect(t, "after a save elsewhere", e.hints(main), "(NAT 8)")
}

func TestALoaderRunsAfterItsSavedLibrary(t *testing.T) {
	e := start(t, trackingClient, object{"runOnSave": true})
	// Only the library's own run is slow, since the loader never reaches its load.
	const slow = "(define (spin n) (if (> n 0) (spin (- n 1)))) (spin 1000000)"
	e.write("lib.vlisp", slow)
	e.open(e.uri("main.vlisp"), `(if (null? (list 1)) (load "lib.vlisp")) (display 35)`)
	e.open(e.uri("lib.vlisp"), slow)
	e.Notify("textDocument/didSave", about(e.uri("lib.vlisp")))
	expect(t, "the first outcome", string(e.next("piton/outcome")), "lib.vlisp")
	expect(t, "the last outcome", string(e.next("piton/outcome")), "main.vlisp", "35")
}

func TestASecondRunReplacesTheFirst(t *testing.T) {
	e := start(t, richClient, object{"maxSteps": 0})
	e.open(untitled, endless)
	first := e.Request("workspace/executeCommand", command("piton.emulate", object{"uri": untitled}))
	e.call("workspace/executeCommand", command("piton.run", object{"uri": untitled, "maxSteps": 5}))
	if answer := e.must(e.Response(first)); answer.Error == nil || answer.Error.Code != int(protocol.LSPErrorCodesRequestCancelled) {
		t.Errorf("the first command gave %+v", answer)
	}
}

func TestARenameNamesTheCurrentVersionOfEachFile(t *testing.T) {
	e := start(t, `{"workspace": {"workspaceEdit": {"documentChanges": true}}}`, nil)
	main, lib := e.uri("main.piton"), e.uri("lib.piton")
	e.open(lib, library)
	e.open(main, includer)
	e.edit(main, 0, 0, "\n")
	type change struct{ TextDocument published }
	changes := as[struct{ DocumentChanges []change }](t, rename(e, lib, "F", "G").Result).DocumentChanges
	for _, c := range changes {
		if c.TextDocument.Version != e.versions[c.TextDocument.URI] {
			t.Errorf("the edit is for %+v", c.TextDocument)
		}
	}
	if len(changes) != 2 {
		text, _ := json.Marshal(changes)
		t.Errorf("got %s", text)
	}
}
