package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"piton-lsp/internal/language"

	"github.com/spf13/cobra"
)

func init() { subcommands = append(subcommands, emulateCommand) }

func emulateCommand(a *app) *cobra.Command {
	var image string
	cmd := a.targetCommand(language.Emulate, "Run the core image on FM8502, and compare its data with the interpreter's")
	a.addStepsFlag(cmd)
	cmd.Flags().StringVar(&image, "image", "", "run this `file` from link --json on FM8502 alone, in place of a FILE")
	cmd.Flags().Uint64Var(&a.request.Instructions, "instructions", 0, "how many instructions --image runs, or the most that --force runs past the error (10 million unless given)")
	cmd.Flags().BoolVar(&a.trace, "trace", false, "print each FM8502 instruction, and what it changed")
	cmd.Flags().BoolVar(&a.request.Force, "force", false, "run FM8502 on past an error, where the theorem promises nothing")

	fromSource := cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		given := cmd.Flags().Changed
		switch {
		case a.request.Force && !given("image") && given("instructions") && a.request.Instructions == 0:
			return errors.New("with --force, --instructions takes a number from 1 up: FM8502 never halts by itself")
		case a.request.Force && !given("image"):
			return oneFile(cmd, args)
		case given("image") != given("instructions"):
			return errors.New("--image and --instructions go together: FM8502 never halts by itself")
		case !given("image"):
			return oneFile(cmd, args)
		case len(args) > 0 || given("state") || given("max-steps") || given("call") || a.request.Force:
			return errors.New("--image runs FM8502 alone, with no FILE, --state, --call, --force or --max-steps")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return a.emulateImage(cmd.Context(), image)
		}
		return fromSource(cmd, args)
	}
	return cmd
}

func (a *app) emulateImage(ctx context.Context, path string) error {
	lang := a.languageOf(path)
	runner, ok := lang.(language.ImageRunner)
	if !ok {
		return fmt.Errorf("%s has no images to run", lang.Info().Title)
	}
	input := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		input = file
	}
	result, err := a.watch(ctx, a.traced(func(ctx context.Context, request language.Request) (*language.Result, error) {
		return runner.RunImage(ctx, path, input, request)
	}))
	if err != nil {
		return err
	}
	return a.show(result)
}
