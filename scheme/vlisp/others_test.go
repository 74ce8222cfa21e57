package vlisp_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/diag"
)

func readFile(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// forEachProgram visits the programs in testdata. The .out file beside each is what Scheme 48 prints.
func forEachProgram(t *testing.T, visit func(t *testing.T, path, output string)) {
	paths, _ := filepath.Glob("testdata/*.vlisp")
	if len(paths) == 0 {
		t.Fatal("no programs")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) { visit(t, path, readFile(t, strings.TrimSuffix(path, "vlisp")+"out")) })
	}
}

func TestPrograms(t *testing.T) {
	forEachProgram(t, func(t *testing.T, path, want string) {
		for _, d := range check(readFile(t, path)).Diagnostics {
			if d.Severity <= diag.Warning {
				t.Errorf("%s: %s", d.Span, d.Message)
			}
		}
		if got := run(t, readFile(t, path), machine.Config{Folder: t.TempDir()}); got.output != want || got.failure != nil {
			t.Errorf("prints\n%s\nwant\n%s\nfailure %v", got.output, want, got.failure)
		}
	})
}

func TestScheme48PrintsTheSame(t *testing.T) {
	if _, err := exec.LookPath("scheme48"); err != nil {
		t.Skip("needs scheme48, from Debian's package of that name")
	}
	forEachProgram(t, func(t *testing.T, path, want string) {
		command := exec.CommandContext(t.Context(), "scheme48", "-a", "batch")
		command.Dir = t.TempDir()
		if err := os.WriteFile(filepath.Join(command.Dir, "program"), []byte(readFile(t, path)), 0o644); err != nil {
			t.Fatal(err)
		}
		command.Stdin = strings.NewReader(`(with-output-to-file "output" (lambda () (load "program")))`)
		if said, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, said)
		}
		if got := readFile(t, filepath.Join(command.Dir, "output")); got != want {
			t.Errorf("prints\n%s\nwant\n%s", got, want)
		}
	})
}

// Aubrey Jaffer's test of R4RS reads its own text, and writes files beside it.
func TestR4RS(t *testing.T) {
	const installed = "/usr/share/doc/scm/examples/r4rstest.scm"
	text, err := os.ReadFile(installed)
	if err != nil {
		t.Skipf("needs %s, from Debian's package scm", installed)
	}
	const more = "(test-cont) (test-sc4) (test-delay) errs"
	for name, program := range map[string]string{"compiled": string(text) + more, "loaded": `(load "r4rstest.scm")` + more} {
		folder := t.TempDir()
		if err := os.WriteFile(filepath.Join(folder, "r4rstest.scm"), text, 0o644); err != nil {
			t.Fatal(err)
		}
		got := run(t, program, machine.Config{Folder: folder})
		if got.answer != "()" || strings.Count(got.output, "Passed all tests") != 4 {
			t.Errorf("%s: errors %s, failure %v, after\n%s", name, got.answer, got.failure, got.output[max(0, len(got.output)-500):])
		}
	}
}
