package layout

import (
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

// layers lists the top-level folders from the top down, as docs/architecture.md does.
var layers = [][]string{
	{"bench"}, {"editors"}, {"cmd"}, {"lsp", "dap"}, {"internal"},
	{"scheme"}, {"analysis"}, {"backend"}, {"piton"}, {"syntax", "docs"},
}

// layerOf returns the top-level folder above a folder, and its index in layers or -1.
func layerOf(folder string) (top string, index int) {
	top, _, _ = strings.Cut(folder, "/")
	return top, slices.IndexFunc(layers, func(layer []string) bool { return slices.Contains(layer, top) })
}

// sharedFolder holds the helpers that several layers use. They have no layer of their own: to import
// one counts as importing all that it imports. So anything may import one that imports nothing.
const sharedFolder = "internal/shared"

// eachImport visits each import of one of the module's packages by another, outside tests. In place
// of a package in sharedFolder, it visits what that package imports.
func eachImport(t *testing.T, visit func(from, to string)) {
	t.Helper()
	packages := modulePackages(t, conformance.Root(t))
	imports := map[string][]string{}
	for _, p := range packages {
		imports[p.folder()] = p.Imports
	}
	count := 0
	var follow func(from, through string)
	follow = func(from, through string) {
		for _, path := range imports[through] {
			switch to, ours := strings.CutPrefix(path, modulePrefix); {
			case ours && isUnder(to, sharedFolder):
				follow(from, to)
			case ours:
				visit(from, to)
				count++
			}
		}
	}
	for _, p := range packages {
		follow(p.folder(), p.folder())
	}
	if count == 0 {
		t.Fatal("found no imports within the module")
	}
}

func TestImportsPointDown(t *testing.T) {
	eachImport(t, func(from, to string) {
		fromTop, fromLayer := layerOf(from)
		toTop, toLayer := layerOf(to)
		switch {
		case fromLayer < 0 || toLayer < 0:
			t.Errorf("%s imports %s, and one of them is in no layer", from, to)
		case fromTop != toTop && toLayer <= fromLayer:
			t.Errorf("%s imports %s, which is not below it", from, to)
		}
	})
}

func TestOnlyTestsAndBenchImportTestSupport(t *testing.T) {
	const support = "internal/testsupport"
	eachImport(t, func(from, to string) {
		if isUnder(to, support) && !isUnder(from, support, "bench") {
			t.Errorf("%s imports %s outside its tests", from, to)
		}
	})
}

func TestSharedLayersImportNoLanguage(t *testing.T) {
	shared := []string{"lsp", "dap", "cmd/piton-lsp", "internal/language", "internal/language/travel", "internal/output/report"}
	languages := []string{"piton", "analysis", "backend", "scheme", "internal/frontend/pitonlang"}
	eachImport(t, func(from, to string) {
		if isUnder(from, shared...) && !isUnder(from, "internal/frontend/registry") && isUnder(to, languages...) {
			t.Errorf("%s imports %s; it should reach a language through internal/language", from, to)
		}
	})
}

// These folders must work on any source.Files, so they cannot have the means to reach the disk by themselves.
func TestOnlyTheViewOfTheFilesReachesTheDisk(t *testing.T) {
	for _, p := range modulePackages(t, conformance.Root(t)) {
		readsThroughView := isUnder(p.folder(), "analysis", "scheme", "lsp", "dap")
		// Package process watches the editor's process, and reads no file of the user's.
		if readsThroughView && p.folder() != "lsp/internal/process" && slices.Contains(p.Imports, "os") {
			t.Errorf("%s imports os; it should take a source.Files", p.folder())
		}
	}
}
