package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"piton-lsp/internal/testsupport/conformance"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"piton-lsp": main}) }

// TestScripts runs the command line as a user does. Besides testscript's own commands,
// "status N ARG…" runs piton-lsp and requires that exit status, and "bytes FILE TEXT" writes a Go string.
func TestScripts(t *testing.T) {
	root := conformance.Root(t)
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"),
		Setup: func(env *testscript.Env) error {
			env.Setenv("ROOT", root)
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				status := 0
				err := ts.Exec("piton-lsp", args[1:]...)
				if exit, ok := err.(*exec.ExitError); ok {
					status = exit.ExitCode()
				} else {
					ts.Check(err)
				}
				if strconv.Itoa(status) != args[0] {
					ts.Fatalf("exit status %d, want %s", status, args[0])
				}
			},
			"bytes": func(ts *testscript.TestScript, _ bool, args []string) {
				text, err := strconv.Unquote(`"` + args[1] + `"`)
				ts.Check(err)
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o644))
			},
		},
	})
}
