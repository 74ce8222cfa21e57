package files

import (
	"bytes"
	"io"
	"io/fs"
	"path"
	"path/filepath"
	"strings"
	"sync"
	"testing/fstest"
	"time"

	"piton-lsp/syntax/source"
)

// Memory is a view of files that exist nowhere else, as in a browser. It has no links, a folder
// exists while it holds a file, and a relative path starts at the root. Its zero value is empty.
type Memory struct {
	mu sync.Mutex
	// tree is the standard library's file system in a map. An entry is replaced and never changed,
	// so what has been opened stays valid without the lock.
	tree fstest.MapFS
	// writes stands in for the clock, so that two writes never have the same time.
	writes int64
}

// key turns a path into the form that package fs wants: with slashes, and without the root.
func key(name string) string {
	rooted := path.Join("/", filepath.ToSlash(strings.TrimPrefix(name, filepath.VolumeName(name))))
	return path.Clean(rooted[1:])
}

// Write makes or replaces a file.
func (m *Memory) Write(path string, data []byte) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.tree == nil {
		m.tree = fstest.MapFS{}
	}
	m.writes++
	m.tree[key(path)] = &fstest.MapFile{Data: data, ModTime: time.Unix(m.writes, 0)}
}

// Remove deletes a file.
func (m *Memory) Remove(path string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.tree, key(path))
}

// ReadFile implements source.Files.
func (m *Memory) ReadFile(path string) (*source.File, error) {
	opened, err := m.Open(path)
	if err != nil {
		return nil, pathError(path, err)
	}
	file, _, err := source.Read(path, opened)
	return file, err
}

// Open implements source.Files.
func (m *Memory) Open(path string) (io.ReadCloser, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.tree.Open(key(path))
}

// Create implements source.Files. The file stays empty until it is closed.
func (m *Memory) Create(path string) (io.WriteCloser, error) {
	m.Write(path, nil)
	return &memoryWriter{memory: m, path: path}, nil
}

type memoryWriter struct {
	bytes.Buffer
	memory *Memory
	path   string
}

func (w *memoryWriter) Close() error {
	w.memory.Write(w.path, w.Bytes())
	return nil
}

// Stat implements source.Files.
func (m *Memory) Stat(path string) (fs.FileInfo, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.tree.Stat(key(path))
}

// ReadDir implements source.Files.
func (m *Memory) ReadDir(path string) ([]fs.DirEntry, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.tree.ReadDir(key(path))
}

// RealPath implements source.Files.
func (m *Memory) RealPath(path string) string {
	return filepath.Join(filepath.VolumeName(path)+string(filepath.Separator), key(path))
}
