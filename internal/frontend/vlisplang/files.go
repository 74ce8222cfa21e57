package vlisplang

import (
	"cmp"
	"errors"
	"io"

	"piton-lsp/internal/language"
	"piton-lsp/scheme"
	"piton-lsp/scheme/vlisp"
	"piton-lsp/scheme/vlisp/machine"
	"piton-lsp/syntax/source"
)

// loadedFiles is the view through which the runs of one command load. It gives the same File for
// each load of the same text, so the places in a library are equal from one test to the next, and
// their counts add up.
type loadedFiles struct {
	source.Files
	known map[fileVersion]*source.File
	// inOrder has the same files, in the order of their first loads.
	inOrder []*source.File
}

type fileVersion struct{ realPath, text string }

func newLoadedFiles(request language.Request) *loadedFiles {
	return &loadedFiles{Files: cmp.Or(request.Files, source.Disk), known: map[fileVersion]*source.File{}}
}

func (l *loadedFiles) ReadFile(path string) (*source.File, error) {
	file, err := l.Files.ReadFile(path)
	if err != nil {
		return nil, err
	}
	version := fileVersion{l.RealPath(path), file.Text}
	if l.known[version] == nil {
		l.known[version] = file
		l.inOrder = append(l.inOrder, file)
	}
	return l.known[version], nil
}

// programs returns the files that have been loaded so far, without those whose errors stopped the load.
func (l *loadedFiles) programs() (programs []*scheme.Program) {
	for _, file := range l.inOrder {
		program := scheme.Parse(file, scheme.VLISP)
		if vlisp.LoadError(program) == nil {
			programs = append(programs, program)
		}
	}
	return programs
}

func machineConfig(request language.Request, loaded *loadedFiles) machine.Config {
	config := machine.Config{NoFiles: request.NoFiles, Folder: request.Folder, Files: loaded.Files, HeapWords: request.HeapWords, Load: vlisp.LoadFrom(loaded)}
	if request.NoFiles && request.MayLoad {
		config.NoFiles = false
		config.Files = closedFiles{loaded.Files}
	}
	return config
}

// closedFiles is the view of a run that may load source files, but may not open a port on any file.
type closedFiles struct{ source.Files }

var errClosedFiles = errors.New("this run may not use files; one that you start yourself may")

func (closedFiles) Open(string) (io.ReadCloser, error)    { return nil, errClosedFiles }
func (closedFiles) Create(string) (io.WriteCloser, error) { return nil, errClosedFiles }
