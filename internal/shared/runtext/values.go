// Package runtext puts the parts of a Piton run into words, for the messages of both runs and tests.
package runtext

import (
	"strings"

	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// Values returns the first objects of an array in brief, and how many more there are.
func Values(state *piton.State, values piton.Array[piton.Object], most int) string {
	var parts []string
	for i := range min(values.Len, most) {
		parts = append(parts, state.Brief(values.At(i)))
	}
	if values.Len > most {
		parts = append(parts, "… "+words.Number(values.Len-most)+" more")
	}
	return strings.Join(parts, " ")
}
