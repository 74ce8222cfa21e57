package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"piton-lsp/cmd/internal/console"
	"piton-lsp/internal/host/gcpacing"
	"piton-lsp/lsp"
)

// serveByDefault makes the bare command the language server.
func (a *app) serveByDefault(root *cobra.Command) {
	// Clients pass these two by convention. The server ends with its input, so it needs neither.
	root.Flags().Bool("stdio", false, "serve the Language Server Protocol on standard input and output (the default)")
	root.Flags().Int("clientProcessId", 0, "")
	root.Flags().Lookup("clientProcessId").Hidden = true

	root.RunE = func(cmd *cobra.Command, _ []string) error {
		log, closeLog, err := a.logger()
		if err != nil {
			return err
		}
		defer closeLog()
		if console.IsTerminal(a.stdin) {
			fmt.Fprintln(a.stderr, "piton-lsp: waiting for an editor on standard input; for the other commands, see piton-lsp --help")
		}
		gcpacing.Tune()
		status := lsp.Serve(cmd.Context(), a.stdin, a.stdout, log, release)
		if status != 0 {
			return &exit{status: status}
		}
		return nil
	}
}
