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

// runOutside runs the program in a section of docs/go-api.md, in a module of its own. It must print what
// the section says. Inputs maps the names of its files to the languages of the blocks that hold them.
func runOutside(t *testing.T, heading string, inputs map[string]string) {
	t.Helper()
	root := conformance.Root(t)
	modulePackages(t, root) // so that a change to any package invalidates the cached result
	_, section, _ := strings.Cut(readText(t, root, "docs", "go-api.md"), "\n## "+heading+"\n")
	// Starting from this module's requirements stands in for "go mod tidy", which needs the network.
	files := map[string]string{
		"main.go": codeBlock(t, section, "go"),
		"go.mod":  readText(t, root, "go.mod"),
		"go.sum":  readText(t, root, "go.sum"),
	}
	for name, language := range inputs {
		files[name] = codeBlock(t, section, language)
	}
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	goCommand(t, dir, "mod", "edit", "-module=example.com/compiler", "-require=piton-lsp@v0.0.0", "-replace=piton-lsp="+root)
	got := string(goCommand(t, dir, "run", "."))
	if want := codeBlock(t, section, "text"); got != want {
		t.Errorf("the program printed\n%s\nbut the page says\n%s", got, want)
	}
}

func TestAnotherModuleChecksRunsAndEmulates(t *testing.T) {
	runOutside(t, "From text to diagnostics, a run and an image", nil)
}

func TestAnotherModuleCompilesMapsAndTests(t *testing.T) {
	runOutside(t, "A compiler with a source map and tests", map[string]string{"a.while": "while"})
}
