package main

import (
	"errors"
	"fmt"
	"slices"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/language"
	"piton-lsp/internal/shared/targetchoice"
	"piton-lsp/syntax/words"

	"github.com/spf13/cobra"
)

func init() { subcommands = append(subcommands, emulateCommand) }

func emulateCommand(a *app) *cobra.Command {
	cmd := a.targetCommand(language.Emulate, "Run the core image on the processor, and compare its data with the interpreter's")
	a.addStepsFlag(cmd)
	cmd.Flags().Uint64Var(&a.request.Instructions, "instructions", 0, "how many instructions --image runs, or the most that --force runs past the error (10 million unless given)")
	cmd.Flags().BoolVar(&a.trace, "trace", false, "print each machine instruction, and what it changed")
	cmd.Flags().BoolVar(&a.request.Force, "force", false, "run the processor on past an error, where the theorem promises nothing")
	cmd.Flags().BoolVar(&a.request.Levels, "levels", false, "run the machines P, R, I and M side by side, and compare them at every step")
	a.addHeapFlag(cmd)
	a.addImageFlag(cmd, language.Emulate, "run this `file` from link --json, in place of a FILE")

	fileOrImage := cmd.Args
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		given := cmd.Flags().Changed
		switch {
		case a.request.Levels && (given("image") || a.request.Force || a.trace):
			return errors.New("--levels does not go with --image, --force or --trace; run --machine r and --machine i take --trace")
		case a.request.Force && !given("image") && given("instructions") && a.request.Instructions == 0:
			return errors.New("with --force, --instructions takes a number from 1 up: the processor never halts by itself")
		case a.request.Force && !given("image"):
		case !given("image") && given("instructions"):
			return errNeverHalts
		case given("instructions") && (len(args) > 0 || given("state") || given("max-steps") || given("call") || a.request.Force):
			return errors.New("--image runs the processor alone, with no FILE, --state, --call, --force or --max-steps")
		}
		return fileOrImage(cmd, args)
	}
	return cmd
}

var emulationTargets = append(slices.Clone(targetchoice.Names), machines.M68000)

// setEmulationTarget takes the value of --target. The 68000 is a choice of machine for the Schemes,
// and no processor that Piton is compiled for.
func (a *app) setEmulationTarget(name string) error {
	if name == machines.M68000 {
		a.request.Machine = name
		return nil
	}
	a.request.Machine = ""
	if err := targetchoice.SetName(&a.processor, name); err != nil {
		return fmt.Errorf("the target is %s, not %q", words.List(emulationTargets, "or"), words.Clip(name, 40))
	}
	return nil
}
