package layout

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

func readText(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// codeBlock returns the first block in a language on a page of Markdown.
func codeBlock(t *testing.T, page, language string) string {
	t.Helper()
	_, rest, opened := strings.Cut(page, "```"+language+"\n")
	block, _, closed := strings.Cut(rest, "```")
	if !opened || !closed {
		t.Fatalf("the page has no block of %s", language)
	}
	return block
}

// The program in docs/go-api.md checks, runs and emulates Piton. It must build in a module of its
// own, and print what the page says.
func TestAnotherModuleChecksRunsAndEmulates(t *testing.T) {
	root := conformance.Root(t)
	modulePackages(t, root) // so that a change to any package invalidates the cached result
	page := readText(t, root, "docs", "go-api.md")
	dir := t.TempDir()
	// Starting from this module's requirements stands in for "go mod tidy", which needs the network.
	for name, text := range map[string]string{
		"main.go": codeBlock(t, page, "go"),
		"go.mod":  readText(t, root, "go.mod"),
		"go.sum":  readText(t, root, "go.sum"),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	goCommand(t, dir, "mod", "edit", "-module=example.com/compiler", "-require=piton-lsp@v0.0.0", "-replace=piton-lsp="+root)
	got := string(goCommand(t, dir, "run", "."))
	if want := codeBlock(t, page, "text"); got != want {
		t.Errorf("the program printed\n%s\nbut the page says\n%s", got, want)
	}
}
