package source

import (
	"os"
	"path/filepath"
)

// RealPath returns the name that all paths to a file share: absolute, and with links resolved. As in
// the system, .. leads out of the folder that a link points to. The file itself need not exist.
func RealPath(path string) string {
	if !filepath.IsAbs(path) {
		if folder, err := os.Getwd(); err == nil && filepath.VolumeName(path) == "" {
			path = folder + string(filepath.Separator) + path
		}
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	folder, name := filepath.Split(path)
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		return filepath.Join(resolved, name)
	}
	return filepath.Clean(path)
}

// Resolve returns the file that a path means when it is written in the file called from. A relative
// path starts at the folder where that file really is, so that all its names agree. Only if nothing
// is there does it start beside the name. The name's spelling is kept where it leads to the same file.
func Resolve(from, path string) string { return ResolveIn(Disk, from, path) }

// ResolveIn is [Resolve] in any view of the files.
func ResolveIn(files Files, from, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	spelt := filepath.Join(filepath.Dir(from), path)
	real := files.RealPath(filepath.Dir(files.RealPath(from)) + string(filepath.Separator) + path)
	if files.RealPath(spelt) == real || !exists(files, real) && exists(files, spelt) {
		return spelt
	}
	return real
}

func exists(files Files, path string) bool {
	_, err := files.Stat(path)
	return err == nil
}
