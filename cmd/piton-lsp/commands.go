package main

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/limits"
)

func init() {
	subcommands = append(subcommands, analyzeCommand, compileCommand, linkCommand, sizeCommand, stateCommand)
}

func analyzeCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Analyze, "Infer effects and stack bounds, and decide whether the state can fail")
	a.addStepsFlag(cmd)
	return cmd
}

func linkCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Link, "Print the core image and the link tables, or Scheme's stored image")
	cmd.Flags().Func("format", "print the image in this `form`: listing, or hex for Verilog's $readmemh", func(text string) error {
		if text != "listing" && text != "hex" {
			return errors.New("it takes listing or hex")
		}
		a.request.Hex = text == "hex"
		return nil
	})
	cmd.Args = cobra.MatchAll(cmd.Args, func(*cobra.Command, []string) error {
		if a.request.Hex && a.json {
			return errors.New("--format hex and --json are two forms of the image; give one")
		}
		return nil
	})
	a.addHeapFlag(cmd)
	return cmd
}

func sizeCommand(a *app) *cobra.Command {
	return a.targetCommand(language.Size, "Count the words of each program and segment, and say whether the state loads")
}

func stateCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.State, "Print the state as a P-STATE term, for the theorem prover")
	cmd.Flags().BoolVar(&a.request.Final, "final", false, "run the state first, and print where it ends")
	a.addStepsFlag(cmd)
	return cmd
}

func (a *app) addStateFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&a.state, "state", "", "use this state of an event file: a DEFN's `name`, or a call")
	cmd.Flags().Uint64Var(&a.maxEvalSteps, "max-eval-steps", language.DefaultEvalSteps, "give up on evaluating --state after this many steps; 0 is no limit")
}

func (a *app) addTargetFlags(cmd *cobra.Command) {
	usage, names := "compile for this `processor`: fm8502 (the default) or fm9001", targetchoice.Names
	set := func(text string) error {
		if text == machines.M68000 {
			return errors.New("the 68000 is reached by compile --to 68000, and by emulate --target 68000")
		}
		return targetchoice.SetName(&a.processor, text)
	}
	if cmd.Name() == string(language.Emulate) {
		usage += "; for the Schemes, also 68000"
		names, set = emulationTargets, a.setEmulationTarget
	}
	cmd.Flags().Func("target", usage, set)
	_ = cmd.RegisterFlagCompletionFunc("target", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	cmd.Flags().Func("load-address", "on FM9001, put the image at this `address`, such as 4096 or 0x1000", func(text string) error {
		return targetchoice.SetLoadAddress(&a.processor, text)
	})
}

func (a *app) addStepsFlag(cmd *cobra.Command) {
	cmd.Flags().Uint64Var(&a.request.MaxSteps, "max-steps", limits.DefaultSteps, "stop after this many steps; 0 is no limit")
}

func (a *app) addCountsFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&a.request.Counts, "counts", false, "print how often each line and subroutine ran, and its share of machine instructions")
}

func (a *app) addHeapFlag(cmd *cobra.Command) {
	cmd.Flags().Func("heap", "give a Scheme program a heap of so many `words`", func(text string) error {
		size, err := strconv.Atoi(text)
		if err != nil || size < 1 || size > limits.Words {
			return fmt.Errorf("it takes a whole number from 1 to %d", limits.Words)
		}
		a.request.HeapWords = size
		return nil
	})
}
