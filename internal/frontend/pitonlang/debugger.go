package pitonlang

import (
	"context"

	"piton-lsp/internal/frontend/pitonlang/debug"
	"piton-lsp/internal/language/debugging"
)

var _ debugging.Language = Language{}

// Debug implements debugging.Language.
func (Language) Debug(ctx context.Context, launch debugging.Launch) (debugging.Target, error) {
	target, err := debug.Open(ctx, launch)
	if err != nil {
		return nil, err
	}
	return target, nil
}
