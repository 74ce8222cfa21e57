package machine_test

import (
	"path/filepath"
	"strings"
	"testing"

	"piton-lsp/internal/host/files"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
)

func TestAFileThatLoadsItself(t *testing.T) {
	memory, folder := new(files.Memory), t.TempDir()
	for name, text := range map[string]string{
		"tail":   `(display "t") (load "tail")`,
		"inner":  `(display "i") (load "./inner") 1`,
		"a":      `(use "b")`,
		"b":      `(make-vector 300000) (make-vector 300000) (load "c") 1`,
		"c":      `(define (go) (use "a")) (go)`,
		"plain":  `(set! n (+ n 1)) n`,
		"both":   `(load "plain") (use "plain")`,
		"escape": `(set! n (+ n 1)) (if (< n 3) (again 0) n)`,
	} {
		memory.Write(filepath.Join(folder, name), []byte(text))
	}
	config := machine.Config{Folder: folder, Files: memory, Load: vlisp.LoadFrom(memory)}
	const start = `(define n 0) (define again #f) (define (use name) (load name)) `
	for text, want := range map[string]string{
		`(load "tail")`:                                         `t|(load "tail") failed: tail loads itself @`,
		`(load "inner") 1`:                                      `i|(load "./inner") failed: inner loads itself @`,
		`(list (load "a"))`:                                     `|(load name) failed: a loads itself, through b and then c @`,
		`(load "both") (use "both")`:                            "4|",
		`(for-each use '("plain" "both" "plain")) n`:            "4|",
		`(call/cc (lambda (k) (set! again k))) (load "escape")`: "3|",
	} {
		got := runAll(t, compile(t, start+text), config, enough)
		if said := got.output + got.answer + "|" + got.failure; !strings.HasPrefix(said, want) {
			t.Errorf("%s: got %s, want %s", text, said, want)
		}
	}
}

// The loop is decoded while dx has a value, and must notice that the load takes it away.
func TestEveryMachineFailsOnANameThatALoadWithholds(t *testing.T) {
	memory, folder := new(files.Memory), t.TempDir()
	memory.Write(filepath.Join(folder, "lib"), []byte("(define dx 0.5)"))
	config := machine.Config{Folder: folder, Files: memory, Load: vlisp.LoadFrom(memory)}
	for _, text := range []string{"(define dx 1) (define (use) dx)", "(define dx -) (define (use) (dx 1))"} {
		got := runAll(t, compile(t, text+`(do ((i 0 (+ i 1))) (#f) (display (use)) (if (= i 3) (load "lib")))`), config, enough)
		if strings.Count(got.output, "1") != 4 || !strings.HasPrefix(got.failure, "dx has no value") {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}
