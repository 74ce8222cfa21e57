package lsp

import (
	"context"
	"io"

	"go.uber.org/zap"

	"piton-lsp/syntax/source"
)

// ServeInBrowser is Serve where there is no disk, so the caller gives the saved files.
func ServeInBrowser(ctx context.Context, saved source.Files, in io.Reader, out io.Writer, version string) int {
	return serve(ctx, saved, in, out, zap.NewNop(), version)
}
