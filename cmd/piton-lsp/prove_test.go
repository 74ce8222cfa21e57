package main

import (
	"bytes"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestProveWithoutZ3(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	const text = "(F (N) () (RET)) (:contract F (:takes (N NAT)))"
	for solver, want := range map[string]int{"auto": 0, "none": 0, "z3": statusUsage} {
		var stdout, stderr bytes.Buffer
		status := run(t.Context(), []string{"prove", "--solver", solver, "-"}, strings.NewReader(text), &stdout, &stderr)
		if status != want || strings.Contains(stderr.String(), "z3 is not on the PATH") != (want != 0) {
			t.Errorf("--solver %s: status %d, want %d; %s", solver, status, want, &stderr)
		}
	}
}

func TestTheExamplesContractsAreProved(t *testing.T) {
	if _, err := exec.LookPath("z3"); err != nil {
		t.Skip("z3 is not on the PATH")
	}
	paths, _ := filepath.Glob("../../examples/*.piton")
	proved := 0
	for _, path := range paths {
		var stdout, stderr bytes.Buffer
		if status := run(t.Context(), []string{"prove", "--solver-timeout", "2m", path}, nil, &stdout, &stderr); status != 0 {
			t.Errorf("%s: status %d\n%s%s", path, status, &stdout, &stderr)
		}
		proved += strings.Count(stdout.String(), "and ends in")
	}
	if proved == 0 {
		t.Error("no example has a contract")
	}
}
