package main

import (
	"context"
	"path/filepath"
	"slices"
	"sync"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/internal/language"
	"piton-lsp/internal/language/project"
	"piton-lsp/syntax/source"
)

// projects returns a function that gives each file its project, for a command that was given some
// paths. The folders are searched at most once, and only if an analysis asks.
func projects(ctx context.Context, paths []string) func(path string) language.Project {
	graph := sync.OnceValue(func() *project.Graph {
		var folders []string
		for _, path := range paths {
			folders = append(folders, projectFolder(path))
		}
		index := project.Index{Choose: registry.Choose, IsSource: registry.IsSource}
		return index.Scan(ctx, source.Disk, slices.Compact(slices.Sorted(slices.Values(folders))), nil)
	})
	return func(path string) language.Project {
		if path == "-" || filepath.Dir(path) == "/dev" || filepath.Dir(path) == "/dev/fd" {
			return nil
		}
		return &project.View{Files: source.Disk, FindIncluders: func() []string { return graph().Includers(source.RealPath(path)) }}
	}
}

// projectFolder returns the folder that an editor would probably have open for a file or a folder:
// the nearest with a settings file or a repository, or else the folder itself or the file's.
func projectFolder(path string) string {
	own := source.RealPath(path)
	if info, err := source.Disk.Stat(own); err != nil || !info.IsDir() {
		own = filepath.Dir(own)
	}
	for folder := own; folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		for _, marker := range []string{config.FileName, ".git"} {
			if _, err := source.Disk.Stat(filepath.Join(folder, marker)); err == nil {
				return folder
			}
		}
	}
	return own
}
