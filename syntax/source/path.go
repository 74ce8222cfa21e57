package source

import "path/filepath"

// RealPath returns the name that all paths to a file share: absolute, and with links resolved.
func RealPath(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	return path
}
