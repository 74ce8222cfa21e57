package machine

import (
	"cmp"
	"errors"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"piton-lsp/scheme/vlisp/sbc"
	"piton-lsp/syntax/source"
)

// A loading is a file whose top level has been entered, and may not have finished.
//
// Nothing runs when a load ends, and a load in tail position leaves no frame of the file that made it.
// So we keep the continuation to which the load will return. It is in progress for as long as that
// continuation is waiting.
type loading struct {
	path string
	cont sbc.Word
	// imageSite is that of the file's bodies.
	imageSite int
}

// startLoading makes an image's own file the only one in progress. That lasts until the run halts.
func (s *state) startLoading(image *sbc.Image) {
	s.loadings = nil
	if len(image.Templates) > 0 && image.Templates[0].At.File != nil {
		s.loadings = []loading{{path: image.Templates[0].At.File.Name, cont: sbc.Halt}}
	}
}

// findLoaded returns the file that a load means, given its path as written and as resolved from the run's folder.
//
// If nothing is there, a relative path starts beside the file that is run, so that "test src/main.vlisp" finds
// the libraries that an editor does. Last, it starts beside the file that has the call, as in most other Schemes.
// If all that fails, the path may have left out the ending .scm, as MIT Scheme allows.
func (s *state) findLoaded(written, resolved string) string {
	files := cmp.Or(s.config.Files, source.Disk)
	if _, err := files.Stat(resolved); written == "" || !errors.Is(err, fs.ErrNotExist) {
		return resolved
	}
	places := []string{resolved}
	if !filepath.IsAbs(written) {
		for _, neighbour := range s.loadingNeighbours() {
			places = append(places, filepath.Join(filepath.Dir(neighbour), written))
		}
	}
	for _, ending := range []string{"", ".scm"} {
		for _, place := range places {
			if _, err := files.Stat(place + ending); err == nil {
				return place + ending
			}
		}
	}
	return resolved
}

// loadingNeighbours returns the files beside which a load looks, if the run's folder has no such file.
func (s *state) loadingNeighbours() (neighbours []string) {
	if s.config.Folder == "" && len(s.loadings) > 0 {
		neighbours = append(neighbours, s.loadings[0].path)
	}
	if site := s.caller.site(); site >= 0 {
		// The first image is the file that is run, whose name may not be a path from the run's folder.
		if from := s.bodyAtSite(site); from.imageSite > 0 && from.isUser {
			neighbours = append(neighbours, from.info.At.File.Name)
		}
	}
	return neighbours
}

// enterLoading notes that a file's load begins. It fails the run if that file is being loaded already,
// since each round would compile it again, until the memory ran out.
func (s *state) enterLoading(path string) bool {
	s.dropFinishedLoadings()
	files := cmp.Or(s.config.Files, source.Disk)
	realPath := files.RealPath(path)
	first := slices.IndexFunc(s.loadings, func(l loading) bool { return files.RealPath(l.path) == realPath })
	if first < 0 {
		s.loadings = append(s.loadings, loading{path, s.cont, s.sites})
		return true
	}
	var between []string
	for _, l := range s.loadings[first+1:] {
		between = append(between, filepath.Base(l.path))
	}
	if len(between) == 0 {
		return s.fail("%s loads itself", filepath.Base(path))
	}
	return s.fail("%s loads itself, through %s", filepath.Base(path), strings.Join(between, " and then "))
}

func (s *state) dropFinishedLoadings() {
	isWaiting := map[sbc.Word]bool{sbc.Halt: true}
	for k := s.cont; k != sbc.Halt; k = s.cell(k, contNext) {
		isWaiting[k] = true
	}
	s.loadings = slices.DeleteFunc(s.loadings, func(l loading) bool { return !isWaiting[l.cont] })
	// A continuation may jump out of a load, back to the top level of an earlier file, and leave the
	// same continuation waiting.
	if site := s.caller.site(); site >= 0 && s.bodyAtSite(site).info.Name == "top level" {
		running := s.bodyAtSite(site).imageSite
		s.loadings = slices.DeleteFunc(s.loadings, func(l loading) bool { return l.imageSite > running })
	}
}

// moveLoadings follows the continuations that a collection has moved. It keeps none alive: a load
// whose continuation was not copied has finished.
func (c *copier) moveLoadings(loadings []loading) (kept []loading) {
	for _, l := range loadings {
		if l.cont.IsPointer() && l.cont > c.lastFixed {
			l.cont = c.from[l.cont.Address()-1]
			if !l.cont.IsPointer() {
				continue
			}
		}
		kept = append(kept, l)
	}
	return kept
}
