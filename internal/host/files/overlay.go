package files

import (
	"io"
	"io/fs"
	"strings"
	"testing/fstest"

	"piton-lsp/syntax/source"
)

// An Overlay is a view of the files in which an editor's buffers hide what is saved. Folders are
// listed, and files are written, in the view below.
type Overlay struct {
	source.Files
	// Buffers has the text of each open file, by its real path. It must not change while it is in use.
	Buffers map[string]*source.File
}

// ReadFile implements source.Files.
func (o *Overlay) ReadFile(path string) (*source.File, error) {
	if buffer := o.Buffers[o.RealPath(path)]; buffer != nil {
		return buffer, nil
	}
	return o.Files.ReadFile(path)
}

// Open implements source.Files.
func (o *Overlay) Open(path string) (io.ReadCloser, error) {
	if buffer := o.Buffers[o.RealPath(path)]; buffer != nil {
		return io.NopCloser(strings.NewReader(buffer.Text)), nil
	}
	return o.Files.Open(path)
}

// Stat implements source.Files. A buffer whose file has been deleted still exists.
func (o *Overlay) Stat(path string) (fs.FileInfo, error) {
	info, err := o.Files.Stat(path)
	if err != nil && o.Buffers[o.RealPath(path)] != nil {
		return fstest.MapFS{"buffer": {}}.Stat("buffer")
	}
	return info, err
}
