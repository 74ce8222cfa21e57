package sourcemap

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const (
	// maxChain bounds the maps that lead on from one another.
	maxChain = 8
	// maxFiles bounds the maps and sources of one Loader, and limits.FileBytes their text.
	maxFiles = 10_000
	// maxURL bounds the name of a source.
	maxURL = 4096
	// maxStandIn bounds the lines and the columns of a source that is missing.
	maxStandIn = 1_000_000
)

var errTooMuch = fmt.Errorf("the maps and their sources pass the limit of %s files or %d MiB", words.Number(maxFiles), limits.FileBytes>>20)

// A Loader reads the maps of the files of one program.
type Loader struct {
	// Set has the maps so far.
	Set *Set

	files source.Files
	read  func(path string) (*source.File, error)
	// sources has each source's latest text by its real path, so that all maps that name it share one file.
	sources map[string]*source.File
	// visited has the files whose own map has been looked for, and chain the real paths of those that
	// are being loaded now.
	visited map[*source.File]bool
	chain   []string
	// These count what has been read, against the limits.
	fileCount, byteCount int
	problems             []string
}

// NewLoader returns a loader that finds paths in files, and reads them with read.
func NewLoader(files source.Files, read func(path string) (*source.File, error)) *Loader {
	return &Loader{
		Set: &Set{segments: map[*source.File][]segment{}}, files: files, read: read,
		sources: map[string]*source.File{}, visited: map[*source.File]bool{},
	}
}

// Load reads the map that a [Comment] names, with its sources. If anything is amiss it returns a
// warning on the comment, and keeps as much of the map as can be trusted.
func (l *Loader) Load(comment source.Span) *diag.Diagnostic {
	l.problems = nil
	l.follow(comment)
	if len(l.problems) == 0 {
		return nil
	}
	more := ""
	if len(l.problems) > 1 {
		more = " (and " + words.Count(len(l.problems)-1, "more problem") + ")"
	}
	return new(diag.New(comment, diag.BadSourceMap, "%s%s", l.problems[0], more))
}

func (l *Loader) warn(format string, args ...any) {
	l.problems = append(l.problems, fmt.Sprintf(format, args...))
}

// follow loads the map that a comment names, unless the comment is the zero span.
func (l *Loader) follow(comment source.Span) {
	url, ok := urlIn(comment)
	if !ok || l.visited[comment.File] {
		return
	}
	l.visited[comment.File] = true
	l.chain = append(l.chain, l.files.RealPath(comment.File.Name))
	err := l.load(comment.File, url)
	l.chain = l.chain[:len(l.chain)-1]
	switch {
	case err == nil:
	case url == "":
		l.warn("the comment names no source map")
	case isInline(url):
		l.warn("cannot use the inline source map: %v", err)
	default:
		l.warn("cannot use the source map %s: %v", shownURL(url), err)
	}
}

func (l *Loader) load(generated *source.File, url string) error {
	if len(l.chain) > maxChain {
		return fmt.Errorf("more than %d maps lead on from one another", maxChain)
	}
	mapFile, err := l.readMap(generated, url)
	if err != nil {
		return err
	}
	entries, err := decode(mapFile.Text)
	if err != nil {
		return err
	}
	sources, groups := groupBySource(entries)
	files := map[*namedSource]*source.File{}
	withheld := map[*namedSource]bool{}
	for _, named := range sources {
		last := groups[named][len(groups[named])-1].generated.line
		if last >= generated.LineCount() {
			return fmt.Errorf("it maps line %d of a file of %s; compile the file again", last+1, words.Count(generated.LineCount(), "line"))
		}
		files[named], err = l.open(mapFile.Name, named, groups[named])
		if err != nil {
			return err
		}
		withheld[named] = !l.mayQuote(mapFile, named, files[named])
	}
	segments := make([]segment, len(entries))
	for i, e := range entries {
		segments[i] = segment{e.generated, e.original, files[e.source], withheld[e.source]}
	}
	l.Set.segments[generated] = segments
	return nil
}

// mayQuote reports whether a source's text is one that the author of the chain's first file had anyway:
// a file in that file's folder, or a copy in a map there.
func (l *Loader) mayQuote(mapFile *source.File, named *namedSource, file *source.File) bool {
	if file == nil {
		return false
	}
	holder := file
	if named.content != nil {
		holder = mapFile
	}
	first, path := l.chain[0], l.files.RealPath(holder.Name)
	if path == first {
		return true
	}
	// Text that is in no file, such as standard input, has no folder of its own.
	_, err := l.files.Stat(first)
	if err != nil {
		return false
	}
	below, err := filepath.Rel(filepath.Dir(first), path)
	return err == nil && filepath.IsLocal(below)
}

// readMap returns a map's text, under the name that its sources are relative to.
func (l *Loader) readMap(generated *source.File, url string) (*source.File, error) {
	if isInline(url) {
		text, err := inlineText(url)
		return source.NewFile(generated.Name, text), err
	}
	path, err := pathOf(url)
	if err != nil {
		return nil, err
	}
	return l.readFile(source.ResolveIn(l.files, generated.Name, path))
}

var errMissing = errors.New("there is no such file")

func (l *Loader) readFile(path string) (*source.File, error) {
	if l.isFull() {
		return nil, errTooMuch
	}
	l.fileCount++
	file, err := l.read(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, errMissing
	} else if err != nil {
		return nil, err
	}
	l.byteCount += len(file.Text)
	return file, nil
}

func (l *Loader) isFull() bool { return l.fileCount >= maxFiles || l.byteCount > limits.FileBytes }

// groupBySource returns the sources that are in use, in the order of their first use, and the entries of each.
func groupBySource(entries []entry) ([]*namedSource, map[*namedSource][]entry) {
	var sources []*namedSource
	groups := map[*namedSource][]entry{}
	for _, e := range entries {
		if e.source == nil {
			continue
		}
		if groups[e.source] == nil {
			sources = append(sources, e.source)
		}
		groups[e.source] = append(groups[e.source], e)
	}
	return sources, groups
}

// open returns the text that some entries point into, and loads that text's own map. If those entries
// cannot be used, it warns and returns nil, and the rest of the map still counts. If it returns an
// error, the whole map must be dropped.
func (l *Loader) open(mapPath string, named *namedSource, entries []entry) (*source.File, error) {
	if l.isFull() {
		return nil, errTooMuch
	}
	if len(named.root)+len(named.url) > maxURL {
		return nil, fmt.Errorf("the name of a source is longer than %s bytes", words.Number(maxURL))
	}
	shown := named.String()
	path, err := pathOf(underRoot(named.root, named.url))
	if err != nil {
		l.fileCount++
		l.warn("cannot read the source %s: %v", shown, err)
		return nil, nil
	}
	path = source.ResolveIn(l.files, mapPath, path)
	if slices.Contains(l.chain, l.files.RealPath(path)) {
		return nil, fmt.Errorf("it says that %s was compiled from itself", shown)
	}
	file := l.textOf(path, named, entries)
	if file == nil {
		return nil, nil
	}
	if last := extentOf(entries).line; last >= file.LineCount() {
		l.warn("the source map names line %d of %s, which has %s; compile it again", last+1, shown, words.Count(file.LineCount(), "line"))
		return nil, nil
	}
	if !l.visited[file] {
		l.follow(commentOfSource(file))
		l.visited[file] = true
	}
	return file, nil
}

// textOf returns a source as it was compiled, as far as that is known.
func (l *Loader) textOf(path string, named *namedSource, entries []entry) *source.File {
	realPath := l.files.RealPath(path)
	known := l.sources[realPath]
	if known != nil && named.content != nil {
		// A comparison costs as much as reading the file again.
		l.byteCount += len(known.Text)
	}
	if known != nil && (named.content == nil || isSameText(known.Text, *named.content)) {
		l.fileCount++
		return known
	}
	shown := named.String()
	file, err := l.readFile(path)
	switch {
	case named.content == nil && err != nil:
		l.warn("cannot read the source %s: %v", shown, err)
		return l.standIn(path, entries)
	case named.content == nil:
	case err != nil:
		file = copyIn(path, named)
	case !isSameText(file.Text, *named.content):
		l.warn("%s has changed since it was compiled, so places are those of the source map's copy; compile it again", shown)
		file = copyIn(path, named)
	}
	l.sources[realPath] = file
	return file
}

// String names the source in a message.
func (n *namedSource) String() string { return shownURL(underRoot(n.root, n.url)) }

func copyIn(path string, named *namedSource) *source.File {
	return source.NewFile(path, strings.TrimPrefix(*named.content, byteOrderMark))
}

const byteOrderMark = "\uFEFF"

var toLineFeeds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// isSameText overlooks what an editor or version control may change without moving any place.
func isSameText(a, b string) bool {
	normal := func(text string) string {
		return strings.TrimRight(toLineFeeds.Replace(strings.TrimPrefix(text, byteOrderMark)), "\n")
	}
	return a == b || normal(a) == normal(b)
}

// extentOf returns the greatest line and the greatest column of the source that some entries name.
func extentOf(entries []entry) position {
	var extent position
	for _, e := range entries {
		extent = position{max(extent.line, e.original.line), max(extent.column, e.original.column)}
	}
	return extent
}

// standIn returns a text of spaces for a source that cannot be read, so that its lines and columns
// can still be named. It returns nil if that would be too large.
func (l *Loader) standIn(path string, entries []entry) *source.File {
	extent := extentOf(entries)
	if max(extent.line, extent.column) >= maxStandIn {
		return nil
	}
	widths := make([]int, extent.line+1)
	for _, e := range entries {
		widths[e.original.line] = max(widths[e.original.line], e.original.column+1)
	}
	var text strings.Builder
	for _, width := range widths {
		l.byteCount += width + 1
		if l.isFull() {
			return nil
		}
		text.WriteString(strings.Repeat(" ", width) + "\n")
	}
	return source.NewFile(path, text.String())
}
