package toc

import (
	_ "embed"
	"slices"
	"strings"
	"sync"
)

// runtimeText is in parts. Each starts with a line "//: name", and uses only those before it.
//
//go:embed runtime.c.txt
var runtimeText string

// A part of the run-time support defines one name.
type part struct{ name, text string }

// runtime returns the parts. The first has no name, and is in every file.
var runtime = sync.OnceValue(func() []part {
	var parts []part
	for piece := range strings.SplitSeq("\n"+strings.ReplaceAll(runtimeText, "\r", ""), "\n//: ") {
		name, text, _ := strings.Cut(piece, "\n")
		parts = append(parts, part{name, text})
	}
	return parts
})

// runtimeFor returns the parts that define some words, with the parts that those need.
func runtimeFor(words map[string]bool) string {
	needed := map[string]bool{"": true}
	var texts []string
	for _, p := range slices.Backward(runtime()) {
		if words[p.name] || needed[p.name] {
			texts = append(texts, p.text)
			for word := range identifiers(p.text) {
				needed[word] = true
			}
		}
	}
	slices.Reverse(texts)
	return strings.Join(texts, "\n")
}
