package lsp

import (
	"runtime"
	"testing"
	"weak"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/syntax/source"
)

// A basis stays until the next check has finished. If it held on to its analysis, there would be two in memory.
func TestABasisLetsGoOfItsAnalysis(t *testing.T) {
	s := &server{ctx: t.Context(), saved: source.Disk, world: &world{saved: source.Disk, settings: defaultSettings()}}
	file := source.NewFile("a.piton", "(MAIN () () (RET)) (:contract MAIN)")
	snap := s.newSnapshot(documentID{URI: "untitled:a"}, registry.Choose("", file.Name), file)
	made, err := s.analyze(t.Context(), snap, everything)
	if err != nil {
		t.Fatal(err)
	}
	kept := findings{program: made.program, whole: made.whole}
	watched := weak.Make(made)
	runtime.GC()
	if watched.Value() != nil {
		t.Error("the analysis is still in memory")
	}
	runtime.KeepAlive(kept)
}
