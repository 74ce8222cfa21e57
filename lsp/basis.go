package lsp

import (
	"crypto/sha256"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"

	"piton-lsp/internal/host/files"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
)

// A basis is all that one answer came from: the files that were read for it, and other facts such as
// the step limit. An analysis has one, and so has the result of each command. An answer is shown for
// as long as its basis holds, and no longer. Files are compared by what they contain, so opening,
// closing or saving one changes nothing by itself.
//
// The keys tell the inputs apart. A basis does not change once it is made.
type basis map[inputKey]input

type inputKey struct {
	kind inputKind
	// name is a file's real path, a document's canonical URI or the name of a fact.
	name string
}

type inputKind uint8

const (
	// A documentText is that of the document that the answer is about.
	documentText inputKind = iota
	// A sourceText is that of an included or loaded file.
	sourceText
	// dataBytes are those of a file that a running program opened.
	dataBytes
	otherFact
)

// An input can tell whether it is still what it was.
type input interface {
	holds(*world, scrutiny) bool
}

// scrutiny says how hard to look for a change.
type scrutiny bool

const (
	// buffersOnly looks at the editor's text and trusts the rest, so it is cheap enough for each keystroke.
	buffersOnly scrutiny = false
	everything  scrutiny = true
)

func (b basis) holds(w *world, how scrutiny) bool {
	for _, in := range b {
		if !in.holds(w, how) {
			return false
		}
	}
	return true
}

// sources returns the real paths of the included files, sorted.
func (b basis) sources() []string {
	var paths []string
	for key := range b {
		if key.kind == sourceText {
			paths = append(paths, key.name)
		}
	}
	slices.Sort(paths)
	return paths
}

func (b basis) includes(realPath string) bool { return b[inputKey{sourceText, realPath}] != nil }

// hasSameInputs reports whether two bases are about the same files and facts.
func (b basis) hasSameInputs(other basis) bool {
	return maps.EqualFunc(b, other, func(input, input) bool { return true })
}

// A fact is an input other than a file, such as a setting.
type fact struct {
	value   string
	valueIn func(*world) string
}

func (f *fact) holds(w *world, how scrutiny) bool {
	return how == buffersOnly || f.valueIn(w) == f.value
}

// A fileInput is a file as it was read.
type fileInput struct {
	inputKey
	// path is the file's as it was asked for, and realPath where that led. Both are empty for a
	// document that is no file.
	path, realPath string
	content        content

	// These say where that content was last seen, so that it need not be compared again.
	mu     sync.Mutex
	buffer *source.File
	stamp  files.Stamp
}

// content is a text or a digest of bytes, or else why the file could not be read.
type content struct{ text, problem string }

func contentOf(file *source.File, err error) content {
	if err != nil {
		return content{problem: err.Error()}
	}
	return content{text: file.Text}
}

// digestOf takes the content of a file of data. A device or a pipe has none that could be read twice.
func digestOf(view source.Files, path string) content {
	if info, err := view.Stat(path); err == nil && !info.Mode().IsRegular() {
		return content{problem: "not a regular file"}
	}
	opened, err := view.Open(path)
	if err != nil {
		return content{problem: err.Error()}
	}
	defer opened.Close()
	digest := sha256.New()
	if _, err := io.Copy(digest, io.LimitReader(opened, limits.FileBytes)); err != nil {
		return content{problem: err.Error()}
	}
	return content{text: string(digest.Sum(nil))}
}

var toLineFeeds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// isUnchanged compares the input with a buffer or, for nil, with the saved file.
func (in *fileInput) isUnchanged(w *world, buffer *source.File) bool {
	switch {
	case buffer != nil && in.buffer != nil:
		return buffer.Text == in.buffer.Text
	case in.kind == dataBytes:
		return digestOf(w.files(), in.path) == in.content
	case buffer != nil:
		return in.content.isSameProgram(content{text: buffer.Text})
	}
	return in.content.isSameProgram(contentOf(w.saved.ReadFile(in.path)))
}

// isSameProgram overlooks what an editor does to a file merely by opening it: it may change the
// line ends, and add one at the end.
func (c content) isSameProgram(other content) bool {
	normal := func(text string) string { return strings.TrimSuffix(toLineFeeds.Replace(text), "\n") }
	return c == other || c.problem == other.problem && normal(c.text) == normal(other.text)
}

// bufferIn returns the editor's text for the file, or nil.
func (in *fileInput) bufferIn(w *world) *source.File {
	if open := w.documents[in.name]; in.kind == documentText && open != nil {
		return open.file
	}
	if open := w.buffers[in.realPath]; open != nil {
		return open.file
	}
	return nil
}

func (in *fileInput) holds(w *world, how scrutiny) bool {
	in.mu.Lock()
	defer in.mu.Unlock()
	// A link may have been pointed elsewhere.
	if how == everything && in.path != "" && w.saved.RealPath(in.path) != in.realPath {
		return false
	}
	buffer, stamp := in.bufferIn(w), files.Stamp{}
	switch {
	case buffer == in.buffer && (buffer != nil || how == buffersOnly):
		return true
	case buffer == nil && in.path == "":
		return false
	case buffer == nil:
		stamp = files.StampOf(w.saved, in.path)
		if in.buffer == nil && in.stamp.StillHolds(stamp) {
			return true
		}
	}
	if !in.isUnchanged(w, buffer) {
		return false
	}
	in.buffer, in.stamp = buffer, stamp
	return true
}
