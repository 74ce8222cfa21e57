package loads

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/project"
)

const scale = "(define (scale x) (* x 2))"

// Each case checks the file "this". The files whose names start with "main" load it.
var cases = []struct {
	name  string
	files map[string]string
	want  []string
}{
	{"a loader's slips", map[string]string{"this": `(load "lib") (scael 1) (scale 1 2) (other) (car 1 2) (scale 1)`, "lib": scale},
		[]string{"scael is not defined; did you mean scale?", "scale takes 1 argument, but is given 2", "other is not defined", "car takes 1 argument"}},
	{"a missing file hides only what it might define", map[string]string{"this": `(load "lib") (load "gone") (define hook 1) (scael 1) (scale) (other)`, "lib": scale},
		[]string{`cannot load "gone"`, "scael is not defined", "scale takes 1 argument"}},
	{"a file beside a library", map[string]string{"this": `(load "sub/lib") (scale)`, "sub/lib": `(load "near")`, "sub/near": scale},
		[]string{"scale takes 1 argument"}},
	{"a file that a library misses", map[string]string{"this": `(load "sub/lib")`, "sub/lib": `(load "near")`},
		[]string{`cannot load "sub/lib": lib:1 cannot load "near"`}},
	{"a broken library", map[string]string{"this": `(load "lib") (scale 1) (other)`, "lib": `(define (scale x) "x)`},
		[]string{`cannot load "lib": lib:1:`}},
	{"a path without its ending", map[string]string{"this": `(load "lib") (scale)`, "lib.scm": scale}, []string{"scale takes 1 argument"}},
	{"a macro that is not used", map[string]string{"this": `(load "lib") (scale)`, "lib": scale + "(define-syntax m 1)"}, []string{"scale takes 1 argument"}},
	{"a macro that is used", map[string]string{"this": `(load "lib") (m 1)`, "lib": "(define-syntax m 1)"},
		[]string{`cannot load "lib": lib:1: this Scheme has no macros`}},
	{"a file that is written first", map[string]string{"this": `(with-output-to-file "made" newline) (load "made") (other)`}, nil},
	{"a computed path", map[string]string{"this": `(load "lib") (for-each load '("x")) (scale) (scael)`, "lib": scale}, nil},
	{"a library's own car", map[string]string{"this": `(load "lib") (car 1 2)`, "lib": "(define (car a b) (+ a b))"}, nil},
	{"an assigned procedure", map[string]string{"this": `(load "lib") (scale 1 2)`, "lib": scale + "(set! scale +)"}, nil},
	{"two definitions", map[string]string{"this": `(load "lib") (define (scale) 1) (scale 1)`, "lib": scale}, nil},
	{"a procedure for a library", map[string]string{"this": `(define (hook) 1) (define (spare) 2) (load "lib")`, "lib": "(hook)"},
		[]string{"spare is never used"}},
	{"a used library", map[string]string{"this": scale + "(define (tested) 1) (define (spare) 2)", "main": `(load "this") (scale 1) (:test t (tested) 1)`},
		[]string{"spare is never used"}},
	{"a parameter of a procedure that a loader passes", map[string]string{"this": "(define (f a) 1) (define (g b) 1)", "main": `(load "this") (map f (g 1))`},
		[]string{"b is never used"}},
	{"a sibling and a loader", map[string]string{"this": "(scale (hook)) (scale) (hok)", "lib": scale, "main": `(define (hook) 1) (load "lib") (load "this")`},
		[]string{"scale takes 1 argument", "hok is not defined; did you mean hook?"}},
	{"a loader that computes a path", map[string]string{"this": scale + "(other)", "main": `(load "this") (load (read))`}, nil},
	{"paths start beside the loader", map[string]string{"this": `(load "lib") (scale 1)`, "up/lib": scale, "up/main": `(load "../this")`}, nil},
	{"a cycle", map[string]string{"this": `(load "main") (other)`, "main": `(load "this")`},
		[]string{`cannot load "main": main:1 cannot load "this": this loads itself`, "other is not defined"}},
	{"a guarded cycle", map[string]string{"this": `(load "lib")`, "lib": `(if (read) (load "this"))`}, nil},
}

func TestDiagnosticsAcrossLoad(t *testing.T) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			memory, folder := new(files.Memory), t.TempDir()
			var loaders []string
			for name, text := range c.files {
				memory.Write(filepath.Join(folder, name), []byte(text))
				if filepath.Base(name) == "main" {
					loaders = append(loaders, filepath.Join(folder, name))
				}
			}
			file, err := memory.ReadFile(filepath.Join(folder, "this"))
			if err != nil {
				t.Fatal(err)
			}
			view := &project.View{Files: memory, FindIncluders: func() []string { return loaders }}
			checked, _ := Check(file, language.Options{Files: memory, Project: view})
			var got []string
			matches := checked.Proper && len(checked.Diagnostics) == len(c.want)
			for i, d := range checked.Diagnostics {
				got = append(got, d.Message)
				matches = matches && strings.HasPrefix(d.Message, c.want[i])
			}
			if !matches {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestPastTheLimitOnFilesNoNameIsBlamed(t *testing.T) {
	memory, folder := new(files.Memory), t.TempDir()
	for i := range 2 * maxFiles {
		memory.Write(filepath.Join(folder, fmt.Sprint(i)), fmt.Appendf(nil, `(load "%d") (far-away)`, i+1))
	}
	file, err := memory.ReadFile(filepath.Join(folder, "0"))
	if err != nil {
		t.Fatal(err)
	}
	if checked, links := Check(file, language.Options{Files: memory}); len(checked.Diagnostics) > 0 || len(links.Loaded) != maxFiles {
		t.Errorf("read %d files, and found %v", len(links.Loaded), checked.Diagnostics)
	}
}
