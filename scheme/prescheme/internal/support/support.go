// Package support picks out of a back end's run-time support the parts that a program needs.
package support

import (
	"iter"
	"slices"
	"strings"
)

// A Library is run-time support in parts. Each part defines one name, and uses only the parts before it.
type Library struct {
	parts []part
	words func(text string) iter.Seq[string]
}

type part struct{ name, text string }

// Split cuts a text at each line that is the marker and a name. The part before the first such line
// is in every program. The function words yields the names that a part may use.
func Split(text, marker string, words func(string) iter.Seq[string]) Library {
	library := Library{words: words}
	for piece := range strings.SplitSeq("\n"+strings.ReplaceAll(text, "\r", ""), "\n"+marker) {
		name, text, _ := strings.Cut(piece, "\n")
		library.parts = append(library.parts, part{name, text})
	}
	return library
}

// Names returns the name that each part defines.
func (l Library) Names() []string {
	var names []string
	for _, p := range l.parts {
		names = append(names, p.name)
	}
	return names
}

// For returns the parts that define some names, with the parts that those need.
func (l Library) For(names map[string]bool) string {
	needed := map[string]bool{"": true}
	var texts []string
	for _, p := range slices.Backward(l.parts) {
		if names[p.name] || needed[p.name] {
			texts = append(texts, p.text)
			for word := range l.words(p.text) {
				needed[word] = true
			}
		}
	}
	slices.Reverse(texts)
	return strings.Join(texts, "\n")
}
