package dap

import (
	"fmt"
	"path/filepath"
	"slices"
	"time"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/language/debugging"
	"piton-lsp/syntax/source"
)

// A run keeps the text that it was launched with. Once a file has changed on disk, its lines no longer
// match the run's, so the client is given the old text by reference, and breakpoints in the new one wait.

// A ranFile is a file as this run read it.
type ranFile struct {
	file     *source.File
	realPath string
	// modified and size are the file's on disk when changed was last worked out.
	modified time.Time
	size     int64
	changed  bool
	// missing is set if the file is not on disk, as when a source map holds the only copy.
	missing bool
	// comparedFor is the number of the last request for which that was done.
	comparedFor int
	// announced is set once the user has been told of the change.
	announced bool
}

// ran returns what is known of a file of the run, and its number as a source reference.
func (s *session) ran(file *source.File) (*ranFile, int) {
	at := slices.IndexFunc(s.files, func(known *ranFile) bool { return known.file == file })
	if at < 0 {
		at = len(s.files)
		s.files = append(s.files, &ranFile{file: file, realPath: s.view.RealPath(file.Name)})
	}
	return s.files[at], at + 1
}

// hasChanged compares a file of the run with the disk, and says so the first time that they differ.
func (s *session) hasChanged(f *ranFile) bool {
	// One answer may name the file for each of a thousand frames, so it is looked at once for a request.
	if f.comparedFor == s.requestCount {
		return f.changed
	}
	f.comparedFor = s.requestCount
	info, err := s.view.Stat(f.realPath)
	f.missing = err != nil
	if err == nil && (!info.ModTime().Equal(f.modified) || info.Size() != f.size) {
		f.modified, f.size = info.ModTime(), info.Size()
		current, err := s.view.ReadFile(f.realPath)
		f.changed = err == nil && current.Text != f.file.Text
	}
	if f.changed && !f.announced {
		f.announced = true
		s.print("important", s.changedMessage(f.realPath))
	}
	return f.changed
}

// changedMessage says what to do about a file of the run that differs from the one at its real path.
func (s *session) changedMessage(path string) string {
	mapped, isMapped := s.target.(debugging.Mapped)
	isSource := func(f *ranFile) bool { return f.realPath == path && mapped.IsCompiledFrom(f.file) }
	if isMapped && slices.ContainsFunc(s.files, isSource) {
		return filepath.Base(path) + " has changed since it was compiled: the debugger still runs the old text; compile it again, and then restart"
	}
	return "the source has changed since the launch: the debugger still runs the old " + filepath.Base(path) + "; restart it to run the new"
}

// sourceOf names a file of the run for the client.
func (s *session) sourceOf(file *source.File) *protocol.Source {
	f, reference := s.ran(file)
	out := &protocol.Source{Name: filepath.Base(file.Name), Path: s.spellings[f.realPath]}
	if out.Path == "" {
		out.Path = s.spell(file.Name)
	}
	if s.hasChanged(f) {
		out.SourceReference = reference
		out.Origin = "as it was at the launch"
	} else if f.missing {
		out.SourceReference = reference
		out.Origin = "not on disk"
	}
	return out
}

// resolve returns the real path that a client's source means. It is stale if the client shows
// the file on disk, and that is no longer the text that runs.
func (s *session) resolve(given protocol.Source) (path string, stale bool) {
	if reference := given.SourceReference; reference > 0 && reference <= len(s.files) {
		return s.files[reference-1].realPath, false
	} else if given.Path == "" {
		return "", false
	}
	path = s.view.RealPath(s.pathOf(given.Path))
	if s.target == nil {
		return path, false
	}
	spans := s.target.Lines().SpansIn(path)
	if len(spans) == 0 {
		return path, false
	}
	f, _ := s.ran(spans[0].File)
	return path, s.hasChanged(f)
}

func (s *session) source(arguments protocol.SourceArguments) (any, error) {
	reference := arguments.SourceReference
	if arguments.Source != nil && arguments.Source.SourceReference > 0 {
		reference = arguments.Source.SourceReference
	}
	if reference < 1 || reference > len(s.files) {
		return nil, fmt.Errorf("there is no source %d", reference)
	}
	return protocol.SourceResponseBody{Content: s.files[reference-1].file.Text}, nil
}
