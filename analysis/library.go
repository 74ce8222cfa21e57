package analysis

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"sync"

	"piton-lsp/internal/shared/includepath"
	"piton-lsp/piton/nqthm"
	"piton-lsp/piton/reader"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
)

// A library is one version of an event file that a NOTE-LIB names. Analyses share it, and never change it.
type library struct {
	file *source.File
	read func() (*reader.Syntax, *contents)
}

// A libraryCache keeps the libraries that were used last, so that a keystroke reads none again.
type libraryCache struct {
	mu sync.Mutex
	// recent has one version of each file, the last used first.
	recent []*library
}

var libraries libraryCache

// get returns the library with a file's name and text.
func (c *libraryCache) get(file *source.File) *library {
	const maxFiles, maxBytes = 32, 16 << 20
	c.mu.Lock()
	defer c.mu.Unlock()
	var found *library
	if at := slices.IndexFunc(c.recent, func(l *library) bool { return l.file.Name == file.Name }); at >= 0 {
		found = c.recent[at]
		c.recent = slices.Delete(c.recent, at, at+1)
	}
	if found == nil || found.file.Text != file.Text {
		found = &library{file, sync.OnceValues(func() (*reader.Syntax, *contents) {
			syntax := reader.Read(file)
			// What classify reports goes to an analyzer that nobody reads.
			return syntax, new(analyzer).classify(syntax)
		})}
	}
	c.recent = slices.Insert(c.recent, 0, found)
	bytes := 0
	for i, l := range c.recent {
		bytes += len(l.file.Text)
		if i >= maxFiles || i > 0 && bytes > maxBytes {
			c.recent = slices.Delete(c.recent, i, len(c.recent))
			break
		}
	}
	return found
}

// An absentLibrary is a NOTE-LIB that could not be followed. That is no error until something needs it.
type absentLibrary struct {
	at  source.Span
	why string
}

// useLibraries follows each (NOTE-LIB "name") to name.events beside the file, and then those of that file.
func (a *analyzer) useLibraries(c *contents) {
	if len(c.noted) == 0 {
		return
	}
	a.libraries = map[*source.File]bool{}
	files := a.options.Files
	met := map[string]bool{files.RealPath(a.File.Name): true}
	bytes := len(a.File.Text)
	var follow func(from *contents, via *Include)
	follow = func(from *contents, via *Include) {
		for _, name := range from.noted {
			path := includepath.OfLibrary(name.Atom())
			include := &Include{Span: name.Span, Root: name.Span, Path: source.ResolveIn(files, name.File.Name, path)}
			if via != nil {
				include.Root = via.Root
			}
			realPath := files.RealPath(include.Path)
			if met[realPath] || a.ctx.Err() != nil {
				continue
			}
			met[realPath] = true
			file, err := a.options.Open(include.Path)
			if err == nil && bytes+len(file.Text) > limits.FileBytes {
				err = fmt.Errorf("with it, the text would be %w", source.ErrTooLarge)
			}
			if err != nil {
				a.passOver(include, err)
				continue
			}
			bytes += len(file.Text)
			syntax, inner := libraries.get(file).read()
			include.Syntax = syntax
			a.Includes = append(a.Includes, include)
			a.libraries[syntax.File] = true
			c.world.Use(inner.world)
			follow(inner, include)
		}
	}
	follow(c, nil)
}

// passOver notes a library that could not be read. It is still listed if its file exists.
func (a *analyzer) passOver(include *Include, err error) {
	why := fmt.Sprintf("this library could not be read: %v", err)
	if errors.Is(err, fs.ErrNotExist) {
		why = fmt.Sprintf("this library was not read: there is no %s", include.Path)
	}
	a.absent = append(a.absent, absentLibrary{include.Span, why})
	if _, err := a.options.Files.Stat(include.Path); err == nil {
		a.Includes = append(a.Includes, include)
	}
}

// noteAbsentLibraries adds the libraries that were not read to a failure that one of them might have prevented.
func (r *Result) noteAbsentLibraries(failure *nqthm.Error) {
	for _, library := range r.absent {
		if failure.Foreign {
			failure.Note(library.at, "%s", library.why)
		}
	}
}

func (a *analyzer) inLibrary(d diag.Diagnostic) bool { return a.libraries[d.Span.File] }

// reportOwn reports a diagnostic that may be in a library. Nothing there is this file's to mend, but
// an error that spoils one of its states is reported on that state.
func (a *analyzer) reportOwn(d diag.Diagnostic) {
	if !a.inLibrary(d) {
		a.report(d)
	} else if d.Severity == diag.Error && a.subject.File != nil {
		moved := diag.New(a.subject, d.Code, "in %s, line %d: %s", filepath.Base(d.Span.File.Name), d.Span.Line()+1, d.Message)
		a.report(*moved.Note(d.Span, "the library's text"))
	}
}

// Declaration returns where a DEFN or an ADD-SHELL, of the file or of a library, introduces the
// function with an upper-case name. It is nowhere if none does.
func (r *Result) Declaration(name string) source.Span {
	if node := r.world.Declaration(name); node != nil {
		return node.Span
	}
	return source.Span{}
}
