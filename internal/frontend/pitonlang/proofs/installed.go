//go:build !playground

package proofs

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const defaultSolverLimit = 10 * time.Second

func findZ3() (path string, err error) { return exec.LookPath("z3") }

// InstalledSolver identifies the Z3 on the PATH without starting it, or is empty if there is none.
// The text changes when that program is replaced.
func InstalledSolver() string {
	path, err := findZ3()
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
