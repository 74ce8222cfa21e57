package lsp

import (
	"slices"
	"sync"

	"piton-lsp/internal/host/files"
	"piton-lsp/syntax/source"
)

// A fileCache keeps the large files that were included last, so that a keystroke does not read them again.
type fileCache struct {
	mu sync.Mutex
	// recent has one version of each file, the last used first.
	recent []cachedFile
}

type cachedFile struct {
	*source.File
	stamp files.Stamp
}

// read returns the file at a path, whose stamp has just been taken.
func (c *fileCache) read(saved source.Files, path string, current files.Stamp) (*source.File, error) {
	const minBytes, maxBytes, maxFiles = 128 << 10, 8 << 20, 8
	if current.Size < minBytes || current.Size > maxBytes {
		return saved.ReadFile(path)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	var found cachedFile
	if at := slices.IndexFunc(c.recent, func(f cachedFile) bool { return f.Name == path }); at >= 0 {
		found = c.recent[at]
		c.recent = slices.Delete(c.recent, at, at+1)
	}
	if !found.stamp.StillHolds(current) {
		file, err := saved.ReadFile(path)
		if err != nil {
			return nil, err
		}
		found = cachedFile{file, current}
	}
	c.recent = slices.Insert(c.recent[:min(len(c.recent), maxFiles-1)], 0, found)
	return found.File, nil
}
