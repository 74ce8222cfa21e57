//go:build playground

package lsp

import (
	"context"
	"io"

	"piton-lsp/syntax/source"
)

// ServeInBrowser stands in for Serve in the playground, which has no disk and keeps no log.
func ServeInBrowser(ctx context.Context, saved source.Files, in io.Reader, out io.Writer, version string) int {
	return serve(ctx, saved, in, out, noLog{}, version)
}

type noLog struct{}

func (noLog) Debugw(string, ...any) {}
func (noLog) Warnw(string, ...any)  {}
func (noLog) Errorw(string, ...any) {}
