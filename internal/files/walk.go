package files

import (
	"io/fs"
	"path/filepath"
)

// Walk calls visit with each wanted file below root, in lexical order, until it returns false.
// It passes over hidden folders and node_modules, and gives visit what it cannot list as an error.
func Walk(root string, wanted func(path string) bool, visit func(path string, err error) bool) {
	// The trailing separator makes WalkDir enter a root that is a symbolic link.
	start := root + string(filepath.Separator)
	_ = filepath.WalkDir(start, func(path string, entry fs.DirEntry, err error) error {
		more := true
		switch {
		case err != nil:
			more = visit(path, pathError(path, err))
		case entry.IsDir():
			if path != start && (entry.Name()[0] == '.' || entry.Name() == "node_modules") {
				return fs.SkipDir
			}
		case wanted(path) && entry.Name()[0] != '.':
			more = visit(path, nil)
		}
		if !more {
			return fs.SkipAll
		}
		return nil
	})
}
