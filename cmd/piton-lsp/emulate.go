package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"piton-lsp/analysis"
	"piton-lsp/backend"
	"piton-lsp/backend/fm8502"
	"piton-lsp/internal/pitonlang/listing"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/syntax/words"
)

func init() { subcommands = append(subcommands, emulateCommand) }

func emulateCommand(a *app) *cobra.Command {
	var (
		image        string
		instructions uint64
		maxSteps     *uint64
	)
	cmd := a.stateCommand("emulate", "Run the core image on FM8502, and compare its data with the interpreter's",
		func(cmd *cobra.Command, result *analysis.Result, unit *analysis.Unit) error {
			return a.emulate(cmd.Context(), result.File.Name, unit, *maxSteps)
		})
	maxSteps = addStepsFlag(cmd)
	cmd.Flags().StringVar(&image, "image", "", "run this `file` from link --json on FM8502 alone, in place of a FILE")
	cmd.Flags().Uint64Var(&instructions, "instructions", 0, "the number of instructions to run the image for")

	fromSource := cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		given := cmd.Flags().Changed
		switch {
		case given("image") != given("instructions"):
			return errors.New("--image and --instructions go together: FM8502 never halts by itself")
		case !given("image"):
			return oneFile(cmd, args)
		case len(args) > 0 || given("state") || given("max-steps"):
			return errors.New("--image runs FM8502 alone, with no FILE, --state or --max-steps")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return a.emulateImage(cmd.Context(), image, instructions)
		}
		return fromSource(cmd, args)
	}
	return cmd
}

func (a *app) emulate(ctx context.Context, name string, unit *analysis.Unit, maxSteps uint64) error {
	ctx, options, finish := a.watch(ctx, maxSteps)
	e, err := backend.Emulate(ctx, unit.State, options)
	finish()
	if e == nil {
		return refusal(name, nil, err)
	}
	if !a.json {
		a.printEmulation(e, err)
	} else if err := a.printJSON(pitonreport.NewEmulate(e, err)); err != nil {
		return err
	}
	if e.Mismatch != nil {
		return &exit{status: statusFault}
	}
	return runExit(e.Run, err)
}

func (a *app) printEmulation(e *backend.Emulation, err error) {
	if e.Execution == nil {
		if a.printOutcome(e.Run, err); err == nil {
			a.printf("\n%s\n", pitonreport.Verdict(e))
		}
		return
	}
	a.printOutcome(e.Run, nil)
	colour := red
	if e.Agrees() {
		colour = green
	}
	a.printf("%s\n", a.paint(colour, words.Printable(pitonreport.Verdict(e))))
	a.printMachine(e.Execution)
	a.printData(e.Run.Final, "data, read from FM8502's memory", e.Data)
}

func (a *app) printMachine(e *backend.Execution) {
	a.printf("\n%s\n  %s\n  %s\n", a.paint(bold, "registers and flags"), listing.Registers(e.Final.Registers), listing.Flags(e.Final.Flags))
}

func (a *app) emulateImage(ctx context.Context, path string, instructions uint64) error {
	image, err := a.readImage(path)
	if err != nil {
		return err
	}
	ctx, options, finish := a.watch(ctx, 0)
	e, err := backend.Execute(ctx, image, instructions, options.Progress)
	finish()
	if result := pitonreport.NewExecution(e, err); !a.json {
		a.printExecution(e, result)
	} else if err := a.printJSON(result); err != nil {
		return err
	}
	if errors.Is(err, context.Canceled) {
		return &exit{statusInterrupted, fmt.Errorf("interrupted at address %d", e.Final.Registers[0])}
	} else if err != nil {
		return fault(fmt.Errorf("%s: %w", path, err))
	}
	return nil
}

func (a *app) printExecution(e *backend.Execution, result *pitonreport.Execution) {
	a.printf("%s\n", a.paint(bold, "FM8502 ran "+words.Count(e.Instructions, "instruction")))
	a.printMachine(e)
	count := 0
	for change := range result.Changed {
		if count++; count == 1 {
			a.printf("\n%s\n", a.paint(bold, "changed memory"))
		}
		if count <= maxValues {
			a.printf("  %8d  #x%08X  %[2]d\n", change[0], change[1])
		}
	}
	if count > maxValues {
		a.printf("  … %s more (--json prints all)\n", words.Number(count-maxValues))
	}
}

func (a *app) readImage(path string) (fm8502.Image, error) {
	input := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return fm8502.Image{}, err
		}
		defer file.Close()
		input = file
	}
	image, err := fm8502.ReadImage(input)
	if err != nil {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return image, err
}
