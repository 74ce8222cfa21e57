//go:build unix

package lsp_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"piton-lsp/internal/testsupport/lspclient"
	"piton-lsp/internal/testsupport/testbin"
)

// needsZ3 has a true contract that our own prover leaves unknown.
const needsZ3 = `(UNLESS-TEN (M N) ((X (NAT 0)))
      (PUSH-LOCAL M) (PUSH-CONSTANT (NAT 10)) (EQ) (TEST-BOOL-AND-JUMP T L)
      (PUSH-LOCAL N) (DIV2-NAT) (POP) (ADD1-NAT) (POP-LOCAL X)
  (DL L () (PUSH-LOCAL N)) (TEST-NAT-AND-JUMP ZERO E) (PUSH-LOCAL N) (SUB1-NAT) (POP-LOCAL N) (JUMP L)
  (DL E () (PUSH-LOCAL X)) (RET))
(:contract UNLESS-TEN (:takes (M NAT) (N NAT)) (:returns (X NAT)) (:ensures (OR (= M 10) (<= 1 X))))
`

// emptyPath makes a new folder the whole PATH, and returns where a z3 in it would be.
func emptyPath(t *testing.T) string {
	testbin.Path() // Building it needs the real PATH.
	folder := t.TempDir()
	t.Setenv("PATH", folder)
	return filepath.Join(folder, "z3")
}

func installScript(t *testing.T, path, script string) {
	t.Helper()
	if err := os.WriteFile(path+".new", []byte("#!/bin/sh\nPATH=/bin:/usr/bin\n"+script+"\n"), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(path+".new", path); err != nil {
		t.Fatal(err)
	}
}

func TestVerdictsFollowTheInstalledZ3(t *testing.T) {
	z3 := emptyPath(t)
	e := start(t, richClient, nil)
	e.open(untitled, needsZ3)
	e.verdictLenses(untitled, "? unknown")
	installScript(t, z3, "echo 'WARNING: chatter' >&2; echo sat")
	e.verdictLenses(untitled, "✓ proved by z3")
	installScript(t, z3, "echo unsat")
	e.verdictLenses(untitled, "? unknown")
}

func TestAZ3ThatDiedIsAskedAgain(t *testing.T) {
	for name, retry := range map[string]func(*editor){
		"a click": func(e *editor) { e.execute("piton.prove", untitled) },
		"an edit": func(e *editor) { e.edit(untitled, 0, 0, "; a comment\n") },
	} {
		t.Run(name, func(t *testing.T) {
			installScript(t, emptyPath(t), `if [ -e "$0.ran" ]; then echo sat; else touch "$0.ran"; kill -s KILL $$; fi`)
			e := start(t, richClient, nil)
			e.open(untitled, needsZ3)
			e.verdictLenses(untitled, "z3 could not be used")
			retry(e)
			e.verdictLenses(untitled, "✓ proved by z3")
		})
	}
}

func TestAZ3ThatHangsEndsWithTheServer(t *testing.T) {
	for name, end := range map[string]func(*lspclient.Client, *os.Process){
		"exit":          func(c *lspclient.Client, _ *os.Process) { c.Notify("exit", nil) },
		"a closed pipe": func(c *lspclient.Client, _ *os.Process) { c.CloseInput() },
		"SIGTERM":       func(_ *lspclient.Client, p *os.Process) { p.Signal(syscall.SIGTERM) },
		"SIGKILL":       func(_ *lspclient.Client, p *os.Process) { p.Kill() },
	} {
		t.Run(name, func(t *testing.T) {
			// The script and its child hold a named pipe open, so its end shows that both are gone.
			z3 := emptyPath(t)
			installScript(t, z3, `exec 3>"$0.alive"; echo >&3; sleep 120; echo sat`)
			if err := syscall.Mkfifo(z3+".alive", 0o600); err != nil {
				t.Fatal(err)
			}
			alive, err := os.OpenFile(z3+".alive", os.O_RDONLY|syscall.O_NONBLOCK, 0)
			if err != nil {
				t.Fatal(err)
			}
			defer alive.Close()
			read := func() (int, error) {
				alive.SetReadDeadline(time.Now().Add(time.Second))
				return alive.Read(make([]byte, 1))
			}

			server := exec.Command(testbin.Path(), "--stdio")
			client, err := lspclient.Start(server, nil)
			if err != nil {
				t.Fatal(err)
			}
			defer client.CloseInput()
			e := &editor{Client: client, t: t, texts: map[string]string{}, versions: map[string]int{}}
			e.call("initialize", object{"capabilities": object{}})
			e.open(untitled, needsZ3)
			eventually(t, "Z3 to start", func() bool {
				count, _ := read()
				return count > 0
			})
			expect(t, "while Z3 runs", e.lensText(untitled), "proving…")
			end(client, server.Process)
			client.Wait()
			eventually(t, "Z3 to end", func() bool {
				_, err := read()
				return err == io.EOF
			})
		})
	}
}
