package files

import (
	"path/filepath"
	"slices"

	"piton-lsp/syntax/source"
)

// Walk calls visit with each wanted file below root, in lexical order, until it returns false.
// It passes over hidden folders and node_modules, and gives visit what it cannot list as an error.
func Walk(view source.Files, root string, wanted func(path string) bool, visit func(path string, err error) bool) (finished bool) {
	entries, err := view.ReadDir(root)
	if err != nil && !visit(root, pathError(root, err)) {
		return false
	}
	for _, entry := range entries {
		path, more := filepath.Join(root, entry.Name()), true
		if entry.IsDir() {
			more = isSkipped(entry.Name()) || Walk(view, path, wanted, visit)
		} else if wanted(path) && entry.Name()[0] != '.' {
			more = visit(path, nil)
		}
		if !more {
			return false
		}
	}
	return true
}

// WalkLinked is Walk that also enters the folders that links below root point to, each once.
func WalkLinked(view source.Files, root string, wanted func(path string) bool, visit func(path string, err error) bool) {
	entered := []string{view.RealPath(root)}
	more := true
	for queue := []string{root}; len(queue) > 0 && more; queue = queue[1:] {
		more = Walk(view, queue[0], func(path string) bool {
			if !isLinkToFolder(view, path) {
				return wanted(path)
			}
			real := view.RealPath(path)
			// A link to a folder above would bring in far more than the workspace.
			overlaps := func(known string) bool { return isWithin(real, known) || isWithin(known, real) }
			if !isSkipped(filepath.Base(path)) && !slices.ContainsFunc(entered, overlaps) {
				entered = append(entered, real)
				queue = append(queue, path)
			}
			return false
		}, visit)
	}
}

func isSkipped(folder string) bool { return folder[0] == '.' || folder == "node_modules" }

func isLinkToFolder(view source.Files, path string) bool {
	info, err := view.Stat(path)
	return err == nil && info.IsDir()
}

func isWithin(path, folder string) bool {
	relative, err := filepath.Rel(folder, path)
	return err == nil && filepath.IsLocal(relative)
}
