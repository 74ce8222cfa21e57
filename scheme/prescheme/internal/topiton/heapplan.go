package topiton

import (
	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/syntax/limits"
)

// sizeHeap returns the words of the heap: those asked for, unless that is 0. No call returns, so a
// procedure that is in no loop runs at most once, as does the source's top level.
func sizeHeap(survey *facts.Survey, asked int) int64 {
	if asked > 0 {
		return int64(asked)
	}
	loops := survey.Loops()
	words := survey.Heap.Free
	unknown := false
	for _, a := range survey.Heap.Others {
		inLoop, reachable := loops[a.In]
		if reachable && a.Size.Exact() {
			words += max(a.Size.Lo, 0) + 1
		}
		unknown = unknown || reachable && (!a.Size.Exact() || inLoop && !a.TopLevel)
	}
	if unknown {
		words += DefaultHeapWords
	}
	return min(words, limits.Words)
}
