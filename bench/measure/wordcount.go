package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
)

// prose returns 500 KB of made-up words, whose frequencies follow Zipf's law as a real text's do.
// It also returns what word-count.scm prints for them.
func prose() (text, prints string) {
	random := rand.New(rand.NewPCG(1, 2))
	vocabulary := make([]string, 3000)
	for i := range vocabulary {
		for range 2 + random.IntN(7) {
			vocabulary[i] += string(rune('a' + random.IntN(26)))
		}
	}
	rank := rand.NewZipf(random, 1.1, 2, uint64(len(vocabulary)-1))
	counts := map[string]int{}
	var out strings.Builder
	for out.Len() < 500_000 {
		word := vocabulary[rank.Uint64()]
		counts[word]++
		out.WriteString(word + " ")
	}
	return out.String(), fmt.Sprintf("%d/%d", len(counts), slices.Max(slices.Collect(maps.Values(counts))))
}

func measureWordCount() error {
	const file = "bench/scheme/word-count.scm"
	text, prints := prose()
	times, err := medians(3, printing(prints, text, *product, "run", file), printing(prints, text, "guile", "--no-auto-compile", file))
	if err == nil {
		header("Scheme's `assoc`", "piton-lsp", "Guile's interpreter", "Ratio")
		row("word-count", times[0], times[1], ratio(times[0], times[1]))
	}
	return err
}
