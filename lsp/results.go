package lsp

import (
	"slices"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// fileResults are the results of the commands on one file, open or not, that still stand.
// The server's lock guards them.
type fileResults struct {
	// uri is as the client spelt it.
	uri      string
	standing []result
	// shown is the last outcome, which is drawn in the source. It may be nil.
	shown *outcome
}

// A result is all the answers about a file that came from one basis. The client knows it by its
// number, and is told when it goes stale.
type result struct {
	number int
	basis  basis
}

// maxStanding bounds the results of a file. There are several only if its commands read different files.
const maxStanding = 32

// An outcome is what a command left to show in the source.
type outcome struct {
	*language.Outcome
	// diagnostics are the Outcome's, in the client's terms.
	diagnostics []protocol.Diagnostic
	// file is the text that the Outcome's spans are in.
	file   *source.File
	result int
}

func (o *outcome) showsFailure() bool { return o != nil && len(o.diagnostics) > 0 }

// outcomeOn returns the outcome to draw on one version of a document, or nil. The lock is held.
func (s *server) outcomeOn(uri string, file *source.File) *outcome {
	if results := s.results[canonical(uri)]; results != nil && results.shown != nil && results.shown.file == file {
		return results.shown
	}
	return nil
}

func (v *view) outcome() *outcome {
	v.server.mu.Lock()
	defer v.server.mu.Unlock()
	return v.server.outcomeOn(v.URI, v.File)
}

// sameAsShown returns the file of a document's outcome if that has the same text, and else the given
// file. So the results of a file come back when it is opened again. The lock is held.
func (s *server) sameAsShown(uri string, file *source.File) *source.File {
	if results := s.results[canonical(uri)]; results != nil && results.shown != nil {
		if known := results.shown.file; known.Name == file.Name && known.Text == file.Text {
			return known
		}
	}
	return file
}

// report records a command's result, draws its outcome unless that is nil, and calls announce with the
// result's number. If an input changed while the command ran, the client then hears that it is stale.
func (v *view) report(from basis, drawn *language.Outcome, announce func(number int)) (number int) {
	var next *outcome
	if drawn != nil {
		next = &outcome{Outcome: drawn, diagnostics: v.diagnostics(drawn.Diagnostics), file: v.File}
	}
	s := v.server
	s.mu.Lock()
	defer s.mu.Unlock()
	// A saved file may have changed since the last poll, and an old result must not lend its number then.
	s.dropStaleIn(canonical(v.URI), everything)
	if !from.holds(s.world, everything) {
		s.resultCount++
		announce(s.resultCount)
		s.announceStale(v.URI, []int{s.resultCount})
		return s.resultCount
	}
	number = s.addResult(v.URI, from)
	if next != nil {
		next.result = number
		s.draw(v.URI, next)
	}
	announce(number)
	return number
}

// addResult returns the number for a basis that holds. The lock is held.
func (s *server) addResult(uri string, from basis) int {
	results := s.results[canonical(uri)]
	if results == nil {
		results = &fileResults{uri: uri}
		s.results[canonical(uri)] = results
	}
	// Two bases that both hold, and have the same inputs, are equal.
	if at := slices.IndexFunc(results.standing, func(r result) bool { return r.basis.hasSameInputs(from) }); at >= 0 {
		return results.standing[at].number
	}
	if len(results.standing) == maxStanding {
		s.drop(results, []int{results.standing[0].number})
	}
	s.resultCount++
	results.standing = append(results.standing, result{s.resultCount, from})
	return s.resultCount
}

// draw replaces the outcome that a file shows. With nil it shows none. The lock is held.
func (s *server) draw(uri string, next *outcome) {
	results := s.results[canonical(uri)]
	if results == nil {
		return
	}
	hadFailure := results.shown.showsFailure()
	results.shown = next
	doc := s.documents[canonical(uri)]
	if doc == nil {
		return
	}
	switch isChecked := doc.checked.version == doc.current.Version; {
	case next.showsFailure() && !isChecked:
		s.check(doc)
	case next.showsFailure(), hadFailure && (isChecked || s.world.settings.checkOnSave):
		s.publish(doc)
	}
	s.refresh()
}

func (v *view) clearResults() {
	v.server.mu.Lock()
	defer v.server.mu.Unlock()
	v.server.draw(v.URI, nil)
}

// dropStaleResults ends each result whose basis no longer holds. The lock is held.
func (s *server) dropStaleResults(how scrutiny) {
	for uri := range s.results {
		s.dropStaleIn(uri, how)
	}
}

func (s *server) dropStaleIn(canonicalURI string, how scrutiny) {
	results := s.results[canonicalURI]
	if results == nil {
		return
	}
	var stale []int
	for _, r := range results.standing {
		if !r.basis.holds(s.world, how) {
			stale = append(stale, r.number)
		}
	}
	if len(stale) > 0 {
		s.drop(results, stale)
	}
	if len(results.standing) == 0 {
		delete(s.results, canonicalURI)
	}
}

func (s *server) drop(results *fileResults, numbers []int) {
	results.standing = slices.DeleteFunc(results.standing, func(r result) bool { return slices.Contains(numbers, r.number) })
	s.announceStale(results.uri, numbers)
	if s.ladder != nil && slices.Contains(numbers, s.ladder.result) {
		s.ladder = nil
	}
	if results.shown != nil && slices.Contains(numbers, results.shown.result) {
		s.draw(results.uri, nil)
	}
}

func (s *server) announceStale(uri string, numbers []int) {
	if s.client.stale {
		s.notify("piton/stale", rawJSON(map[string]any{"uri": uri, "results": numbers}))
	}
}

// standingBases returns the bases of all results. The lock is held.
func (s *server) standingBases() (bases []basis) {
	for _, results := range s.results {
		for _, r := range results.standing {
			bases = append(bases, r.basis)
		}
	}
	return bases
}
