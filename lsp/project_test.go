package lsp_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/testsupport/gen"
)

var trackingClient = strings.Replace(richClient, "{", `{"experimental": {"piton": {"outcomes": true, "stale": true}},`, 1)

// sampleProjects has, for each language, the texts that each file of a small project may have.
var sampleProjects = map[string]map[string][]string{
	"piton": {
		"main.piton": {
			`(:include "lib/mid.piton") (MAIN () () (PUSH-CONSTANT (NAT 1)) (CALL MID) (RET))` + "\n(:test T1 (:expect (:temp-stk (NAT 2))))\n(:contract MAIN)",
			`(:include "lib/leaf.piton") (MAIN () () (PUSH-CONSTANT (NAT 0)) (CALL LEAF) (RET))` + "\n(:test T1 (:expect (:temp-stk (NAT 1))))",
			"(MAIN () () (RET))\n(:test T1 (:expect (:temp-stk)))",
		},
		"lib/mid.piton": {
			`(:include "leaf.piton") (MID (X) () (PUSH-LOCAL X) (CALL LEAF) (RET))` + "\n(:contract MID (:takes (X (NAT 0 9))) (:returns (Y NAT)))",
			"(MID (X) () (PUSH-LOCAL X) (RET))\n(:test T2 (:call MID (NAT 3)) (:expect (:temp-stk (NAT 3))))",
		},
		"lib/leaf.piton": {
			"(LEAF (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))\n(:contract LEAF (:takes (X (NAT 0 9))) (:returns (Y NAT)))",
			"(LEAF (X) () (PUSH-LOCAL X) (SUB1-NAT) (RET))\n(:contract LEAF (:takes (X (NAT 0 9))) (:returns (Y NAT)))",
			"(LEAF (X) () (JUMP NOWHERE))",
		},
	},
	"vlisp": {
		"main.vlisp": {
			`(load "lib.vlisp") (load "more.vlisp") (scale 5)` + "\n(:test ten (twice 5) 20)",
			`(load "lib.vlisp") (scale 1 2)` + "\n(:test ten (scale 5) 10)",
			`(define (hook) 1) (load "more.vlisp") (load "lib.vlisp") (scael (other 1))`,
			"(define (one) 1) (one)\n(:test one (one) 1)",
		},
		"lib.vlisp":  {"(define (scale x) (* x 2))", "(define (scale x) (* x 3))", "(define (other x) x)", "(define (scale x) (car x))", "(define (scale x y) (+ x y (hook)))"},
		"more.vlisp": {"(define (twice x) (scale (scale x)))", `(load "lib.vlisp") (define (twice x) (* 2 (scale x)))`},
	},
	"prescheme": {
		"one.prescheme": {"(define (f x) (+ x 1))\n(:test f1 (f 1) 2)\n(f 1)", "(define (f x) (+ x 2))\n(:test f1 (f 1) 2)\n(f 1)", "(+ 1 #t)"},
		"two.prescheme": {"(quotient 1 0)", "(+ 1 2)"},
	},
}

// A workbench is an editor on a project, with a model of what it should show.
type workbench struct {
	*editor
	memory *files.Memory
	// saved has the files that exist, and opened those that are open, by name.
	saved  map[string]string
	opened map[string]bool
	// answers are those that the server has not called stale, and drawn the last of them for each file.
	answers []*answer
	drawn   map[string]*answer
}

// An answer is a command's, with the texts that the model says it came from.
type answer struct {
	name, command, text string
	number              int
	from                map[string]string
}

func newWorkbench(t *testing.T) *workbench {
	memory := new(files.Memory)
	return &workbench{editor: startInMemory(t, memory, trackingClient), memory: memory, saved: map[string]string{}, opened: map[string]bool{}, drawn: map[string]*answer{}}
}

// textOf returns what the user sees as a file's text. It is empty if there is no such file.
func (w *workbench) textOf(name string) string {
	if w.opened[name] {
		return w.texts[w.uri(name)]
	}
	return w.saved[name]
}

var namedFile = regexp.MustCompile(`"([a-z/]+\.(?:piton|vlisp))"`)

// reach adds the texts of a file, and of all that it includes.
func (w *workbench) reach(name string, texts map[string]string) map[string]string {
	texts[name] = w.textOf(name)
	for _, match := range namedFile.FindAllStringSubmatch(texts[name], -1) {
		w.reach(filepath.ToSlash(filepath.Join(filepath.Dir(name), match[1])), texts)
	}
	return texts
}

// store writes a file or, for an empty text, deletes it.
func (w *workbench) store(name, text string) {
	w.saved[name] = text
	if text == "" {
		w.memory.Remove(filepath.Join(w.dir, name))
	} else {
		w.memory.Write(filepath.Join(w.dir, name), []byte(text))
	}
	w.Notify("workspace/didChangeWatchedFiles", object{"changes": []object{{"uri": w.uri(name), "type": 2}}})
}

func (w *workbench) show(name, text string) {
	uri := w.uri(name)
	w.opened[name], w.texts[uri] = true, text
	w.versions[uri]++
	w.Notify("textDocument/didOpen", object{"textDocument": object{"uri": uri, "languageId": "", "version": w.versions[uri], "text": text}})
}

var resultKey = regexp.MustCompile(`,"result":\d+`)

func (w *workbench) perform(name, commandName string) *answer {
	reply := w.must(w.Call("workspace/executeCommand", command(commandName, object{"uri": w.uri(name)})))
	if reply.Error != nil {
		return nil
	}
	number := as[struct{ Result int }](w.t, w.next("piton/outcome")).Result
	return &answer{name, commandName, resultKey.ReplaceAllString(string(reply.Result), ""), number, w.reach(name, map[string]string{})}
}

// act does one thing that a user might do to a file, and says what.
func (w *workbench) act(r *rand.Rand, name, text string) string {
	uri, isOpen := w.uri(name), w.opened[name]
	switch choice := r.IntN(10); {
	case choice < 2 && isOpen:
		w.edit(uri, 0, len(w.texts[uri]), text)
		return "edit"
	case choice == 2 && isOpen:
		w.store(name, w.texts[uri])
		w.Notify("textDocument/didSave", about(uri))
		return "save"
	case choice == 3 && isOpen:
		w.opened[name] = false
		w.Notify("textDocument/didClose", about(uri))
		return "close"
	case choice < 4 && w.saved[name] != "":
		w.show(name, w.saved[name])
		return "open"
	case choice < 5:
		w.store(name, text)
		return "write"
	case choice == 5 && r.IntN(2) == 0:
		w.store(name, "")
		return "delete"
	}
	commandName := []string{"piton.run", "piton.test", "piton.test", "piton.prove"}[r.IntN(4)]
	if got := w.perform(name, commandName); got != nil {
		w.answers = append(w.answers, got)
		if !strings.Contains(got.text, `"proper":false`) {
			w.drawn[name] = got
		}
	}
	return commandName
}

// checkStaleness wants an answer to be called stale at once if a text that it came from has changed, and only then.
func (w *workbench) checkStaleness() {
	w.t.Helper()
	w.call("textDocument/codeLens", about(untitled)) // Its answer follows all that the last step caused.
	var stale []int
	w.Held = slices.DeleteFunc(w.Held, func(m message) bool {
		if m.Method == "piton/stale" {
			stale = append(stale, as[struct{ Results []int }](w.t, m.Params).Results...)
		}
		return m.Method == "piton/stale"
	})
	w.answers = slices.DeleteFunc(w.answers, func(a *answer) bool {
		changed := !maps.Equal(a.from, w.reach(a.name, map[string]string{}))
		if slices.Contains(stale, a.number) != changed {
			w.t.Fatalf("%s of %s: its texts changed: %v, but the stale results are %v, and it is %d", a.command, a.name, changed, stale, a.number)
		}
		if changed && w.drawn[a.name] == a {
			delete(w.drawn, a.name)
		}
		return changed
	})
}

// display returns all that the editor shows of a document, or false while the server is still at work on it.
func (w *workbench) display(name string) (string, bool) {
	uri := w.uri(name)
	lenses, hints := w.call("textDocument/codeLens", about(uri)), w.hints(uri)
	for _, m := range slices.Backward(w.Held) {
		if m.Method == "textDocument/publishDiagnostics" && as[published](w.t, m.Params).URI == uri {
			last := as[published](w.t, m.Params)
			diagnostics, _ := json.Marshal(last.Diagnostics)
			return fmt.Sprintf("%s\n%s\n%s", diagnostics, lenses, hints), last.Version == w.versions[uri] && !bytes.Contains(lenses, []byte("proving"))
		}
	}
	return "", false
}

// compareWithFresh wants all that is shown as current to be what a new server says of the same texts.
func (w *workbench) compareWithFresh() {
	w.t.Helper()
	fresh := newWorkbench(w.t)
	defer fresh.CloseInput()
	for name, text := range w.saved {
		fresh.store(name, text)
	}
	for name, isOpen := range w.opened {
		if isOpen {
			fresh.show(name, w.textOf(name))
		}
	}
	for _, a := range w.answers {
		if again := fresh.perform(a.name, a.command); again == nil || again.text != a.text {
			w.t.Fatalf("%s of %s still stands as\n%s\nbut a fresh server says\n%+v", a.command, a.name, a.text, again)
		}
	}
	for name, isOpen := range w.opened {
		if !isOpen {
			continue
		}
		fresh.execute("piton.clearResults", w.uri(name))
		if a := w.drawn[name]; a != nil {
			fresh.perform(name, a.command)
		}
		// Diagnostics and proofs come in their own time. The deadline only ends a wait that would hang.
		for deadline := time.Now().Add(30 * time.Second); ; time.Sleep(5 * time.Millisecond) {
			got, settled := w.display(name)
			want, freshSettled := fresh.display(name)
			if settled && freshSettled && got == want {
				break
			} else if time.Now().After(deadline) {
				w.t.Fatalf("%s shows\n%s\nbut a fresh server shows\n%s", name, got, want)
			}
		}
	}
}

func TestWhatIsShownAsCurrentIsTrueOfTheProject(t *testing.T) {
	for language, project := range sampleProjects {
		names := slices.Sorted(maps.Keys(project))
		for seed := range *seeds / 2 {
			t.Run(fmt.Sprint(language, "/", seed), func(t *testing.T) {
				t.Parallel()
				r, w := gen.Rand(seed), newWorkbench(t)
				for _, name := range names {
					w.store(name, project[name][0])
				}
				for step := range 60 {
					name := names[r.IntN(len(names))]
					variant := r.IntN(len(project[name]))
					t.Log(w.act(r, name, project[name][variant]), name, variant)
					w.checkStaleness()
					if step%6 == 5 {
						w.compareWithFresh()
					}
				}
			})
		}
	}
}
