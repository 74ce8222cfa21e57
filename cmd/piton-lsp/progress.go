package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"time"

	"github.com/spf13/cobra"

	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/syntax/limits"
)

func addStepsFlag(cmd *cobra.Command) *uint64 {
	return cmd.Flags().Uint64("max-steps", limits.DefaultSteps, "stop after this many Piton steps; 0 is no limit")
}

// watch prepares a long run: Ctrl-C ends its context, and a terminal shows its progress.
// Call finish before printing anything.
func (a *app) watch(parent context.Context, maxSteps uint64) (ctx context.Context, options backend.Options, finish func()) {
	ctx, restore := signal.NotifyContext(parent, os.Interrupt)
	options.MaxSteps = maxSteps
	if !isTerminal(a.stderr) {
		return ctx, options, restore
	}
	const eraseLine = "\r\x1b[K"
	next, shown := time.Now().Add(500*time.Millisecond), false
	options.Progress = func(p backend.Progress) {
		if now := time.Now(); now.After(next) {
			next, shown = now.Add(100*time.Millisecond), true
			fmt.Fprintf(a.stderr, "%s%s (Ctrl-C stops)", eraseLine, pitonreport.Progress(p))
		}
	}
	return ctx, options, func() {
		if restore(); shown {
			fmt.Fprint(a.stderr, eraseLine)
		}
	}
}
