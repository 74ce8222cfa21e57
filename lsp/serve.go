//go:build !playground

package lsp

import (
	"context"
	"io"

	"go.uber.org/zap"

	"piton-lsp/syntax/source"
)

// Serve answers one client until it sends exit or its input ends. It returns the exit status:
// 0 after a shutdown request, and otherwise 1.
func Serve(ctx context.Context, in io.Reader, out io.Writer, log *zap.Logger, version string) int {
	return serve(ctx, source.Disk, in, out, log.Sugar(), version)
}
