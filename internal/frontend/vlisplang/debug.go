package vlisplang

import (
	"context"

	"piton-lsp/internal/frontend/vlisplang/debug"
	"piton-lsp/internal/language/debugging"
)

// debugLanguage is the part of the language that the debug adapter uses.
type debugLanguage struct{}

var _ debugging.Language = debugLanguage{}

// Debug implements debugging.Language.
func (debugLanguage) Debug(_ context.Context, launch debugging.Launch) (debugging.Target, error) {
	return debug.Open(launch)
}
