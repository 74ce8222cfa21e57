package proofs

import (
	"cmp"
	"time"

	"piton-lsp/analysis/prove"
	"piton-lsp/internal/language"
)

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
	path, err := findZ3()
	switch {
	case err == nil:
		return prove.Z3(path, cmp.Or(limit, defaultSolverLimit)), nil
	case name == "z3":
		return nil, language.Usagef("z3 is not on the PATH; on Debian, apt-get install z3")
	}
	return nil, nil
}
