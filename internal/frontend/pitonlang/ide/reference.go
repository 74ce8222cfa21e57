package ide

import (
	"maps"
	"slices"
	"strings"

	"piton-lsp/internal/language"
)

// GlossaryEntries returns the language's words other than its instructions.
func GlossaryEntries() []language.Entry {
	var entries []language.Entry
	add := func(kind string, group ...entry) {
		for _, e := range group {
			entries = append(entries, language.Entry{Kind: kind, Name: e.word, Describe: e.markup})
		}
	}
	for _, tag := range slices.Sorted(maps.Keys(tags)) {
		add("type", tags[tag])
	}
	add("form", labelEntry, repeatEntry)
	add("directive", directives...)
	add("test clause", testClauses...)
	add("expectation", expectations...)
	add("contract clause", contractClauses...)
	// The operators that are signs need no page, and the logic's words would hide advice on instructions.
	add("contract term", slices.DeleteFunc(slices.Clone(contractOperators), func(e entry) bool {
		return !slices.Contains(strings.Fields("CELL ROOM OFFSET OLD FORALL EXISTS SUM COUNT APART PERMUTED STACK LOG2"), e.word)
	})...)
	return entries
}
