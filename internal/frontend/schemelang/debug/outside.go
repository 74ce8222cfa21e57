package debug

import (
	"cmp"
	"io"
	"path/filepath"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/syntax/source"
)

// An Outside is all that a run reads and writes. The clones of a machine share it.
type Outside struct {
	Console *Console
	Streams *travel.Streams
	Files   *travel.Files
	// Folder is where a relative path starts.
	Folder  string
	NoFiles bool

	input []byte
}

// NewOutside returns what a launch allows. A test has only its own :input, just as when it is run.
func NewOutside(launch debugging.Launch) *Outside {
	o := &Outside{Console: &Console{Output: launch.Output}, Folder: filepath.Dir(launch.Path), NoFiles: launch.Untrusted}
	o.Streams = travel.NewStreams(nil, o.Console)
	o.Files = o.Streams.RecordFiles(cmp.Or(launch.Files, source.Disk))
	if launch.Test == "" {
		o.input = []byte(launch.Input)
	}
	return o
}

// Input returns the standard input for a new machine.
func (o *Outside) Input() io.Reader { return travel.NewInput(o.input) }
