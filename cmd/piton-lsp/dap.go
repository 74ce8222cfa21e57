package main

import (
	"github.com/spf13/cobra"

	"piton-lsp/dap"
)

func init() { subcommands = append(subcommands, dapCommand) }

func dapCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:   "dap",
		Short: "Serve the Debug Adapter Protocol on standard input and output",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log, closeLog, err := a.logger()
			if err != nil {
				return err
			}
			defer closeLog()
			dap.Serve(cmd.Context(), a.stdin, a.stdout, log)
			return nil
		},
	}
}
