package lsp_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	scaleLibrary = "(define (scale x)\n  (* x 2))\n(define (spare x)\n  (- x))\n"
	scaleLoader  = "(load \"lib.vlisp\")\n(define (go) (scale 5))\n(:test ten (go) 10)\n(:test four (scale 2) 4)\n(go)\n"
)

// openLoader saves a library and the file that loads it, and opens the latter.
func (e *editor) openLoader(text string) (loader, library string) {
	e.write("lib.vlisp", scaleLibrary)
	e.write("main.vlisp", text)
	e.openAs("vlisp", e.uri("main.vlisp"), text)
	return e.uri("main.vlisp"), e.uri("lib.vlisp")
}

func TestRunsSeeUnsavedEditsOfALibrary(t *testing.T) {
	e := start(t, ownClient, nil)
	loader, library := e.openLoader(scaleLoader)
	expect(t, "saved", e.execute("piton.test", loader), `"passed":2`)
	e.openAs("vlisp", library, scaleLibrary)
	e.replace(library, "2", "3")
	expect(t, "the run", e.execute("piton.run", loader), `"answer":"15"`)
	expect(t, "the tests", e.execute("piton.test", loader), `"failed":2`)
}

func TestRunOnSaveLoadsButOpensNothing(t *testing.T) {
	e := start(t, ownClient, object{"runOnSave": true})
	loader, _ := e.openLoader(scaleLoader)
	e.Notify("textDocument/didSave", about(loader))
	expect(t, "a load", string(e.next("piton/outcome")), "answer 10", `"onSave":true`)
	for _, form := range []string{`(open-output-file "made.txt")`, `(open-input-file "lib.vlisp")`} {
		e.edit(loader, 0, len(e.texts[loader]), scaleLoader+form)
		e.Notify("textDocument/didSave", about(loader))
		expect(t, form, string(e.next("piton/outcome")), `"failed":true`, "may not use files")
	}
	if _, err := os.Stat(filepath.Join(e.dir, "made.txt")); err == nil {
		t.Error("the program made a file")
	}
}

func TestAnUntrustedProgramLoadsNothing(t *testing.T) {
	e := start(t, strings.Replace(ownClient, `"piton": {`, `"piton": {"untrusted": true, `, 1), object{"runOnSave": true})
	loader, _ := e.openLoader(scaleLoader)
	e.Notify("textDocument/didSave", about(loader))
	expect(t, "on save", string(e.next("piton/outcome")), `"failed":true`, "may not use files")
	for _, name := range []string{"piton.run", "piton.test"} {
		expect(t, name, e.execute(name, loader), "may not use files")
	}

	e = start(t, ownClient, nil)
	loader, _ = e.openLoader(scaleLoader)
	for _, name := range []string{"piton.run", "piton.test"} {
		answer := e.call("workspace/executeCommand", command(name, object{"uri": loader, "untrusted": true}))
		expect(t, name+" with the argument", string(answer), "may not use files")
	}
}

func TestCoverageOfALoadedFile(t *testing.T) {
	e := start(t, ownClient, nil)
	loader, _ := e.openLoader(scaleLoader)
	answer := e.call("workspace/executeCommand", command("piton.test", object{"uri": loader, "coverage": true}))
	// Each test runs (go) only if that stands before it, so each calls scale once.
	expect(t, "coverage", string(answer), `lib.vlisp","line":1,"count":2`, `lib.vlisp","line":3,"count":0`)
	// The loader's last form follows the tests. The library's lines are not drawn in the loader.
	if hints := e.hints(loader); strings.Count(hints, "never ran") != 1 {
		t.Errorf("the loader's hints are %s", hints)
	}
}

func TestALibraryInTheEditor(t *testing.T) {
	e := start(t, richClient, nil)
	loader, library := e.openLoader(scaleLoader)
	found := e.openAs("vlisp", library, scaleLibrary)
	// The first diagnostics may come before the search for loaders has ended.
	for len(found) > 1 {
		found = e.published(library)
	}
	expect(t, "diagnostics", found, "spare is never used", "!scale")
	name := e.at(library, strings.Index(scaleLibrary, "spare"))["position"]
	params := about(library)
	params["range"], params["context"] = object{"start": name, "end": name}, object{"diagnostics": []object{}}
	expect(t, "fixes", string(e.call("textDocument/codeAction", params)), "Ignore unused-definition", "!Remove")

	itemAt := func(uri, text string) object {
		return object{"item": as[[]object](t, e.call("textDocument/prepareCallHierarchy", e.at(uri, strings.Index(e.texts[uri], text))))[0]}
	}
	expect(t, "a call's item", itemAt(loader, "scale 5"), "lib.vlisp")
	expect(t, "callers", string(e.call("callHierarchy/incomingCalls", itemAt(loader, "scale 5"))), `"name":"go"`, "four", "main.vlisp")
	expect(t, "callees", string(e.call("callHierarchy/outgoingCalls", itemAt(loader, "go)"))), `"name":"scale"`, "lib.vlisp")
}

func TestAFailureIsMarkedOnlyWhereItHappened(t *testing.T) {
	e := start(t, ownClient, nil)
	e.write("bad.vlisp", "\n\n(car 1)")
	for name, text := range map[string]string{
		"a.vlisp":     "(car 1)\n(display 2)\n(display 3)\n",
		"b.vlisp":     "(load \"bad.vlisp\")\n(display 2)\n(display 3)\n",
		"c.prescheme": "(define a (quotient 1 0))\n(write-int a)\n(write-int 3)\n",
	} {
		uri := e.uri(name)
		e.openAs("", uri, text)
		e.execute("piton.run", uri)
		var lines []int
		for _, hint := range as[[]struct {
			Position position
			Label    string
		}](t, e.call("textDocument/inlayHint", whole(uri))) {
			if strings.Contains(hint.Label, "✗") {
				lines = append(lines, hint.Position.Line)
			}
		}
		expect(t, name, lines, "[0]")
	}
}
