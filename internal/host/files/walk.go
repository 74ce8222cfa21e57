package files

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"piton-lsp/syntax/source"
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
			if path != start && isSkipped(entry.Name()) {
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

// WalkLinked is Walk that also enters the folders that links below root point to, each once.
func WalkLinked(root string, wanted func(path string) bool, visit func(path string, err error) bool) {
	entered := []string{source.RealPath(root)}
	more := true
	for queue := []string{root}; len(queue) > 0 && more; queue = queue[1:] {
		Walk(queue[0], func(path string) bool {
			if !isLinkToFolder(path) {
				return wanted(path)
			}
			real := source.RealPath(path)
			// A link to a folder above would bring in far more than the workspace.
			overlaps := func(known string) bool { return isWithin(real, known) || isWithin(known, real) }
			if !isSkipped(filepath.Base(path)) && !slices.ContainsFunc(entered, overlaps) {
				entered = append(entered, real)
				queue = append(queue, path)
			}
			return false
		}, func(path string, err error) bool {
			more = visit(path, err)
			return more
		})
	}
}

func isSkipped(folder string) bool { return folder[0] == '.' || folder == "node_modules" }

func isLinkToFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func isWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
