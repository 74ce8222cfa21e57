package source

import (
	"io"
	"io/fs"
	"os"
)

// Files is a view of the user's files. Whatever reads one takes a Files, so that the same code
// works on the [Disk], on an editor's unsaved text over the disk, and on memory alone.
//
// Paths are the operating system's. An implementation is safe for concurrent use, and its error for
// a missing file matches [fs.ErrNotExist].
type Files interface {
	// ReadFile returns the text of a source file.
	ReadFile(path string) (*File, error)
	// Open and Create give a running program the bytes of a file, to read or to write.
	Open(path string) (io.ReadCloser, error)
	Create(path string) (io.WriteCloser, error)
	// Stat describes the file or folder that a path leads to.
	Stat(path string) (fs.FileInfo, error)
	// ReadDir lists a folder in the order of the names.
	ReadDir(path string) ([]fs.DirEntry, error)
	// RealPath returns the name that all paths to a file share. The file need not exist.
	RealPath(path string) string
}

// Disk is the view that the operating system gives.
var Disk Files = disk{}

type disk struct{}

func (disk) ReadFile(path string) (*File, error) {
	file, _, err := ReadFile(path)
	return file, err
}

func (disk) Open(path string) (io.ReadCloser, error)    { return os.Open(path) }
func (disk) Create(path string) (io.WriteCloser, error) { return os.Create(path) }
func (disk) Stat(path string) (fs.FileInfo, error)      { return os.Stat(path) }
func (disk) ReadDir(path string) ([]fs.DirEntry, error) { return os.ReadDir(path) }
func (disk) RealPath(path string) string                { return RealPath(path) }
