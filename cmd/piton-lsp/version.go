package main

import (
	"runtime"

	"github.com/spf13/cobra"
)

// release is the version of the product, editor clients included.
const release = "0.1.0"

func init() { subcommands = append(subcommands, versionCommand) }

func versionCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			if a.json {
				return a.printJSON(map[string]string{"version": release, "go": runtime.Version()})
			}
			a.printf("piton-lsp %s (%s, %s/%s)\n", release, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return nil
		},
	}
}
