package lsp_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// link makes a symbolic link in the editor's folder.
func (e *editor) link(name, target string) {
	e.write(filepath.Join(filepath.Dir(name), ".keep"), "")
	if err := os.Symlink(target, filepath.Join(e.dir, name)); err != nil {
		e.t.Skip(err)
	}
}

// until waits for diagnostics that mention a text.
func (e *editor) until(uri, text string) {
	e.t.Helper()
	for {
		if found, _ := json.Marshal(e.published(uri)); strings.Contains(string(found), text) {
			return
		}
	}
}

func rename(e *editor, uri, word, name string) message {
	params := e.at(uri, strings.Index(e.texts[uri], word))
	params["newName"] = name
	return e.must(e.Call("textDocument/rename", params))
}

func TestAPathMeansTheRealFile(t *testing.T) {
	const library = `(:include "../base.piton") (HELP () () (CALL BASE) (RET))`
	e := launch(t)
	e.write("shared/base.piton", "(BASE () () (RET))")
	e.write("shared/lib/help.piton", library)
	e.write("shared/lib/caller.piton", `(:include "help.piton") (OTHER () () (CALL HELP) (RET))`)
	e.link("app/lib", "../shared/lib")
	e.link("app/alias.piton", "../shared/lib/help.piton")
	e.link("app/loop", "..")
	e.call("initialize", object{"capabilities": json.RawMessage(richClient), "rootUri": e.uri("app")})

	main := e.uri("app/main.piton")
	expect(t, "through a linked folder", e.open(main, `(:include "lib/help.piton") (MAIN () () (CALL HELP) (RET))`), "[]")
	expect(t, "rename", string(rename(e, main, "HELP", "AID").Result), "caller.piton", "help.piton", "main.piton")

	alias, real := e.uri("app/alias.piton"), e.uri("shared/lib/help.piton")
	expect(t, "a linked file", e.open(alias, library), "!bad-include")
	e.open(real, strings.Replace(library, "(HELP", "(UNSAVED", 1))
	e.close(alias)
	e.replace(main, "CALL HELP", "CALL UNSAVED")
	expect(t, "the buffer that is still open", e.published(main), "[]")

	old := strings.Replace(real, "file://", "git:", 1) + "?ref=HEAD"
	expect(t, "a copy under git:", e.open(old, library), "!bad-include")
	expect(t, "a copy of no file here", e.open("git:/no/such/folder/a.piton", library), "not in a folder", "!save it")
}

func TestRenameChangesEveryUseOrRefuses(t *testing.T) {
	e := start(t, richClient, nil)
	for i, text := range []string{
		"(HELP () () (RET)) (MAIN () () (CALL HELP 1) (RET))",
		"(HELP () () (RET)) (MAIN () () (CAL HELP) (RET))",
		"(HELP () () (RET)) (MAIN () () CALL HELP (RET))",
		"(HELP () () (RET)) (MAIN () () (PUSH-CONSTANT SUBR HELP) (RET))",
		"(HELP () () (RET)) (:test T (:cal HELP))",
		"(MAIN () () (DL HELP () (NO-OP)) (TEST-NAT-AND-JUMP HELP) (RET))",
		"(MAIN (HELP) () (PUSH-LOCAL HELP HELP) (RET))",
		"(:data (HELP (NAT 0))) (MAIN () () (PUSH-CONSTANT (ADDR HELP)) (RET))",
	} {
		uri := e.uri(fmt.Sprintf("%d/a.piton", i))
		e.open(uri, text)
		answer := rename(e, uri, "HELP", "AID")
		if answer.Error != nil {
			expect(t, text, answer.Error.Message, "line 1", "mend it first")
		} else if got := strings.Count(string(answer.Result), "AID"); got != strings.Count(text, "HELP") {
			t.Errorf("%s: %d uses renamed", text, got)
		}
	}
	uri := e.uri("a.piton")
	e.open(uri, "(HELP () () (RET))\n(MAIN () () (DL L (HELP) (CALL HELP)) (POPP) (RET))")
	expect(t, "an error that hides no use", string(rename(e, uri, "HELP", "AID").Result), "AID")
}
