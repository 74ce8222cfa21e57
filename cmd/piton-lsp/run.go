package main

import (
	"bufio"
	"context"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/piton"
)

func init() { subcommands = append(subcommands, runCommand) }

type runFlags struct {
	maxSteps      *uint64
	pprof         string
	counts, trace bool
}

func runCommand(a *app) *cobra.Command {
	var flags runFlags
	cmd := a.stateCommand("run", "Run a state on the Piton interpreter",
		func(cmd *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			run, counts, err := a.interpret(cmd.Context(), unit.State, flags)
			if refused := refusal(result.File.Name, run, err); refused != nil {
				return refused
			}
			if !a.json {
				a.printRun(run, err, counts, flags)
			} else if err := a.printJSON(pitonreport.NewRun(run)); err != nil {
				return err
			}
			if err := writeOutput("--profile", flags.pprof, counts.WritePprof); err != nil {
				return err
			}
			return runExit(run, err)
		})
	flags.maxSteps = addStepsFlag(cmd)
	cmd.Flags().StringVar(&flags.pprof, "profile", "", "write a profile to this `file`, for go tool pprof")
	cmd.Flags().BoolVar(&flags.trace, "trace", false, "print each step, and the temporary stack after it")
	addCountsFlag(cmd, &flags.counts)
	return cmd
}

// interpret runs a state in the cheapest way that the flags allow. The profile is nil unless they ask for it.
func (a *app) interpret(ctx context.Context, state *piton.State, flags runFlags) (run *backend.Run, counts *profile.Profile, err error) {
	ctx, options, finish := a.watch(ctx, *flags.maxSteps)
	defer finish()
	profiled := flags.counts || flags.pprof != ""
	if flags.trace {
		out := a.out
		if a.json {
			out = bufio.NewWriter(a.stderr)
		}
		run, err = profile.Trace(ctx, state, options.MaxSteps, out)
		if out.Flush(); run == nil || !profiled {
			return run, nil, err
		}
		// A run is repeatable, so the profile can be taken of the steps that were traced.
		options.MaxSteps = max(1, run.Steps)
		_, counts, _ = profile.Collect(context.WithoutCancel(ctx), state, options)
		return run, counts, err
	}
	if profiled {
		return profile.Collect(ctx, state, options)
	}
	run, err = backend.Interpret(ctx, state, options)
	return run, nil, err
}

func (a *app) printRun(run *backend.Run, err error, counts *profile.Profile, flags runFlags) {
	a.printOutcome(run, err)
	a.printStacks(run.Final)
	a.printData(run.Final, "data", run.Final.Areas)
	if flags.counts {
		a.printLineCounts(counts)
	}
	if counts != nil {
		a.printProgramCounts(counts)
	}
}
