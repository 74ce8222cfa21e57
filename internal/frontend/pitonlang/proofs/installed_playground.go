//go:build playground

package proofs

import "time"

// defaultSolverLimit is longer than elsewhere, since Z3 is several times slower as WebAssembly.
const defaultSolverLimit = time.Minute

// findZ3 always succeeds. If the page cannot fetch or run Z3, each use of it fails with the reason.
func findZ3() (path string, err error) { return "", nil }

// InstalledSolver identifies the Z3 that is a part of the site.
func InstalledSolver() string { return "the playground's Z3" }
