package to68000

import (
	"testing"

	"piton-lsp/scheme/prescheme/internal/facts"
	"piton-lsp/scheme/prescheme/primitive"
)

func TestEveryPrimitiveHasARule(t *testing.T) {
	for op := range primitive.All() {
		if rules[op] == nil && !facts.IsConversion(op) {
			t.Errorf("%s has no rule", op)
		}
	}
}
