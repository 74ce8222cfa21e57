package pages

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/diff"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/internal/testsupport/testbin"
)

var update = flag.Bool("update", false, "rewrite the output that the pages show")

func TestMain(m *testing.M) { testbin.Main(m) }

func TestPagesShowWhatTheToolPrints(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(conformance.Root(t), "docs", "*.md"))
	replayed := 0
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		page := strings.ReplaceAll(string(data), "\r\n", "\n")
		if !HasFiles(page) {
			continue
		}
		replayed++
		t.Run(filepath.Base(path), func(t *testing.T) {
			if _, err := exec.LookPath("z3"); err != nil && strings.Contains(page, "by z3") {
				t.Skip("z3 is not on the PATH")
			}
			if _, err := exec.LookPath("sh"); err != nil && strings.Contains(page, "```sh script") {
				t.Skip("sh is not on the PATH")
			}
			got, err := Replay(page, testbin.Path(), t.TempDir())
			switch {
			case err != nil:
				t.Fatal(err)
			case got == page:
			case *update:
				if err := os.WriteFile(path, []byte(got), 0o644); err != nil {
					t.Fatal(err)
				}
			default:
				t.Errorf("if the change is right, run go test ./internal/testsupport/pages -update\n%s", diff.Diff("page", []byte(page), "tool", []byte(got)))
			}
		})
	}
	if replayed < 2 {
		t.Errorf("only %d pages have examples", replayed)
	}
}

func TestExamplesWorkInPlace(t *testing.T) {
	for _, command := range []string{"check --strict division.piton fraction.piton total.events", "fmt --check .", "test .", "emulate fraction.piton", "emulate total.events",
		"check --strict calculator.vlisp generator.vlisp queens.vlisp streams.vlisp", "emulate generator.vlisp"} {
		cmd := exec.Command(testbin.Path(), strings.Fields(command)...)
		cmd.Dir = filepath.Join(conformance.Root(t), "examples")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%s: %v\n%s", command, err, output)
		}
	}
}

func TestReplayRefusesWhatItCannotFollow(t *testing.T) {
	const start = "```lisp file=a.piton\n(RET)\n(RET)\n```\n"
	for block, want := range map[string]string{
		"diff file=a.piton\n-(RET)\n":          "line 5: the lines to change occur 2 times",
		"lisp file=../a.piton\n":               "outside",
		"console\n$ ls\n":                      "cannot run",
		"console\n$ piton-lsp run --nothing\n": "nothing",
	} {
		if _, err := Replay(start+"```"+block+"```\n", testbin.Path(), t.TempDir()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", block, err, want)
		}
	}
}
