package main

import (
	"github.com/spf13/cobra"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/language"
)

func init() { subcommands = append(subcommands, runCommand) }

func runCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Run, "Run a Piton state or a Scheme program")
	a.addStepsFlag(cmd)
	cmd.Flags().StringVar(&a.request.Machine, "machine", "", "the `machine`: "+registry.MachinesHelp())
	cmd.Flags().StringVar(&a.profileFile, "profile", "", "write a profile to this `file`, for go tool pprof")
	cmd.Flags().StringVar(&a.chartFile, "heap-chart", "", "draw a Scheme program's heap over the run in this SVG `file`")
	cmd.Flags().BoolVar(&a.trace, "trace", false, "print each step and what it left; a Scheme program's go to standard error")
	a.addCountsFlag(cmd)
	a.addHeapFlag(cmd)
	a.addImageFlag(cmd, language.Run, "run this Scheme image `file` from link --json, in place of a FILE")
	return cmd
}
