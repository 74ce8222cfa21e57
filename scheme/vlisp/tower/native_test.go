package tower

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
	"piton-lsp/scheme/prescheme"
	"piton-lsp/syntax/source"
)

// buildNative compiles the source as it ships, and returns a runner that works in a folder.
func buildNative(t *testing.T, folder string) runner {
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip("gcc is not installed, so the native machine is not run")
	}
	program, err := prescheme.Check(source.NewFile("machine.prescheme", withSetting(Source(), "has-files?", "#t"))).Lower(prescheme.Options{})
	if err != nil {
		t.Fatal(err)
	}
	binary := filepath.Join(folder, "machine.exe")
	gcc := exec.Command("gcc", "-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", "-o", binary, "-x", "c", "-")
	gcc.Stdin = strings.NewReader(program.C())
	if messages, err := gcc.CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, messages)
	}
	return func(t *testing.T, input string) Level {
		t.Helper()
		run := exec.Command(binary)
		run.Dir = folder
		run.Stdin = strings.NewReader(input)
		written, err := run.Output()
		if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
			t.Fatal(err)
		}
		// Windows adds a return to each line end.
		return reportWithStatus(t, strings.ReplaceAll(string(written), "\r\n", "\n"), run.ProcessState.ExitCode())
	}
}

func TestNativeMachine(t *testing.T) {
	folder := t.TempDir()
	run := buildNative(t, folder)
	runText := func(t *testing.T, text string) Level { return run(t, imageLine(t, compile(t, text))) }

	t.Run("conformance", func(t *testing.T) {
		for _, c := range conformance.VLISP(t) {
			checkCase(t, c, run(t, string(c.Image)))
		}
	})
	t.Run("programs", func(t *testing.T) { checkPrograms(t, run) })
	t.Run("files", func(t *testing.T) {
		got := runText(t, `(with-output-to-file "data" (lambda () (write '(a "b")))) (display 1) (call-with-input-file "data" read)`)
		text, err := os.ReadFile(filepath.Join(folder, "data"))
		if got.Answer != `(a "b")` || got.Output != "1" || string(text) != got.Answer {
			t.Errorf("got %+v, and in the file %q, %v", got, text, err)
		}
		if got := runText(t, `(open-input-file "none")`); got.Stopped != `open-input-file: "none" cannot be opened` {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("a recursion a million deep", func(t *testing.T) {
		got := runText(t, `(define (depth n) (if (= n 0) 0 (+ 1 (depth (- n 1))))) (depth 1000000)`)
		if got.Answer != "1000000" {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("a full heap", func(t *testing.T) {
		if got := runText(t, `(let more ((all '())) (more (cons (make-vector 4000000) all)))`); got.Stopped != "the heap is full" {
			t.Errorf("got %+v", got)
		}
	})
}
