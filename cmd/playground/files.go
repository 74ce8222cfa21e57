//go:build playground

package main

import (
	"fmt"
	"io"

	"piton-lsp/internal/host/files"
)

// maxWrittenBytes bounds a file that a program writes, since the page must hold it too.
const maxWrittenBytes = 8 << 20

var errFileTooLarge = fmt.Errorf("a file in the playground holds at most %d MiB", maxWrittenBytes>>20)

// projectFiles are the files in memory. The page hears of each one that a program writes.
type projectFiles struct{ *files.Memory }

func (p *projectFiles) Create(path string) (io.WriteCloser, error) {
	file, err := p.Memory.Create(path)
	return &writtenFile{WriteCloser: file, files: p, path: p.RealPath(path)}, err
}

type writtenFile struct {
	io.WriteCloser
	files *projectFiles
	path  string
	size  int
}

func (w *writtenFile) Write(data []byte) (int, error) {
	w.size += len(data)
	if w.size > maxWrittenBytes {
		return 0, errFileTooLarge
	}
	return w.WriteCloser.Write(data)
}

func (w *writtenFile) Close() error {
	if err := w.WriteCloser.Close(); err != nil {
		return err
	}
	file, err := w.files.Open(w.path)
	if err != nil {
		return err
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	host.Call("written", w.path, string(data))
	return err
}
