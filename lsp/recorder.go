package lsp

import (
	"errors"
	"io"
	"maps"
	"path/filepath"
	"strings"
	"sync"

	"piton-lsp/internal/host/files"
	"piton-lsp/syntax/source"
)

// A recorder is a view of the files that makes a basis of what is read through it.
type recorder struct {
	source.Files
	world *world
	cache *fileCache
	// homeless is the error for a relative path, which comes from a document that is in no folder.
	homeless error

	mu     sync.Mutex // guards the fields below
	inputs basis
	// written has the real paths of the files that a program has created. They are its output, even
	// if it reads them too.
	written map[string]bool
}

func (s *server) newRecorder(w *world, snap *snapshot) *recorder {
	homeless := errors.New("this document is not in a folder on this computer, so the path has nowhere to start from")
	if strings.HasPrefix(snap.URI, "untitled:") {
		homeless = errors.New("this buffer has no folder for the path to start from; save it first")
	}
	return &recorder{Files: w.files(), world: w, cache: &s.largeFiles, homeless: homeless, inputs: basis{}, written: map[string]bool{}}
}

// add keeps the first reading of a file. If a later one differs, the basis fails, as it should.
func (r *recorder) add(key inputKey, in input) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.inputs[key] == nil {
		r.inputs[key] = in
	}
}

func (r *recorder) addAll(other basis) {
	for key, in := range other {
		r.add(key, in)
	}
}

// addFact records a fact that has been worked out already.
func (r *recorder) addFact(name, value string, valueIn func(*world) string) {
	r.add(inputKey{otherFact, name}, &fact{value, valueIn})
}

// dependOn records a fact as it is now.
func (r *recorder) dependOn(name string, valueIn func(*world) string) {
	r.addFact(name, valueIn(r.world), valueIn)
}

// newInput notes where a file is about to be read from. The stamp is taken before the reading, so
// that a write between the two is noticed later.
func (r *recorder) newInput(kind inputKind, path string) *fileInput {
	realPath := r.RealPath(path)
	in := &fileInput{inputKey: inputKey{kind, realPath}, path: path, realPath: realPath}
	in.buffer = in.bufferIn(r.world)
	if in.buffer == nil {
		in.stamp = files.StampOf(r.world.saved, path)
	}
	return in
}

func (r *recorder) ReadFile(path string) (file *source.File, err error) {
	if !filepath.IsAbs(path) {
		return nil, r.homeless
	}
	in := r.newInput(sourceText, path)
	file = in.buffer
	if file == nil {
		file, err = r.cache.read(r.world.saved, path, in.stamp)
	}
	in.content = contentOf(file, err)
	r.add(in.inputKey, in)
	return file, err
}

func (r *recorder) Open(path string) (io.ReadCloser, error) {
	in := r.newInput(dataBytes, path)
	r.mu.Lock()
	isOutput, isKnown := r.written[in.realPath], r.inputs[in.inputKey] != nil
	r.mu.Unlock()
	if isOutput {
		return r.world.saved.Open(path)
	}
	if !isKnown {
		in.content = digestOf(r.Files, path)
		r.add(in.inputKey, in)
	}
	return r.Files.Open(path)
}

func (r *recorder) Create(path string) (io.WriteCloser, error) {
	realPath := r.RealPath(path)
	r.mu.Lock()
	r.written[realPath] = true
	r.mu.Unlock()
	return r.Files.Create(path)
}

// basis returns what has been recorded so far.
func (r *recorder) basis() basis {
	r.mu.Lock()
	defer r.mu.Unlock()
	made := maps.Clone(r.inputs)
	maps.DeleteFunc(made, func(key inputKey, _ input) bool { return r.written[key.name] })
	return made
}
