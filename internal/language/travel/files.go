package travel

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"

	"piton-lsp/syntax/source"
)

// maxRecordedBytes bounds all that a run reads from files and writes to them, since it is kept in memory.
const maxRecordedBytes = 256 << 20

var (
	errRecordingFull = errors.New("the debugger records at most 256 MiB of a run's files")
	errNotOrdinary   = errors.New("the debugger opens only ordinary files")
)

// Files is a view of the files for the machines of one run. Stat, Open, Create, and what is done to
// an open file, each happen once and are recorded. The other methods are not recorded.
type Files struct {
	source.Files
	streams *Streams
	// size counts the recorded bytes.
	size int
	// lastOpened is the content of the file that Open gave last.
	lastOpened []byte
}

// RecordFiles returns a view of the files that keeps its recording in the streams.
func (s *Streams) RecordFiles(files source.Files) *Files { return &Files{Files: files, streams: s} }

// Stat implements source.Files.
func (f *Files) Stat(path string) (fs.FileInfo, error) {
	return Once(f.streams, func() (fs.FileInfo, error) { return f.Files.Stat(path) })
}

// RefuseDevice returns an error for a pipe or a device. It might never end, or be the one on which
// the editor talks to the debugger.
func (f *Files) RefuseDevice(path string) error {
	info, err := f.Files.Stat(path)
	if err == nil && !info.Mode().IsRegular() && !info.IsDir() && path != os.DevNull {
		return errNotOrdinary
	}
	return nil
}

// Open implements source.Files. It reads the whole file at once.
func (f *Files) Open(path string) (io.ReadCloser, error) {
	content, err := Once(f.streams, func() ([]byte, error) { return f.readAll(path) })
	if err != nil {
		return nil, err
	}
	f.lastOpened = content
	return NewInput(content), nil
}

func (f *Files) readAll(path string) ([]byte, error) {
	if err := f.RefuseDevice(path); err != nil {
		return nil, err
	}
	file, err := f.Files.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, int64(maxRecordedBytes-f.size)+1))
	if err != nil {
		return nil, err
	}
	return content, f.reserve(len(content))
}

func (f *Files) reserve(size int) error {
	if f.size+size > maxRecordedBytes {
		return errRecordingFull
	}
	f.size += size
	f.streams.OnForget(func() { f.size -= size })
	return nil
}

// NewInput returns a reader of bytes, in which each clone of a Scheme machine keeps a position of its own.
func NewInput(content []byte) io.ReadCloser {
	return input{io.NewSectionReader(bytes.NewReader(content), 0, int64(len(content)))}
}

type input struct{ *io.SectionReader }

func (input) Close() error { return nil }

// Create implements source.Files.
func (f *Files) Create(path string) (io.WriteCloser, error) {
	return Once(f.streams, func() (io.WriteCloser, error) {
		if err := f.RefuseDevice(path); err != nil {
			return nil, err
		}
		out := &output{files: f, path: path}
		f.streams.OnForget(out.release)
		return out, out.open()
	})
}

// An output is a file that the run writes. If the user goes back and changes a value, what the run
// wrote after that moment is void. So the content is kept, and the file is made again from it.
type output struct {
	files   *Files
	path    string
	content []byte
	// file is nil once it is closed, or holds bytes that are void.
	file io.WriteCloser
}

func (o *output) open() error {
	if o.file != nil {
		return nil
	}
	file, err := o.files.Files.Create(o.path)
	if err != nil {
		return err
	}
	o.file = file
	_, err = file.Write(o.content)
	return err
}

func (o *output) release() {
	if o.file != nil {
		_ = o.file.Close() // what it holds is void
		o.file = nil
	}
}

func (o *output) Write(data []byte) (int, error) {
	return Once(o.files.streams, func() (int, error) {
		if err := o.files.reserve(len(data)); err != nil {
			return 0, err
		}
		if err := o.open(); err != nil {
			return 0, err
		}
		before := len(o.content)
		o.files.streams.OnForget(func() {
			o.content = o.content[:before]
			o.release()
		})
		o.content = append(o.content, data...)
		return o.file.Write(data)
	})
}

func (o *output) Close() error {
	_, err := Once(o.files.streams, func() (struct{}, error) {
		if err := o.open(); err != nil {
			return struct{}{}, err
		}
		file := o.file
		o.file = nil
		return struct{}{}, file.Close()
	})
	return err
}

// Echo returns the view for a second machine, which takes each step just after the first has taken
// it without a failure. It reads what the first has opened, and its writes go nowhere.
func (f *Files) Echo() source.Files { return echoedFiles{f} }

type echoedFiles struct{ *Files }

func (echoedFiles) Stat(string) (fs.FileInfo, error)      { return nil, errors.ErrUnsupported }
func (e echoedFiles) Open(string) (io.ReadCloser, error)  { return NewInput(e.lastOpened), nil }
func (echoedFiles) Create(string) (io.WriteCloser, error) { return discard{io.Discard}, nil }

type discard struct{ io.Writer }

func (discard) Close() error { return nil }
