package preschemelang

import (
	"context"

	"piton-lsp/internal/frontend/preschemelang/debug"
	"piton-lsp/internal/language/debugging"
)

// debugLanguage is the part of the language that the debug adapter uses.
type debugLanguage struct{}

var _ debugging.Language = debugLanguage{}

// Debug implements debugging.Language.
func (debugLanguage) Debug(ctx context.Context, launch debugging.Launch) (debugging.Target, error) {
	return debug.Open(ctx, launch)
}
