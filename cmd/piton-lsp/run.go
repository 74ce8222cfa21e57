package main

import (
	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/report"
)

func init() { subcommands = append(subcommands, runCommand) }

func runCommand(a *app) *cobra.Command {
	var maxSteps *uint64
	cmd := a.stateCommand("run", "Run a state on the Piton interpreter",
		func(cmd *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			ctx, options, finish := a.watch(cmd.Context(), *maxSteps)
			run, err := backend.Interpret(ctx, unit.State, options)
			finish()
			if refused := refusal(result.File.Name, run, err); refused != nil {
				return refused
			}
			if !a.json {
				a.printOutcome(run, err)
				a.printStacks(run.Final)
				a.printData(run.Final, "data", run.Final.Areas)
			} else if err := a.printJSON(report.NewRun(run)); err != nil {
				return err
			}
			return runExit(run, err)
		})
	maxSteps = addStepsFlag(cmd)
	return cmd
}
