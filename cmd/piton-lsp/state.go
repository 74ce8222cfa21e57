package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/piton"
)

func init() { subcommands = append(subcommands, termCommand) }

func termCommand(a *app) *cobra.Command {
	var (
		final    bool
		maxSteps *uint64
	)
	cmd := a.stateCommand("state", "Print the state as a P-STATE term, for the theorem prover",
		func(cmd *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			if unit.State.IsLibrary() {
				return refusal(result.File.Name, nil, backend.ErrLibrary)
			} else if !final {
				return a.printTerm(unit.State)
			}
			ctx, options, finish := a.watch(cmd.Context(), *maxSteps)
			run, err := backend.Interpret(ctx, unit.State, options)
			finish()
			if refused := refusal(result.File.Name, run, err); refused != nil {
				return refused
			}
			if err := a.printTerm(run.Final); err != nil {
				return err
			}
			if run.Final.PSW != piton.Halt {
				a.complain(fmt.Errorf("%v: %s", run.Final.Instruction(run.Final.PC).Span(), pitonreport.Outcome(run)))
			}
			return runExit(run, err)
		})
	cmd.Flags().BoolVar(&final, "final", false, "run the state first, and print where it ends")
	maxSteps = addStepsFlag(cmd)
	return cmd
}

func (a *app) printTerm(state *piton.State) error {
	if !a.json {
		return state.WriteTerm(a.out)
	}
	var term strings.Builder
	if err := state.WriteTerm(&term); err != nil {
		return err
	}
	return a.printJSON(map[string]string{"term": term.String()})
}
