package project_test

import (
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language/project"
	"piton-lsp/syntax/source"
)

// countingFiles counts the texts that are read.
type countingFiles struct {
	files.Memory
	reads int
}

func (c *countingFiles) ReadFile(path string) (*source.File, error) {
	c.reads++
	return c.Memory.ReadFile(path)
}

func TestWhoIncludesWhom(t *testing.T) {
	saved := new(countingFiles)
	for name, text := range map[string]string{
		"/p/main.piton":        `(:INCLUDE ; why` + "\n" + `"lib\\mid.piton") ; (:include "alone.piton")`,
		"/p/lib/mid.piton":     `(:include "leaf.piton") (:include "../main.piton")`,
		"/p/lib/leaf.piton":    ``,
		"/p/alone.piton":       `(:include "")`,
		"/p/top.events":        `(note-lib "../outside/base" t)`,
		"/outside/base.events": ``,
		// A path of load starts beside the file that is run.
		"/p/main.vlisp":  `(load "lib/a.vlisp") (display "(load \"c.vlisp\")")`,
		"/p/lib/a.vlisp": `(load "b.vlisp")`,
		"/p/b.vlisp":     ``,
		"/p/c.vlisp":     ``,
	} {
		saved.Write(name, []byte(text))
	}
	index := project.Index{Choose: registry.Choose, IsSource: registry.IsSource}
	graph := index.Scan(t.Context(), saved, []string{"/p"}, nil)
	for name, want := range map[string]string{
		"/p/lib/leaf.piton": "/p/lib/mid.piton /p/main.piton", "/p/main.piton": "/p/lib/mid.piton", "/p/alone.piton": "",
		"/outside/base.events": "/p/top.events", "/p/b.vlisp": "/p/main.vlisp", "/p/c.vlisp": "",
	} {
		if got := filepath.ToSlash(strings.Join(graph.Includers(saved.RealPath(name)), " ")); got != want {
			t.Errorf("%s is included by %q, want %q", name, got, want)
		}
	}
	if got := graph.Relatives(saved.RealPath("/p/lib/leaf.piton")); len(got) != 2 {
		t.Errorf("the relatives of a leaf are %v", got)
	}

	saved.Remove("/p/lib/a.vlisp")
	saved.Write("/p/main.vlisp", []byte(`(load "c.vlisp")`))
	saved.reads = 0
	graph = index.Scan(t.Context(), saved, []string{"/p"}, nil)
	if got := graph.Includers(saved.RealPath("/p/c.vlisp")); len(got) != 1 || saved.reads != 1 {
		t.Errorf("after one file changed, %d were read, and the includers are %v", saved.reads, got)
	}
}
