package proofs

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/language"
)

const defaultSolverLimit = 10 * time.Second

// FindSolver returns the solver of a name: "z3", "none", or else "auto" or empty for Z3 where it is
// on the PATH. The result is nil if there is to be none. A limit of 0 means the default.
func FindSolver(name string, limit time.Duration) (*prove.Solver, error) {
	if limit < 0 {
		return nil, language.Usagef("--solver-timeout cannot be negative")
	}
	switch name {
	case "none":
		return nil, nil
	case "", "auto", "z3":
	default:
		return nil, language.Usagef("--solver is auto, z3 or none, not %q", name)
	}
	path, err := exec.LookPath("z3")
	switch {
	case err == nil:
		return prove.Z3(path, cmp.Or(limit, defaultSolverLimit)), nil
	case name == "z3":
		return nil, language.Usagef("z3 is not on the PATH; on Debian, apt-get install z3")
	}
	return nil, nil
}

// InstalledSolver identifies the Z3 on the PATH without starting it, or is empty if there is none.
// The text changes when that program is replaced.
func InstalledSolver() string {
	path, err := exec.LookPath("z3")
	if err != nil {
		return ""
	}
	info, err := os.Stat(path)
	if err != nil {
		return ""
	}
	// A package manager may give every file the same time, and change only where a link leads.
	target, _ := filepath.EvalSymlinks(path)
	return fmt.Sprintf("%s (%s), %d bytes, modified at %d", path, target, info.Size(), info.ModTime().UnixNano())
}
