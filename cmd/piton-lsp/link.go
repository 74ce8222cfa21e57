package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/listing"
	"piton-lsp/internal/pitonlang/pitonreport"
)

func init() { subcommands = append(subcommands, linkCommand) }

func linkCommand(a *app) *cobra.Command {
	return a.stateCommand("link", "Print the FM8502 core image and the link tables",
		func(_ *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			image, _, err := backend.Load(unit.State)
			if err != nil {
				return fault(fmt.Errorf("%s: %w", result.File.Name, err))
			}
			if a.json {
				return a.printJSON(pitonreport.NewLink(unit.State, image))
			}
			a.printListing(listing.Image(unit.State, result.File, image))
			return nil
		})
}
