// Package project finds the source files below some folders, and which of them include which.
//
// An analysis reads downwards, from a file to those that it includes. Some questions need the other
// direction: who calls this routine, and does anything use this definition? [Index.Scan] answers
// that with a [Graph]. It only looks at each file's tokens, and only again when the file has
// changed, so that it is cheap beside an analysis.
package project

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// maxFiles bounds the source files of a project, since its folder may be the user's home.
const maxFiles = 10_000

// An Index remembers, from one scan to the next, which paths each saved file names.
// It is safe for concurrent use.
type Index struct {
	// Choose returns the language of a saved file, and IsSource says whether a search takes it.
	Choose   func(id, path string) language.Language
	IsSource func(path string) bool

	mu    sync.Mutex
	known map[string]mentions
}

// mentions are the paths that one version of a file names, as they are written.
type mentions struct {
	stamp files.Stamp
	paths []string
}

// A Buffer is a file that is open in an editor.
type Buffer struct {
	File     *source.File
	Language language.Language
}

// A Graph says which files each member of a project reaches. It never changes.
type Graph struct {
	// Members has each file's path as it was found, by its real path.
	Members map[string]string
	// reaches has the real paths of all that a member includes, directly or not.
	reaches map[string][]string
}

// Scan returns the graph of the buffers, which are keyed by real path, of the source files below
// some folders, and of all the files that those include.
func (x *Index) Scan(ctx context.Context, saved source.Files, folders []string, buffers map[string]Buffer) *Graph {
	x.mu.Lock()
	defer x.mu.Unlock()
	s := &scan{Index: x, saved: saved, buffers: buffers, earlier: x.known, graph: &Graph{map[string]string{}, map[string][]string{}}}
	x.known = map[string]mentions{}
	for _, realPath := range slices.Sorted(maps.Keys(buffers)) {
		s.add(buffers[realPath].File.Name)
	}
	for _, folder := range folders {
		files.WalkLinked(saved, folder, x.IsSource, func(path string, err error) bool {
			if err == nil {
				s.add(path)
			}
			return ctx.Err() == nil && len(s.found) < maxFiles
		})
	}
	// Following one member may find others, outside the folders.
	for i := 0; i < len(s.found) && ctx.Err() == nil; i++ {
		s.graph.reaches[s.found[i]] = s.follow(s.found[i])
	}
	return s.graph
}

// A scan is one call of Index.Scan.
type scan struct {
	*Index
	saved   source.Files
	buffers map[string]Buffer
	// earlier is what the last scan knew.
	earlier map[string]mentions
	graph   *Graph
	// found has the real paths of the members so far.
	found []string
}

// add makes a file a member, and returns its real path.
func (s *scan) add(path string) string {
	realPath := s.saved.RealPath(path)
	if s.graph.Members[realPath] == "" {
		s.graph.Members[realPath] = path
		s.found = append(s.found, realPath)
	}
	return realPath
}

// follow returns what a member reaches when it is the file that is run.
func (s *scan) follow(main string) []string {
	lang := s.buffers[main].Language
	if lang == nil {
		lang = s.Choose("", main)
	}
	includer, canInclude := lang.(language.Includer)
	if !canInclude {
		return nil
	}
	reached, isReached := []string{main}, map[string]bool{main: true}
	// Finding a file costs many calls of the system, so a path that is written again is not looked up again.
	type mention struct{ from, written string }
	isFollowed := map[mention]bool{}
	for i := 0; i < len(reached); i++ {
		from := reached[i]
		if includer.PathsStartAtMain() {
			from = main
		}
		for _, written := range s.mentionsOf(reached[i], includer) {
			if isFollowed[mention{from, written}] {
				continue
			}
			isFollowed[mention{from, written}] = true
			next := s.add(source.ResolveIn(s.saved, s.graph.Members[from], filepath.FromSlash(written)))
			if !isReached[next] {
				isReached[next] = true
				reached = append(reached, next)
			}
		}
	}
	return reached[1:]
}

func (s *scan) mentionsOf(realPath string, includer language.Includer) []string {
	if known, ok := s.known[realPath]; ok {
		return known.paths
	}
	var found mentions
	if buffer, isOpen := s.buffers[realPath]; isOpen {
		found.paths = includer.Mentions(buffer.File)
	} else {
		found = s.savedMentions(realPath, includer)
	}
	s.known[realPath] = found
	return found.paths
}

func (s *scan) savedMentions(realPath string, includer language.Includer) mentions {
	stamp := files.StampOf(s.saved, realPath)
	if earlier := s.earlier[realPath]; earlier.stamp.StillHolds(stamp) {
		return earlier
	}
	file, err := s.saved.ReadFile(realPath)
	if err != nil {
		return mentions{}
	}
	return mentions{stamp, includer.Mentions(file)}
}

// HasSameLinks reports whether the same members reach the same files in another graph, which may be nil.
func (g *Graph) HasSameLinks(other *Graph) bool {
	return other != nil && maps.EqualFunc(g.reaches, other.reaches, slices.Equal)
}

// Includers returns the real paths of the other members that reach a file, sorted.
func (g *Graph) Includers(realPath string) []string {
	var includers []string
	for member, reached := range g.reaches {
		if slices.Contains(reached, realPath) {
			includers = append(includers, member)
		}
	}
	slices.Sort(includers)
	return includers
}

// Relatives returns the real paths of the other members that are linked to a file by a chain of
// includes, in either direction, sorted. No other file can share a name with it.
func (g *Graph) Relatives(realPath string) []string {
	neighbours := map[string][]string{}
	for member, reached := range g.reaches {
		for _, included := range reached {
			neighbours[member] = append(neighbours[member], included)
			neighbours[included] = append(neighbours[included], member)
		}
	}
	linked := map[string]bool{realPath: true}
	for queue := []string{realPath}; len(queue) > 0; queue = queue[1:] {
		for _, next := range neighbours[queue[0]] {
			if !linked[next] {
				linked[next] = true
				queue = append(queue, next)
			}
		}
	}
	delete(linked, realPath)
	return slices.Sorted(maps.Keys(linked))
}

// A View is a language.Project, made of its two parts.
type View struct {
	source.Files
	FindIncluders func() []string
}

// Includers implements language.Project.
func (v *View) Includers() []string { return v.FindIncluders() }
